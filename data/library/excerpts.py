"""The row of a user's file that a problem is about."""

import re
from contextlib import suppress
from dataclasses import dataclass

from data.formats.grids import read_grids
from data.library.drafts import Draft
from data.library.recognising import header_row
from data.messages import Message, shorten
from data.problems import InputError, Problem

LARGEST_QUOTED_BYTES = 30_000_000
MOST_COLUMNS = 14


@dataclass(frozen=True)
class Excerpt:
    row: int
    headings: list[str]
    cells: list[str]
    column: int | None  # the one at fault, if the problem names it


def excerpts(draft: Draft, problems: list[Problem]) -> dict[Problem, Excerpt]:
    found = {}
    for item in draft.record.items:
        path = draft.folder / item.file
        rows = {each: row for each in problems if (row := _row_in(item.name, each))}
        if not rows or not item.is_table or path.stat().st_size > LARGEST_QUOTED_BYTES:
            continue
        with suppress(InputError):
            grids = read_grids(path, item.file)
            tables = [grid for sheet, grid in grids.items() if item.sheet in (None, sheet)]
            if len(tables := [grid for grid in tables if header_row(grid)]) != 1:
                continue  # better no row than one of another sheet
            grid = tables[0].iloc[:, :MOST_COLUMNS]
            headings = list(map(shorten, grid.loc[header_row(tables[0])]))
            for problem, row in rows.items():
                if row in grid.index:
                    cells = list(map(shorten, grid.loc[row]))
                    found[problem] = Excerpt(row, headings, cells, _column(problem, headings))
    return found


def _row_in(name: str, problem: Problem) -> int | None:
    if problem.row is not None:
        return problem.row if problem.file == name else None
    # An importer names the rows within the place, as in "art.csv, rows 7-9, for Dedza in 2020".
    place: object = problem.file
    while isinstance(place, Message):
        if "rows" in place.values and place.values.get("file") == name:
            return int(re.findall("[0-9]+", place.values["rows"])[0])
        place = place.values.get("file")
    return None


def _column(problem: Problem, headings: list[str]) -> int | None:
    causes, names = [problem.cause], [heading.lower() for heading in headings]
    for cause in causes:
        values = getattr(cause, "values", {})
        if values.get("column") in names:
            return names.index(values["column"])
        causes += [part for part in values.values() if isinstance(part, Message)]
    return None
