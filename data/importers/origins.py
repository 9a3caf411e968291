"""Point the problems of an imported study at the user's own files, rows and areas."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from data.formats.faults import area_label
from data.messages import Message, listing, message, plural, year_spans
from data.problems import Problem

ORIGIN = "origin"  # the column in which an importer names the file that a row came from
FIRST_ROW = 2  # the number of a table's first row, below its header


@dataclass(frozen=True)
class Origins:
    tables: Mapping[str, pd.DataFrame]  # as they were handed to the study
    area_names: Mapping[str, str]
    rows_read: Mapping[str, pd.DataFrame]  # by file: `area_id` and `year`, indexed by row number

    def traced(self, problems: Iterable[Problem]) -> list[Problem]:
        """The study's checks count rows of tables that the user has never seen."""
        found = (self._trace(problem) for problem in problems)
        return list(dict.fromkeys(problem for problem in found if problem))

    def _trace(self, problem: Problem) -> Problem | None:
        table = self.tables.get(problem.file.removesuffix(".csv"))
        if table is None or table.empty:
            return problem
        if problem.row is None:
            return problem if problem.remedy else None  # else it only lists more such rows
        file, numbers, area, year = self._source(table, problem.row, problem.file)
        place = message(
            "{file}, for {area} in {year}",
            file=rows_of(file, numbers) if numbers else file,
            area=area_label(area, self.area_names),
            year=year,
        )
        cause = problem.cause
        if isinstance(cause, Message) and isinstance(other := cause.values.get("row"), int):
            cause = cause.filled(row=_runs(self._source(table, other, file)[1]) or "?")
        return replace(problem, file=place, cause=cause, row=None)

    def _source(
        self, table: pd.DataFrame, number: int, file: str
    ) -> tuple[str, set[int], str, int]:
        """The user's file and rows, and the area and year, behind a row of an imported table."""
        row = table.iloc[[number - FIRST_ROW]].reset_index().iloc[0]
        area, year = row["area_id"], int(row["year"])
        file = row[ORIGIN] if isinstance(row.get(ORIGIN), str) else file
        read = self.rows_read.get(file, table.iloc[:0].reset_index())
        return file, set(read.index[(read["area_id"] == area) & (read["year"] == year)]), area, year


def _runs(numbers: set[int]) -> Message:
    return listing(year_spans(numbers).split(", "))


def rows_of(file: str, numbers: Iterable[int]) -> str:
    """
    >>> rows_of("art.csv", [7]), rows_of("art.csv", [7, 8, 9, 20])
    ('art.csv, row 7', 'art.csv, rows 7-9, 20')
    """
    distinct = set(numbers)
    runs = _runs(distinct)
    return plural("{file}, row {rows}", "{file}, rows {rows}", len(distinct), file=file, rows=runs)
