"""The page, in a real browser."""

import shutil

import pytest

from support.reports import AWKWARD_NAME

BROWSERS = "chromium", "chromium-browser", "google-chrome"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("needs Chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def page(browser, folder, tmp_path_factory):
    """The page with no other file near it and no network. Any error or request fails a test."""
    alone = tmp_path_factory.mktemp("page") / "index.html"
    address = shutil.copy(folder / "index.html", alone).as_uri()
    tab, errors, requests = browser.new_page(offline=True), [], []
    tab.on("pageerror", lambda error: errors.append(error))
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(address)
    yield tab
    tab.close()
    assert (errors, requests) == ([], [address])


def names(page, section):
    return [name[:6] for name in page.locator(f"#{section} tbody th").all_text_contents()]


def sort_by(page, section, heading):
    page.locator(f"#{section}").get_by_role("button", name=heading).click()
    return names(page, section)


def test_the_page_shows_the_whole_report(page):
    """The alert is on the first screen, and the gap, figures and tests follow."""
    alert = page.get_by_role("alert")
    assert "a valid plan from colgen with 30 trucks" in alert.inner_text()
    assert alert.bounding_box()["y"] < page.locator("#ranking").bounding_box()["y"] < 500
    assert names(page, "ranking") == ["colgen", "aco", "=<img "]
    paper = page.locator("#instances tbody tr", has_text="paper")
    assert "34 13.3%\n1,000.00 kg\n9.00 s" in paper.inner_text()
    assert [svg.bounding_box()["height"] > 100 for svg in page.locator("svg").all()] == [True] * 8
    assert "colgen\taco\t6\t0\t0\t10.56\t" in page.locator("#tests table").inner_text()
    assert "Test processor" in page.locator("#provenance").inner_text()


def test_tables_sort(page):
    """Numbers sort as numbers, again reverses, blanks stay last, and day-9 precedes day-10."""
    assert sort_by(page, "ranking", "Runtime") == ["aco", "colgen", "=<img "]
    assert sort_by(page, "ranking", "Runtime") == ["colgen", "aco", "=<img "]
    assert sort_by(page, "ranking", "Memory")[-1] == "=<img "
    assert sort_by(page, "ranking", "Memory")[-1] == "=<img "
    assert sort_by(page, "instances", "aco")[-1] == "paper"
    assert sort_by(page, "instances", "Instance")[1:4] == ["day-9", "day-10", "paper"]
    assert sort_by(page, "ranking", "Rank") == ["colgen", "aco", "=<img "]


def test_names_stay_text(page):
    """A tag in a name or a message is shown, not obeyed."""
    assert page.locator("img").count() == 0
    assert page.locator("#failures td").last.text_content() == AWKWARD_NAME.replace("\x1b", r"\x1b")


def test_the_page_fits_a_phone(page):
    """Wide tables scroll by themselves, so the page does not."""
    usual = page.viewport_size
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.set_viewport_size(usual)
