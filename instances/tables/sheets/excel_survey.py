"""Look through a workbook's XML for what calamine must not be given, or would not tell.

Calamine allocates a sheet's whole rectangle and a copy of a shared string for each use, so a tiny
file can ask for all memory. It also reads ``#N/A`` and a formula with no stored result as empty,
which in a quota column would silently mean no places. And it says nothing of hidden rows, of
styles or of the fonts inside a cell.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from posixpath import join, normpath
from xml.parsers import expat
from zipfile import ZipFile

from ... import limits
from ..cells.units import is_a_unit
from .sheet import EXCEL_DAY_0, Marks

# Excel's own formats that show a day and no time; those from 27 on are East Asian.
_BUILT_IN_DATES = {*range(14, 18), *range(27, 32), 36, 50, 51, 54, 57, 58}
_LITERAL = re.compile(r'"[^"]*"|\[[^]]*]|\\.')
_PADDING = re.compile(r"\[[^]]*]|[_*].")
_NUMBER = re.compile(r"general|[#0?][#0?,.]*|[.][#0?]+")
_ESCAPED = re.compile(r"_x([0-9A-F]{4})_", re.IGNORECASE)
NO_RESULT = "#FORMULA!"
ERROR = "#ERROR!"

_MOST_PACKED = 200  # Real sheets pack to about a tenth.
_MOST_EMPTY = 1000  # Cells of the rectangle for each filled one.
_SMALL_BYTES = 2**25
_SMALL_CELLS = 2_000_000

_Attributes = dict[str, str]


class _Styles:
    """Collects from ``styles.xml`` the styles, by index as text, that matter to a reader.

    Attributes
    ----------
    dates_alone
        Those that show a date without a time, so that midnight was never typed.
    units
        Of those that show a unit beside a number, that unit.
    digits
        Of those that put zeros in front of a number, how many digits they show.
    """

    def __init__(self) -> None:
        self.dates_alone: set[str] = set()
        self.struck_out: set[str] = set()
        self.units: dict[str, str] = {}
        self.digits: dict[str, int] = {}
        self._unit_formats: dict[str, str | None] = {}
        self._padded_formats: dict[str, int] = {}
        self._date_formats = set(map(str, _BUILT_IN_DATES))
        self._struck_fonts: set[str] = set()
        self._section = ""
        self._index = -1

    def start(self, tag: str, attributes: _Attributes) -> None:
        """Take in an opening tag."""
        if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
            self._section = tag
            self._index = -1
        if tag in ("font", "xf"):
            self._index += 1
        format_id = attributes.get("numFmtId", "")
        match self._section, tag:
            case "numFmts", "numFmt":
                code = attributes.get("formatCode", "")
                symbols = _LITERAL.sub("", code.lower())
                if re.search("[dy]", symbols) and not re.search("[hs]", symbols):
                    self._date_formats.add(format_id)
                else:
                    self._date_formats.discard(format_id)
                self._unit_formats[format_id] = _unit_shown(code)
                if re.fullmatch("0{2,50}", code):
                    self._padded_formats[format_id] = len(code)
            case "fonts", "strike" if _is_true(attributes.get("val", "1")):
                self._struck_fonts.add(str(self._index))
            case "cellXfs", "xf":
                if attributes.get("numFmtId") in self._date_formats:
                    self.dates_alone.add(str(self._index))
                if unit := self._unit_formats.get(format_id):
                    self.units[str(self._index)] = unit
                if digits := self._padded_formats.get(format_id):
                    self.digits[str(self._index)] = digits
                if attributes.get("fontId") in self._struck_fonts:
                    self.struck_out.add(str(self._index))


@dataclass
class _Run:
    """A stretch of text in one font. ``struck_out`` is None if that is the cell's own font."""

    text: str = ""
    struck_out: bool | None = None


