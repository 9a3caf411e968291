"""The table of results as an Excel workbook.

XlsxWriter makes the workbook, its headers and the About sheet. It would take many minutes over a
continent's fifty million cells, so Arrow turns the rows into XML a column at a time, and they
are spliced into the sheets.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from dashboard.exports.selection import Selection

# Programs open sheets by name, so these are the same in every language.
DATA_SHEET, ABOUT_SHEET = "Estimates", "About"
SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_BATCH_ROWS = 20_000
_WIDTHS = {"area_name": 26, "indicator": 23, "unit": 36, "edit": 60, "year": 8}
# Characters that XML cannot hold, and text that Excel would take for the code of one.
_NEEDS_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_excel(selection: Selection, path: Path) -> None:
    """Rows beyond a sheet's limit continue on further sheets, each with its header."""
    # The workbook lists its sheets and their sizes first, so the rows are counted beforehand.
    shapes = [(len(frame), frame.columns.tolist()) for frame in selection.frames()]
    total, columns = sum(rows for rows, _ in shapes), shapes[0][1]
    sizes = [min(total - start, SHEET_ROWS) for start in range(0, total, SHEET_ROWS)]
    sheets = {f"xl/worksheets/sheet{n}.xml": size for n, size in enumerate(sizes, start=1)}
    pieces = selection.pieces()
    waiting = next(pieces)

    def take(size: int) -> Iterator[bytes]:
        nonlocal waiting
        written = 0
        while written < size:
            waiting = waiting if len(waiting) else next(pieces)
            batch = waiting[: min(size - written, _BATCH_ROWS)]
            waiting = waiting[len(batch) :]
            yield _rows_xml(batch, first_row=written + 2)
            written += len(batch)

    with (
        ZipFile(_empty_workbook(selection, columns, sizes)) as empty,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as workbook,
    ):
        for name in empty.namelist():
            if name not in sheets:
                workbook.writestr(name, empty.read(name))
        for name, size in sheets.items():
            head, tail = empty.read(name).split(b"</sheetData>")
            extent = f'<dimension ref="A1:{xl_rowcol_to_cell(size, len(columns) - 1)}"/>'
            with workbook.open(name, "w") as sheet:
                sheet.write(re.sub(rb"<dimension [^>]*>", extent.encode(), head))
                sheet.writelines(take(size))
                sheet.write(b"</sheetData>" + tail)


def _empty_workbook(selection: Selection, columns: list[str], sizes: list[int]) -> BytesIO:
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        header = workbook.add_format({"bold": True, "bg_color": "#e8edf2", "bottom": 1})
        for number, size in enumerate(sizes, start=1):
            name = DATA_SHEET if number == 1 else f"{DATA_SHEET} {number}"
            sheet = workbook.add_worksheet(name)
            sheet.write_row(0, 0, columns, header)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, size, len(columns) - 1)
            for place, column in enumerate(columns):
                sheet.set_column(place, place, _WIDTHS.get(column, max(len(column) + 4, 13)))

        about = workbook.add_worksheet(ABOUT_SHEET)
        about.hide_gridlines(2)
        about.set_column(0, 0, 24, workbook.add_format({"bold": True, "valign": "top"}))
        about.set_column(1, 1, 110, workbook.add_format({"text_wrap": True, "valign": "top"}))
        for row, (topic, text) in enumerate(selection.about()):
            about.write_string(row, 0, topic)
            about.write_string(row, 1, text)
    return content


def _rows_xml(rows: pa.Table, first_row: int) -> bytes:
    numbers = pa.array(np.arange(first_row, first_row + len(rows))).cast(pa.string())
    cells = [_cells_xml(column.combine_chunks()).fill_null("<c/>") for column in rows.columns]
    lines = pc.binary_join_element_wise('<row r="', numbers, '">', *cells, "</row>", "")
    return "".join(lines.to_pylist()).encode()


def _cells_xml(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        texts = [_text_xml(text) for text in column.dictionary.to_pylist()]
        return pa.array(texts, pa.string()).take(column.indices)
    if pa.types.is_boolean(column.type):
        return pc.if_else(column, '<c t="b"><v>1</v></c>', '<c t="b"><v>0</v></c>')
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_finite(column), column, None)
    return pc.binary_join_element_wise("<c><v>", column.cast(pa.string()), "</v></c>", "")


def _text_xml(text: str) -> str | None:
    """A cell typed as text, which Excel never calculates."""
    if not text:
        return None
    coded = _NEEDS_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(text))
    keep_spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c t="inlineStr"><is><t{keep_spaces}>{coded}</t></is></c>'
