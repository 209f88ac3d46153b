"""The pieces that all figures share."""

from xml.etree import ElementTree

import pytest
from matplotlib.font_manager import FontProperties, findfont

from draybench.dispatch import plotting

AWKWARD = '$\\frac$ <b id="x"> & 洋山\x07'


@plotting.style()
def draw(title=AWKWARD):
    figure = plotting.new_figure(2, 1)
    figure.suptitle(plotting.plain(title))
    return figure


@pytest.mark.parametrize(
    ("suffix", "magic"), [(".png", b"PNG"), (".SVG", b"xml"), (".pdf", b"PDF")]
)
def test_files_are_repeatable(suffix, magic, monkeypatch):
    """The suffix picks the format, and the date makes no difference to the bytes."""
    first = plotting.figure_bytes(draw(), suffix)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    assert magic in first[:8]
    assert plotting.figure_bytes(draw(), suffix) == first


def test_text_stays_text():
    """Dollars are not mathematics, tags are not markup, and a control character breaks nothing."""
    root = ElementTree.fromstring(plotting.figure_bytes(draw(), ".svg"))
    assert AWKWARD[:-1] in "".join(root.itertext())


def test_inline_figures_keep_their_ids_apart():
    """Every id takes the figure's name, while text that looks like an id is left alone."""
    element = plotting.inline_svg(plotting.figure_bytes(draw(), ".svg"), "one", 'A "plot"')
    root = ElementTree.fromstring(element)
    assert root.get("aria-label") == 'A "plot"'
    assert {node.get("id")[:4] for node in root.iter() if node.get("id")} == {"one-"}
    assert AWKWARD[:-1] in "".join(root.itertext())


def test_characters_without_a_font_are_named(monkeypatch):
    """With matplotlib's own font alone, Greek and subscripts can be drawn but Chinese cannot."""
    monkeypatch.setattr(plotting, "_installed_fonts", lambda: ["DejaVu Sans"])
    assert plotting.missing_characters(["CO₂ α", "洋山\n"]) == "山洋"


def test_long_labels_are_cut():
    """A label keeps to its length, the ellipsis included."""
    assert plotting.plain("Waigaoqiao", 5) == "Waig…"


def test_a_fallback_font_with_no_bold_is_not_remarked_on(caplog):
    """matplotlib's own STIX size fonts have none, on any machine."""
    bold = FontProperties(family=["STIXSizeFiveSym"], weight="bold")
    with plotting.style():
        plotting.figure_bytes(draw(), ".svg")  # Leaving an inner style must not end the outer one.
        findfont(bold)
    assert not caplog.records
