"""Read back a report's page and workbook."""

import re
from html import unescape
from io import BytesIO

import openpyxl

from draybench.dispatch.outputs import render


def html_of(report):
    return render(report, ".html").decode()


def words_of(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def bars_of(html):
    found = re.findall(r'<b style="left:([\d.]+)%;width:([\d.]+)%', html)
    return [(float(left), float(width)) for left, width in found]


def opened(report):
    return openpyxl.load_workbook(BytesIO(render(report, ".xlsx")))


def rows(sheet):
    return list(sheet.iter_rows(values_only=True))