@dataclass
class RichText:
    """Collects the runs of one string from its XML. A plain string has none.

    Some of them may be struck out, as when a count is corrected and the old one left to see.
    """

    runs: list[_Run] = field(default_factory=list)
    _in_text: bool = False
    _is_phonetic: bool = False

    def start(self, tag: str, attributes: _Attributes) -> None:
        """Take in an opening tag."""
        self._is_phonetic |= tag == "rPh"
        self._in_text = tag == "t" and not self._is_phonetic
        if tag == "r":
            self.runs.append(_Run())
        elif tag == "rPr" and self.runs:
            self.runs[-1].struck_out = False
        elif tag == "strike" and self.runs:
            self.runs[-1].struck_out = _is_true(attributes.get("val", "1"))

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


class TooLargeError(Exception):
    """A workbook that would unpack to more than the limits allow."""


@dataclass
class _Survey:
    """A sheet's extent, and its cells of special kinds by (row from 1, column from 0).

    Attributes
    ----------
    awaits_computing
        Whether the workbook asks for its formulas to be computed on opening. The programs that
        write such files store 0, or empty text, in place of each result.
    """

    string_lengths: list[int]
    rich_strings: dict[int, RichText]
    styles: _Styles
    awaits_computing: bool
    marks: Marks
    unusable: dict[tuple[int, int], str] = field(default_factory=dict)
    dates_alone: set[tuple[int, int]] = field(default_factory=set)
    units: dict[tuple[int, int], str] = field(default_factory=dict)
    rich_texts: dict[tuple[int, int], RichText] = field(default_factory=dict)
    rows: int = 0
    columns: int = 0
    cells: int = 0
    characters: int = 0
    _row: int = 0
    _column: int = -1
    _type: str | None = None
    _in_value: bool = False
    _inline: RichText | None = None

    def start(self, tag: str, attributes: _Attributes) -> None:
        self._in_value = tag == "v"
        if tag == "c":
            self._inline = None
            self._type = attributes.get("t")
            self._column += 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row = int(reference[len(letters) :])
                self._column = _column_index(letters)
            if style := attributes.get("s"):
                if style in self.styles.dates_alone:
                    self.dates_alone.add((self._row, self._column))
                if style in self.styles.units:
                    self.units[self._row, self._column] = self.styles.units[style]
                if style in self.styles.digits:
                    self.marks.digits[self._row, self._column] = self.styles.digits[style]
                if style in self.styles.struck_out:
                    self.marks.struck_out.add((self._row, self._column))
        elif tag in ("v", "is", "f"):
            if self._row > self.rows:
                self.rows = self._row
            if self._column >= self.columns:
                self.columns = self._column + 1
            self.cells += 1
            if self._type == "e":
                self.unusable[self._row, self._column] = ERROR
            elif tag == "f":
                self.unusable[self._row, self._column] = NO_RESULT
            elif self._type == "str" and not self.awaits_computing:  # Empty text is a result.
                self.unusable.pop((self._row, self._column), None)
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = -1
            if _is_true(attributes.get("hidden")):
                self.marks.hidden_rows.add(self._row)
        elif tag == "r" or self._inline:
            self._inline = self.rich_texts.setdefault((self._row, self._column), RichText())
            self._inline.start(tag, attributes)

    def text(self, text: str) -> None:
        if self._inline:
            self._inline.text(text)
        if self._in_value and text.strip():
            if self._type == "s":
                self.characters += self.string_lengths[int(text)]
                if rich := self.rich_strings.get(int(text)):
                    self.rich_texts[self._row, self._column] = rich
            placeholder = self.awaits_computing and not text.strip("0. ")
            if self.unusable and self._type != "e" and not placeholder:
                self.unusable.pop((self._row, self._column), None)


