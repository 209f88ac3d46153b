"""The page and the cards in Chromium, on a phone's screen and on paper."""

import re
import shutil
from dataclasses import replace

import pytest

from draybench.dispatch import report_on_plan, write_cards, write_report
from support.dispatch import morning_rush, own_board, replanned, report_of, two_shifts

PHONE_PX = 390
LONG = "MSCU1234567" * 6
# For each piece of text that holds the name: the letters that its lines have on average.
LETTERS_A_LINE = """name => {
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), found = [];
  while (texts.nextNode()) {
    const range = document.createRange();
    range.selectNode(texts.currentNode);
    const lines = range.getClientRects().length, text = texts.currentNode.data;
    if (lines && text.includes(name)) found.push(text.length / lines);
  }
  return found;
}"""


@pytest.fixture(scope="module")
def phone():
    if (program := shutil.which("chromium")) is None:
        pytest.skip("needs Chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser.new_page(viewport={"width": PHONE_PX, "height": 844}, offline=True)


def assert_readable(phone, path, name):
    phone.goto(path.as_uri())
    widths = phone.evaluate("[innerWidth, document.documentElement.scrollWidth]")
    assert min(phone.evaluate(LETTERS_A_LINE, name)) >= min(len(name), 12)
    assert widths == [PHONE_PX, PHONE_PX]


def with_a_new_trip(problem, plan):
    return problem, replanned(problem, replace(plan, trips=plan.trips[2:]), plan.trips, 30)


@pytest.mark.parametrize(
    ("planned", "name"),
    [
        (two_shifts(), "ABCU1000011"),
        (own_board(LONG, LONG), LONG),
        (with_a_new_trip(*own_board(LONG, LONG)), LONG),
    ],
)
def test_the_page_and_a_card_fit_a_phone_with_names_across_it(planned, name, phone, tmp_path):
    write_report(report_on_plan(*planned, partial=True, thorough=False), tmp_path / "plan.html")
    assert_readable(phone, tmp_path / "plan.html", name)
    card, _ = write_cards(*planned, tmp_path, partial=True).values()
    assert_readable(phone, card, name)


def test_the_cards_alone_print_one_to_a_page(phone, tmp_path):
    """Four trucks make four sheets, with none left blank."""
    write_report(report_of(morning_rush()), tmp_path / "plan.html")
    phone.goto((tmp_path / "plan.html").as_uri() + "#cards")
    assert len(re.findall(rb"/Type /Page\b", phone.pdf(prefer_css_page_size=True))) == 4
