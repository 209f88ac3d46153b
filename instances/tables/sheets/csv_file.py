"""Open a CSV file, whose delimiter is not known until a header is found with it."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import compress
from operator import itemgetter

from ....model import InputError
from ... import limits
from .sheet import Row, Sheet, filled

_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def csv_sheets(text: str, source: str) -> list[Sheet]:
    """Return a reading of the text for each delimiter in it."""
    lines = max(text.count("\n"), text.count("\r"))
    cells = max(map(text.count, _DELIMITERS)) + lines
    if cause := limits.excess(cells, limits.TABLE_CELLS, "cells"):
        raise InputError(f"{source}: {cause}")
    # Excel obeys a first line such as sep=; and does not count it as a row.
    text = re.sub(r'\A"?sep=."?[ \t]*(\r\n|\r|\n)', "", text, flags=re.I)
    used = (delimiter for delimiter in _DELIMITERS if delimiter in text)
    return [Sheet(source, None, partial(_rows, text, d, source), d) for d in used]


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    number = 0
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from map(itemgetter(0), _LINE.finditer(text))
        ended = True

    try:
        for values in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            # Only an open quotation makes the reader look past the last line to finish a row.
            if ended:
                raise csv.Error
            number += 1
            if cells := filled(compress(enumerate(values), values)):
                yield Row(number, cells, len(values))
    except csv.Error:
        cause = "a cell never ends; is a quotation mark not closed?"
        raise InputError(f"{source}: row {number + 1}: {cause}") from None
