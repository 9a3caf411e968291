"""A CSV file or workbook as grids of text, before anything is known of their meaning."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from data.formats.files import decode, read_bytes
from data.formats.limits import MAX_COLUMNS, check_extent
from data.formats.workbooks import SIGNATURES, damaged, read_sheets
from data.messages import message
from data.problems import InputError, Problem

TEXT = pd.StringDtype("pyarrow", na_value=float("nan"))
_DELIMITERS = "\t;|,"  # a tie goes to the first, since commas also stand within numbers
_PADDING = " \t\r\n\u00a0\u2009\u202f\u200b\u200e\u200f\ufeff"
_LONGEST_LINE = 1_000_000


def read_grids(source: Path | bytes, name: str) -> dict[str, pd.DataFrame]:
    """Every cell as trimmed text, by sheet; a CSV file has one sheet, named "".

    Rows are numbered from 1 and columns from 0. The `attrs` of a CSV file hold its "delimiter"
    and, unless all rows are known to be alike, their "widths" with empty cells counted.
    """
    content = read_bytes(source, name)
    if content.startswith(SIGNATURES):
        return _workbook_grids(content, name)
    _check_lines(content, name)
    text = decode(content, name)
    del content
    if re.match(r"(?i)\s*<(!doctype|html|\?xml|table)", text):
        cause = message("This is a web page or XML, whatever the ending of its name.")
        remedy = message("Download the table as CSV, or open it in a spreadsheet and save it so.")
        raise InputError(Problem(name, cause, remedy))
    try:
        return {"": _csv_grid(text, name)}
    except MemoryError as error:
        cause = message("The table is too large for the memory that is free.")
        raise InputError(Problem(name, cause, message("Delete what is not needed."))) from error


def _check_lines(content: bytes, name: str) -> None:
    """Refuse a file past the limits by counting, before any of it is parsed."""
    lines = content.count(b"\n") or content.count(b"\r")
    check_extent(lines, 1, name)
    delimiter = max(_DELIMITERS.encode(), key=content[:_LONGEST_LINE].count)
    cells = 0
    for start in range(0, len(content), _LONGEST_LINE):
        piece = np.frombuffer(content[start : start + _LONGEST_LINE], np.uint8)
        is_end, is_mark = (piece == ord("\n")) | (piece == ord("\r")), piece == delimiter
        if len(piece) == _LONGEST_LINE and not is_end.any():
            cause = message("The file has a line of over a million letters, so it is no table.")
            raise InputError(Problem(name, cause, message("Save the table again as CSV.")))
        # Only filled cells count: a spreadsheet may pad each row with thousands of empty ones.
        filled = np.flatnonzero(is_mark[:-1] & ~(is_mark | is_end)[1:])
        before = np.searchsorted(filled, np.flatnonzero(is_end))
        check_extent(1, np.diff(before, prepend=0, append=len(filled)).max(), name)
        cells += len(filled)
    check_extent(lines, cells // (lines + 1) + 1, name)


def _csv_grid(text: str, name: str) -> pd.DataFrame:
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    if declared := re.match(r'"?sep=([^\n"])"?[,;\t ]*\n', text, re.IGNORECASE):
        delimiter = declared[1]
        text = text[declared.end() :]  # Excel hides this line, and does not count it
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    grid = _regular_grid(text, delimiter)
    if grid is None:
        grid = _ragged_grid(_csv_rows(text, delimiter, name), name)
    grid.attrs["delimiter"] = delimiter
    return grid


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first rows the delimiter splits into the same number of cells."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter)
        widths.update(len(row) for row in islice(rows, 200) if len(row) > 1)
    return max(widths.values(), default=0)


def _regular_grid(text: str, delimiter: str) -> pd.DataFrame | None:
    """The fast way, for a file whose rows are all as long as the first."""
    width = text.count(delimiter, 0, text.find("\n")) + 1
    if width > MAX_COLUMNS or not delimiter.isascii() or not _plainly_quoted(text, delimiter):
        return None
    names = [str(column) for column in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return _grid(column.combine_chunks() for column in table.columns)


def _plainly_quoted(text: str, delimiter: str) -> bool:
    """Whether every quote opens or closes a one-line cell. Arrow passes over those that do not."""
    if '"' not in text:
        return True
    edge = f"[^{re.escape(delimiter)}\n]"
    return '"' not in re.sub(f'"(?<!{edge}")[^"\n]*"(?!{edge})', "", text)


def _csv_rows(text: str, delimiter: str, name: str) -> Iterable[list[str]]:
    text = re.sub(f'" +(?={re.escape(delimiter)}|\n|$)', '"', text)  # padding after a quote
    lines = io.StringIO(text)
    count = 0
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            count += 1
            yield row
    except csv.Error as error:
        cause = message(
            'A quotation mark (") is left open or out of place, or a cell is far too long.'
        )
        remedy = message("Mend the row, or save the table again from a spreadsheet.")
        raise InputError(Problem(name, cause, remedy, count + 1)) from error


def _ragged_grid(rows: Iterable[list[str]], name: str) -> pd.DataFrame:
    columns: list[list[str]] = []
    widths = array("L")
    for count, row in enumerate(rows):
        widths.append(len(row))
        while row and not row[-1]:
            row.pop()
        check_extent(count, max(len(row), len(columns)), name, count + 1)
        columns += [[""] * count for _ in range(len(row) - len(columns))]
        row += [""] * (len(columns) - len(row))
        for column, cell in zip(columns, row, strict=True):
            column.append(cell)
    grid = _grid(columns)
    grid.attrs["widths"] = widths
    return grid


def _grid(columns: Iterable[Any]) -> pd.DataFrame:
    grid = pd.DataFrame(dict(enumerate(trim(pd.Series(cells, dtype=TEXT)) for cells in columns)))
    grid.index += 1
    return grid


def trim(cells: pd.Series) -> pd.Series:
    return cells.str.strip(_PADDING)


def among(cells: pd.Series | pd.Index, known: pd.Series | pd.Index) -> np.ndarray:
    """`isin` for text. That of pandas takes the known values one by one, which is slow."""
    values, value_set = (pa.array(pd.array(each, dtype=TEXT)) for each in (cells, known))
    return pc.is_in(values, value_set).to_numpy(zero_copy_only=False)


def _workbook_grids(content: bytes, name: str) -> dict[str, pd.DataFrame]:
    try:
        return {title: _ragged_grid(rows, name) for title, rows in read_sheets(content, name)}
    except InputError:
        raise
    except Exception as error:  # the libraries pass on whatever their parsers raise
        raise damaged(name) from error
