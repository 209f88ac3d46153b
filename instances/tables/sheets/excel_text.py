"""Text of which some is struck out, as when a count is corrected and the old one left to see."""

import re
from dataclasses import dataclass, field

from .excel_styles import is_true

_ESCAPED = re.compile(r"_x([0-9A-F]{4})_", re.IGNORECASE)


@dataclass
class Run:
    """A stretch of text in one font. ``struck_out`` is None if that is the cell's own font."""

    text: str = ""
    struck_out: bool | None = None


@dataclass
class RichText:
    """Collects the runs of one string from its XML. A plain string has none."""

    runs: list[Run] = field(default_factory=list)
    _in_text: bool = False
    _is_phonetic: bool = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Take in an opening tag."""
        self._is_phonetic |= tag == "rPh"
        self._in_text = tag == "t" and not self._is_phonetic
        if tag == "r":
            self.runs.append(Run())
        elif tag == "rPr" and self.runs:
            self.runs[-1].struck_out = False
        elif tag == "strike" and self.runs:
            self.runs[-1].struck_out = is_true(attributes.get("val", "1"))

    def text(self, text: str) -> None:
        """Take in the text that follows a tag."""
        if self._in_text and self.runs:
            self.runs[-1].text += text
        self._in_text = False  # Any more is the layout between two tags.

    def split(self, cell_is_struck_out: bool) -> tuple[str, str]:
        """Return the text that stands, and the text that is struck out."""
        parts = {False: "", True: ""}
        for run in self.runs:
            struck_out = cell_is_struck_out if run.struck_out is None else run.struck_out
            parts[struck_out] += _ESCAPED.sub(lambda found: chr(int(found[1], 16)), run.text)
        return parts[False], parts[True]
