"""Point the problems of an imported study at the user's own files, rows and areas."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from data.messages import listing, message, plural, shorten, year_spans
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
        row = table.reset_index().iloc[problem.row - FIRST_ROW]
        area, year = row["area_id"], int(row["year"])
        file = row[ORIGIN] if isinstance(row.get(ORIGIN), str) else problem.file
        if file in self.rows_read:
            read = self.rows_read[file]
            numbers = read.index[(read["area_id"] == area) & (read["year"] == year)]
            file = rows_of(file, numbers) if len(numbers) else file
        place = message(
            "{file}, for {name} ({id}) in {year}",
            file=file,
            name=shorten(self.area_names.get(area, area)),
            id=shorten(area),
            year=year,
        )
        return replace(problem, file=place, row=None)


def rows_of(file: str, numbers: Iterable[int]) -> str:
    """
    >>> rows_of("art.csv", [7]), rows_of("art.csv", [7, 8, 9, 20])
    ('art.csv, row 7', 'art.csv, rows 7-9, 20')
    """
    distinct = set(numbers)
    runs = listing(year_spans(distinct).split(", "))
    return plural("{file}, row {rows}", "{file}, rows {rows}", len(distinct), file=file, rows=runs)
