"""What a cell's style says about its meaning."""

import re

from ..cells.units import is_a_unit

# Excel's own formats that show a day and no time; those from 27 on are East Asian.
_BUILT_IN_DATES = {*range(14, 18), *range(27, 32), 36, 50, 51, 54, 57, 58}
_LITERAL = re.compile(r'"[^"]*"|\[[^]]*]|\\.')
_PADDING = re.compile(r"\[[^]]*]|[_*].")
_NUMBER = re.compile(r"general|[#0?][#0?,.]*|[.][#0?]+")


class Styles:
    """Collects from ``styles.xml`` the styles, by index as text, that matter to a reader.

    Attributes
    ----------
    dates_alone
        Those that show a date without a time, so that midnight was never typed.
    units
        Of those that show a unit beside a number, that unit.
    """

    def __init__(self) -> None:
        self.dates_alone: set[str] = set()
        self.struck_out: set[str] = set()
        self.units: dict[str, str] = {}
        self._unit_formats: dict[str, str | None] = {}
        self._date_formats = set(map(str, _BUILT_IN_DATES))
        self._struck_fonts: set[str] = set()
        self._section, self._index = "", -1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Take in an opening tag."""
        if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
            self._section, self._index = tag, -1
        self._index += tag in ("font", "xf")
        match self._section, tag:
            case "numFmts", "numFmt":
                code = _LITERAL.sub("", attributes.get("formatCode", "").lower())
                alone = re.search("[dy]", code) and not re.search("[hs]", code)
                formats = self._date_formats
                (formats.add if alone else formats.discard)(attributes.get("numFmtId", ""))
                unit = _unit_shown(attributes.get("formatCode", ""))
                self._unit_formats[attributes.get("numFmtId", "")] = unit
            case "fonts", "strike" if is_true(attributes.get("val", "1")):
                self._struck_fonts.add(str(self._index))
            case "cellXfs", "xf":
                if attributes.get("numFmtId") in self._date_formats:
                    self.dates_alone.add(str(self._index))
                if unit := self._unit_formats.get(attributes.get("numFmtId", "")):
                    self.units[str(self._index)] = unit
                if attributes.get("fontId") in self._struck_fonts:
                    self.struck_out.add(str(self._index))


def _unit_shown(code: str) -> str | None:
    """Return ``mi`` for a format such as ``0.0" mi"``, by its section for positive numbers."""
    section = _PADDING.sub("", code.lower().partition(";")[0])
    number = _NUMBER.search(_LITERAL.sub(lambda literal: " " * len(literal[0]), section))
    if not number:
        return None
    sides = (
        re.sub(r'["\\]', "", side).strip()
        for side in (section[: number.start()], section[number.end() :])
    )
    return next(filter(is_a_unit, sides), None)


def is_true(attribute: str | None) -> bool:
    """Read one of XML's truth values."""
    return attribute in ("1", "true")
