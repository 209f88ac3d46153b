"""The two things that a cell's style says about its meaning."""

import re

# Excel's own formats that show a day and no time; those from 27 on are East Asian.
_BUILT_IN_DATES = {*range(14, 18), *range(27, 32), 36, 50, 51, 54, 57, 58}
_LITERAL = re.compile(r'"[^"]*"|\[[^]]*]|\\.')


class Styles:
    """Collects from ``styles.xml`` the styles, by index as text, that matter to a reader.

    Attributes
    ----------
    dates_alone
        Those that show a date without a time, so that midnight was never typed.
    """

    def __init__(self) -> None:
        self.dates_alone: set[str] = set()
        self.struck_out: set[str] = set()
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
            case "fonts", "strike" if is_true(attributes.get("val", "1")):
                self._struck_fonts.add(str(self._index))
            case "cellXfs", "xf":
                if attributes.get("numFmtId") in self._date_formats:
                    self.dates_alone.add(str(self._index))
                if attributes.get("fontId") in self._struck_fonts:
                    self.struck_out.add(str(self._index))


def is_true(attribute: str | None) -> bool:
    """Read one of XML's truth values."""
    return attribute in ("1", "true")
