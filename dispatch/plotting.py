"""What all figures share: colours, fonts, and repeatable files.

Figures are made without pyplot, so they need no display and leave no global state. Draw and save
them inside `style`, which also works as a decorator::

    with style():
        figure = new_figure(6, 4)
        figure.subplots().set_title(plain(name))
        content = figure_bytes(figure, ".png")
"""

import logging
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from html import escape
from io import BytesIO

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

from ..model.text import printable

# Okabe and Ito's colours for colour-blind readers, without their faint yellow, then three of Tol's.
PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288"),
)
INK = "#1f2933"
_GRID = "#dfe3e8"

# The first comes with matplotlib. The rest fill its gaps, on Linux, macOS and Windows.
_FONTS = (
    *("DejaVu Sans", "Noto Sans CJK SC", "Source Han Sans SC", "WenQuanYi Zen Hei"),
    *("Droid Sans Fallback", "PingFang SC", "Hiragino Sans GB", "Arial Unicode MS"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Noto Sans Thai", "Noto Sans Devanagari"),
)
_NO_DATES = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_SETTINGS = {
    "text.parse_math": False,  # So a log axis needs a formatter that writes plain numbers.
    "text.color": INK,
    "font.size": 9,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": _GRID,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "svg.hashsalt": "draybench",
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
}


@contextmanager
def style() -> Iterator[None]:
    """Apply our look in place of the user's matplotlibrc, with no text read as mathematics."""

    # Each call has a filter of its own, since a logger holds one only once and styles nest.
    def is_not_about_weight(record: logging.LogRecord) -> bool:
        """matplotlib remarks on each fallback font that has no bold, even if no text needs it."""
        return "Failed to find font weight" not in record.getMessage()

    settings = _SETTINGS | {"font.family": [*_installed_fonts(), "sans-serif"]}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # Callers say this once, in their own words, from `missing_characters`.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        fonts_log = logging.getLogger("matplotlib.font_manager")
        fonts_log.addFilter(is_not_about_weight)
        try:
            yield
        finally:
            fonts_log.removeFilter(is_not_about_weight)


def new_figure(width_in: float, height_in: float) -> Figure:
    """Return an empty figure that lays itself out."""
    return Figure(figsize=(width_in, height_in), layout="constrained")


def plain(text: str, most_characters: int = 60) -> str:
    """Fit a user's text for a label: one short line, with its control characters spelt out."""
    line = printable(re.sub(r"[\t\r\n]", " ", text))
    return line if len(line) <= most_characters else line[: most_characters - 1] + "…"


def missing_characters(texts: Iterable[str]) -> str:
    """Return the characters of ``texts`` that no installed font has: boxes in a PNG or PDF."""
    missing = {character for character in set("".join(texts)) if character.isprintable()}
    for family in _installed_fonts():
        if missing:
            font = get_font(findfont(FontProperties(family=[family])))
            missing = {letter for letter in missing if not font.get_char_index(ord(letter))}
    return "".join(sorted(missing))


def figure_bytes(figure: Figure, suffix: str, dpi: int = 150) -> bytes:
    """Return a ``.png``, ``.svg`` or ``.pdf`` file. The same figure gives the same bytes."""
    kind = suffix.lower().removeprefix(".")
    file = BytesIO()
    with style():
        figure.savefig(file, format=kind, dpi=dpi, metadata=_NO_DATES[kind])
    return file.getvalue()


def inline_svg(svg: bytes, name: str, description: str) -> str:
    """Turn an SVG file from `figure_bytes` into an element that scales with an HTML page.

    ``name`` must be unique in the page: it keeps the figures' ids apart.
    """

    def rename_ids(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", tag[0])

    text = svg.decode()
    opening, body = text[text.index("<svg") :].split(">", 1)
    view_box = re.findall(r'viewBox="[^"]*"', opening)[0]
    # Its style sheet would apply to the whole page, so the same rule moves to the root element.
    body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL)
    root = f'<svg {view_box} role="img" aria-label="{escape(description)}" stroke-linejoin="round">'
    return root + re.sub(r"<[^>]*>", rename_ids, body)


@cache
def _installed_fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return [family for family in _FONTS if family in installed]