class Archive:
    """The parts of a workbook. Methods raise `TooLargeError`, and much else on a damaged file."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in archive.filelist}
        unpacked = sum(part.file_size for part in archive.filelist)
        packed = sum(part.compress_size for part in archive.filelist)
        limit = min(limits.UNPACKED_BYTES, max(_SMALL_BYTES, _MOST_PACKED * packed))
        if unpacked > limit:
            size = f"{unpacked // 2**20:,} MB"
            raise TooLargeError(f"unpacks to {size}, more than the limit of {limit // 2**20} MB")
        if archive.testzip():
            raise ValueError("a part does not match its checksum")
        self._string_lengths, self._rich_strings = self._survey_strings()
        self._sheets = self._locate_sheets()
        self._styles = _Styles()
        if "xl/styles.xml" in self._parts:
            self._parse("xl/styles.xml", self._styles.start)
        self._awaits_computing = any(
            _is_true(options.get("fullCalcOnLoad")) or not _is_true(options.get("calcOnSave", "1"))
            for options in self._elements("xl/workbook.xml", "calcPr")
        )
        properties = self._elements("xl/workbook.xml", "workbookPr")
        from_1904 = any(_is_true(options.get("date1904")) for options in properties)
        self.day_0 = date(1904, 1, 1) if from_1904 else EXCEL_DAY_0

    def survey(self, sheet: str, marks: Marks) -> _Survey:
        """Measure a sheet and fill in its marks, or refuse it if it is too large to read."""
        survey = _Survey(
            self._string_lengths, self._rich_strings, self._styles, self._awaits_computing, marks
        )
        self._parse(self._sheets[sheet], survey.start, survey.text)
        area = survey.rows * survey.columns
        if area > min(limits.TABLE_CELLS, max(_SMALL_CELLS, _MOST_EMPTY * survey.cells)):
            raise TooLargeError(
                f"{survey.rows:,} rows by {survey.columns:,} columns are more than the limit; "
                "delete any stray cells far from the table"
            )
        if cause := limits.excess(survey.characters, limits.UNPACKED_BYTES, "characters"):
            raise TooLargeError(cause)
        return survey

    def _survey_strings(self) -> tuple[list[int], dict[int, RichText]]:
        """Return each shared string's length, and by index those with several fonts."""
        lengths: list[int] = []
        rich: dict[int, RichText] = {}

        def start(tag: str, attributes: _Attributes) -> None:
            index = len(lengths) - 1
            if tag == "si":
                lengths.append(0)
            elif tag == "r" or index in rich:
                rich.setdefault(index, RichText()).start(tag, attributes)

        def text(text: str) -> None:
            if lengths:
                lengths[-1] += len(text)
            if current := rich.get(len(lengths) - 1):
                current.text(text)

        for part in self._parts:
            if part.endswith("sharedstrings.xml"):
                self._parse(part, start, text)
        return lengths, rich

    def _locate_sheets(self) -> dict[str, str]:
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link["Id"]: normpath(join("/xl", link["Target"]))[1:].lower() for link in links}
        return {
            sheet["name"]: targets.get(value, "")
            for sheet in self._elements("xl/workbook.xml", "sheet")
            for key, value in sheet.items()
            if key.endswith(":id")
        }

    def _elements(self, part: str, wanted: str) -> list[_Attributes]:
        found = []

        def start(tag: str, attributes: _Attributes) -> None:
            if tag == wanted:
                found.append(attributes)

        self._parse(part, start)
        return found

    def _parse(
        self,
        part: str,
        start: Callable[[str, _Attributes], object],
        text: Callable[[str], object] | None = None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, rest: start(tag.rpartition(":")[2], rest)
        parser.CharacterDataHandler = text
        with self._archive.open(self._parts[part]) as file:
            while chunk := file.read(2**20):
                parser.Parse(chunk)
        parser.Parse(b"", True)


def _unit_shown(code: str) -> str | None:
    """Return ``mi`` for a format such as ``0.0" mi"``, by its section for positive numbers."""
    section = _PADDING.sub("", code.lower().partition(";")[0])
    number = _NUMBER.search(_LITERAL.sub(lambda literal: " " * len(literal[0]), section))
    if not number:
        return None
    sides = section[: number.start()], section[number.end() :]
    return next(filter(is_a_unit, (re.sub(r'["\\]', "", side).strip() for side in sides)), None)


def _is_true(attribute: str | None) -> bool:
    """Read one of XML's truth values."""
    return attribute in ("1", "true")


@lru_cache(maxsize=2**14)
def _column_index(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + int(letter, 36) - 9  # In base 36, A is 10.
    return number - 1
