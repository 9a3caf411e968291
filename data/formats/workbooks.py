"""The rows of each sheet of a workbook, as text: .xlsx, .xls and .ods."""

import io
import json
import re
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from typing import IO, Any
from xml.parsers import expat

from data.formats import calamine_process
from data.formats.files import open_zip
from data.formats.limits import check_extent
from data.formats.numbers import unambiguous
from data.messages import message
from data.problems import InputError, Problem

SIGNATURES = (b"PK\3\4", b"PK\5\6", b"\xd0\xcf\x11\xe0")
_UNCALCULATED = re.compile(rb"(</f>|<f [^<>]*/>)(<v ?/>|<v></v>)?</c>")

Sheets = Iterator[tuple[str, Iterator[list[str]]]]


def read_sheets(content: bytes, name: str) -> Sheets:
    """Each sheet's title and rows. The parsers' own errors pass through: see `damaged`."""
    if not content.startswith(b"PK"):
        return _by_calamine(content)
    with open_zip(content, name) as archive:
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as document:
                _check_open_document(document, name)
            return _by_calamine(content)
        for member in archive.namelist():
            if member.startswith("xl/worksheets/"):
                _check_sheet(archive.read(member), name)
    return _by_openpyxl(content)


def damaged(name: str) -> InputError:
    cause = message("The file is not a workbook, is damaged, or has a password.")
    remedy = message("Save it again as .xlsx or CSV, without a password.")
    return InputError(Problem(name, cause, remedy))


def _by_openpyxl(content: bytes) -> Sheets:
    """Unlike calamine, it tells which cells are shown as percentages, and which hold errors."""
    import openpyxl  # slow to import, and most studies are CSV

    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        with closing(book):
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                yield sheet.title, ([_cell_text(cell) for cell in row] for row in sheet.rows)


def _by_calamine(content: bytes) -> Sheets:
    # -P, or our numbers.py would be taken for the standard library's.
    command = [sys.executable, "-P", calamine_process.__file__]
    reply = subprocess.run(command, input=content, capture_output=True, check=True, timeout=300)
    for title, rows in json.loads(reply.stdout).items():
        yield title, ([_value_text(value) for value in row] for row in rows)


def _check_sheet(sheet: bytes, name: str) -> None:
    check_extent(sheet.count(b"<row"), 1, name)
    for found in _UNCALCULATED.finditer(sheet):
        cell = sheet[sheet.rfind(b"<c ", 0, found.start()) : found.start()]
        if b't="str"' not in cell:  # such a formula was calculated, and gave ""
            cause = message("The workbook has formulas whose results were never calculated.")
            remedy = message("Open it in a spreadsheet and save it again.")
            raise InputError(Problem(name, cause, remedy))


def _check_open_document(document: IO[bytes], name: str) -> None:
    """A few bytes can repeat a cell a billion times, and calamine would lay them all out."""
    rows = columns = widest = 0

    def enter(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, columns, widest
        if tag == "table:table":
            rows = widest = 0
        elif tag == "table:table-row":
            rows, columns = rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            columns += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                widest = max(widest, columns)
                check_extent(rows, widest, name)

    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.ParseFile(document)


def _cell_text(cell: Any) -> str:
    if type(cell.value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{Decimal(repr(cell.value)).scaleb(2):f}%"
    return _value_text(cell.value)


def _value_text(value: Any) -> str:
    if type(value) in (int, float):
        return unambiguous(value)
    return "" if value is None else str(value).removesuffix(" 00:00:00")
