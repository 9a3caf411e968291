"""What was typed or pasted into the grid, as an amount or a fault for each year."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from data.formats.cells import Table
from data.formats.grids import TEXT, trim
from data.formats.names import column_name
from data.formats.numbers import AMBIGUOUS, to_numbers
from data.messages import Message, message, shorten
from data.problems import InputError, Problem
from data.study.values import MAX_COVERAGE

Column = Literal["reported", "on_art", "coverage"]

MOST_ROWS = 200
_YEAR = r"(?:19|20)\d\d"
_PAIR_AS_TEXT = re.compile(rf"\s*({_YEAR}|year)\s*[,; ]\s*(.*)", re.IGNORECASE)
_HEADING = re.compile(r"(^|_)(art|arv|tarv|coverage|reported|used|patients)(_|$)")


@dataclass(frozen=True)
class Entry:
    """One cell. With neither a value nor a fault, it was left empty."""

    year: str  # as given, since it may be none of the study's
    column: Column
    text: str
    value: float | None = None  # people, or a fraction
    fault: str = ""


def read_entries(text: str, year: int, column: Column) -> tuple[list[Entry], list[str]]:
    """The entries that `text` makes when put into that cell, and notices on how it was read.

    A column or a row of amounts fills the years from `year` on. Amounts that come with their
    years go to those. Numbers are read as in a study's tables, and a percentage is coverage.
    """
    rows = _rows(text)
    heading = rows.pop(0)[-1] if len(rows) > 1 and _is_heading(rows[0]) else ""
    if "coverage" in heading.lower() or "%" in heading:
        column = "coverage"
    if len(rows[0]) == 1:
        rows = [[str(year + below), cell] for below, (cell,) in enumerate(rows)]
    elif not any(re.fullmatch(_YEAR, given) for given, _ in rows):
        raise InputError(Problem("", _too_many_columns(), ""))
    entries = [
        Entry(given, "coverage" if cell.endswith("%") else column, cell)
        for given, cell in rows
        if cell or len(rows) == 1  # a gap in a paste keeps that year's amount
    ]
    people = _people([entry for entry in entries if entry.column != "coverage"])
    coverage, notices = _coverage([entry for entry in entries if entry.column == "coverage"])
    return people + coverage, notices


def _rows(text: str) -> list[list[str]]:
    """Rows of one cell each, or of two: a year and its amount."""
    lines = text.rstrip("\r\n").splitlines() or [""]
    if len(lines) > MOST_ROWS:
        raise InputError(
            Problem(
                "",
                message(
                    "This paste has more than {most} rows. Paste one district's years only.",
                    most=MOST_ROWS,
                ),
                "",
            )
        )
    rows = [line.split("\t") for line in lines]
    pairs = [_PAIR_AS_TEXT.fullmatch(line) for line in lines if line.strip()]
    if "\t" not in text and len(pairs) > 1 and all(pairs):
        rows = [list(pair.groups()) for pair in pairs if pair]
    if (width := max(map(len, rows))) > MOST_ROWS:
        raise InputError(Problem("", _too_many_columns(), ""))

    rows = [row + [""] * (width - len(row)) for row in rows]
    cells = pd.DataFrame(rows, dtype=TEXT).apply(lambda c: trim(c.str.strip('"')))
    are_years = cells.apply(lambda column: column.str.fullmatch(_YEAR))
    if len(cells) == 1:
        runs_across = not (cells.shape[1] == 2 and are_years.iat[0, 0])
    else:
        in_first_row = are_years.iloc[0, 1:]
        runs_across = len(cells) == 2 and in_first_row.all() and not are_years.iat[1, 0]
    if runs_across and cells.shape[1] > 1:
        cells = cells.T
    if (filled := (cells != "").any()).sum() > 2:
        raise InputError(Problem("", _too_many_columns(), ""))
    if cells.shape[1] > 2:
        cells = cells.loc[:, filled] if filled.any() else cells.iloc[:, :1]
    return cells.to_numpy().tolist()


def _too_many_columns() -> Message:
    return message("Paste one column of figures, or two columns: years and figures.")


def _is_heading(row: list[str]) -> bool:
    if len(row) == 1:  # any other text there is a fault, and must not shift the years below it
        return bool(_HEADING.search(column_name(row[0])))
    return bool(to_numbers(pd.Series(row, dtype=TEXT).str.removesuffix("%")).isna().all())


def _table(entries: list[Entry]) -> Table:
    return Table("", pd.DataFrame({"amount": [entry.text for entry in entries]}, dtype=TEXT))


def _people(entries: list[Entry]) -> list[Entry]:
    if not entries:
        return []
    table = _table(entries)
    values = table.numbers("amount")
    ambiguous = table.cells["amount"].str.fullmatch(AMBIGUOUS)
    unsettled = any(error.row is not None and ambiguous[error.row] for error in table.report.errors)
    return [
        replace(entry, fault=_ambiguity(entry.text)) if unsettled and doubt else _read(entry, value)
        for entry, value, doubt in zip(entries, values, ambiguous, strict=True)
    ]


def _ambiguity(text: str) -> str:
    return message(
        "“{text}” could mean {whole} or a number with decimals. Leave out the separator.",
        text=text,
        whole=re.sub("[.,]", "", text),
    )


def _coverage(entries: list[Entry]) -> tuple[list[Entry], list[str]]:
    """The column shows percent, but a study's art.csv holds fractions: either may be pasted."""
    if not entries:
        return [], []
    table = _table(entries)
    values = table.fractions("amount")
    bare = ~table.cells["amount"].str.endswith("%") & (values > 0)
    if bare.sum() > 1 and values[bare].max() <= MAX_COVERAGE:
        return list(map(_read, entries, values)), [
            message("These were read as fractions, so 0.5 is 50%.")
        ]
    read = list(map(_read, entries, values.mask(bare, values / 100)))
    if bare.sum() == 1 and (value := values[bare].item()) <= 1:
        at = int(bare.argmax())
        doubt = message(
            "Is this {value:g}% or {hundredfold:g}%? Type it with the % sign.",
            value=value,
            hundredfold=100 * value,
        )
        read[at] = replace(entries[at], fault=doubt)
    return read, []


def _read(entry: Entry, value: float) -> Entry:
    if not entry.text:
        return entry
    if pd.isna(value):
        return replace(
            entry,
            fault=message(
                "“{text}” is not a number. Type one, or empty the cell.",
                text=shorten(entry.text, 24),
            ),
        )
    if value < 0:
        return replace(entry, fault=message("This cannot be negative. Give 0 or more."))
    return replace(entry, value=abs(float(value)))  # "-0" is 0
