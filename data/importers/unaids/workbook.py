"""Read the UNAIDS estimates workbook."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from data.formats.grids import read_grids
from data.formats.names import fold
from data.formats.numbers import is_missing, to_numbers
from data.formats.tables import Table
from data.messages import shorten
from data.problems import InputError, Problem, Report
from data.study.values import MAX_PEOPLE

HEADER_ROWS = 30
BOUNDS = {"_lower": r"\blow(er)?\b", "_upper": r"\b(high|upper)\b"}


@dataclass(frozen=True)
class Heading:
    example: str
    pattern: str  # for the folded heading
    per: int | None  # 100 for a percentage; None if the heading says


HEADINGS = {
    "prevalence": Heading("Adult (15-49) prevalence (%)", r"^adults? 15 49 prevalence", 100),
    "incidence": Heading("Adult (15-49) incidence (per 1000)", r"^adults? 15 49 incidence", None),
    "adult_deaths": Heading("AIDS-related deaths in adults (15+)", r"deaths \w+ adults 15\b", 1),
    "adult_plhiv": Heading(
        "Estimated adults (15+) living with HIV", r"^(estimated )?adults 15 living with hiv", 1
    ),
    "adult_infections": Heading(
        "Adults newly infected with HIV", r"^adults( 15)? newly infected", 1
    ),
    "art_coverage": Heading(
        "Percent of adults (15+) living with HIV receiving ART",
        r"^(percent|coverage).* adults 15 .*\bart\b",
        100,
    ),
}


@dataclass(frozen=True, eq=False)
class Workbook:
    """Both tables are indexed by ISO3 code and year, and hold rates as fractions.

    They have a column for each of `HEADINGS`, and for its `_lower` and `_upper` bound. A censored
    cell such as "<500" is NaN in `figures` and 500 in `limits`.
    """

    name: str
    edition: str
    figures: pd.DataFrame
    limits: pd.DataFrame

    @cached_property
    def countries(self) -> set[str]:
        return set(self.figures.index.get_level_values(0))

    @cached_property
    def last_year(self) -> int:
        stated = self.figures["prevalence"].fillna(self.limits["prevalence"]).dropna()
        return int(stated.index.get_level_values(1).max())


def read_workbook(path: Path) -> Workbook:
    """Each quantity comes from the first sheet that has it: later ones repeat it."""
    grids = read_grids(path, path.name)
    faults = Report()
    found: dict[str, tuple[pd.DataFrame, pd.DataFrame]] = {}
    for sheet, grid in grids.items():
        top = grid.head(HEADER_ROWS).astype(object).map(fold)
        places = {q: _find(top, HEADINGS[q].pattern) for q in HEADINGS if q not in found}
        for quantity, place in places.items():
            if place is not None:
                name = f'{path.name}, sheet "{shorten(sheet)}"'
                found[quantity] = _read_quantity(grid, top, place, quantity, name, faults)
    for quantity in (quantity for quantity in HEADINGS if quantity not in found):
        cause = f'No sheet has a column like "{HEADINGS[quantity].example}".'
        remedy = 'Give the workbook "HIV estimates with uncertainty bounds" of UNAIDS, in English.'
        faults.fail(path.name, cause, remedy)
    faults.raise_errors()
    figures, limits = (
        pd.concat(part, axis=1).sort_index() for part in zip(*found.values(), strict=True)
    )
    if figures["prevalence"].isna().all() and limits["prevalence"].isna().all():
        cause = "No row has a year, a three-letter country code and a prevalence."
        raise InputError(Problem(path.name, cause, "Keep the workbook's first three columns."))
    titles = " ".join(next(iter(grids.values())).head(HEADER_ROWS).to_numpy().ravel())
    edition = re.search(r"UNAIDS \d{4} estimates", titles)
    return Workbook(path.name, edition[0] if edition else "UNAIDS estimates", figures, limits)


def _find(top: pd.DataFrame, pattern: str) -> tuple[int, int] | None:
    """The row and column of the first heading that fits and is not that of a bound."""
    for row, *cells in top.itertuples():
        for column, cell in enumerate(cells):
            if re.search(pattern, cell) and not re.search("|".join(BOUNDS.values()), cell):
                return row, column
    return None


def _read_quantity(
    grid: pd.DataFrame,
    top: pd.DataFrame,
    place: tuple[int, int],
    quantity: str,
    name: str,
    faults: Report,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    row, column = place
    heading = shorten(grid.loc[row, column])
    per = HEADINGS[quantity].per or _unit(top.loc[row, column], heading, name, row)
    columns = {quantity: column}
    for offset, (suffix, pattern) in enumerate(BOUNDS.items(), start=1):
        # "Low" and "High" stand in the heading itself, or in the row below it.
        beside = top.reindex(index=[row, row + 1], columns=[column + offset]).fillna("")
        if not re.search(pattern, " ".join(beside.to_numpy().ravel())):
            cause = f'"{heading}" is not followed by its low and high estimates.'
            raise InputError(Problem(name, cause, "Keep the columns as UNAIDS has them.", row))
        columns[quantity + suffix] = column + offset

    body = grid.loc[row + 1 :]
    code_column = _column_of(body.iloc[:, :column], "[A-Z]{3}")
    year_column = _column_of(body.iloc[:, :column], "(19|20)[0-9]{2}")
    body = body[body[code_column].str.fullmatch("[A-Z]{3}")]  # regions have no such code
    cells = body[[code_column, year_column, *columns.values()]]
    table = Table(name, cells.set_axis(["code", "year", *columns], axis=1), faults)
    keys = pd.DataFrame({"code": table.text("code"), "year": table.years()})
    table.fail(
        keys.duplicated() & ~table.cells.duplicated(),
        "{code} in {year} is also in an earlier row, with other figures.",
        "Keep one of the two.",
    )
    parsed = {c: _parse(table, c, heading, per) for c in columns}
    figures, limits = (pd.DataFrame({c: pair[i] for c, pair in parsed.items()}) for i in (0, 1))
    _, lower, upper = (figures[c] for c in columns)
    table.fail(
        lower > upper,
        'The low estimate of "{heading}" is above the high one.',
        "Check that they are not swapped.",
        heading=pd.Series(heading, figures.index),
    )
    kept = keys["year"].notna() & ~keys.duplicated()
    index = pd.MultiIndex.from_frame(keys[kept].astype({"year": int}))
    return figures[kept].set_axis(index), limits[kept].set_axis(index)


def _unit(folded: str, heading: str, name: str, row: int) -> int:
    if stated := re.search(r"\bper (1 ?000|100)\b(?! 000)", folded):
        return int(stated[1].replace(" ", ""))
    cause = f'"{heading}" does not say whether it is per 100 or per 1000.'
    raise InputError(Problem(name, cause, "Add the unit to the heading.", row))


def _column_of(cells: pd.DataFrame, pattern: str) -> int:
    """The workbook leaves its first columns without headings: take the one that fits most."""
    fits = {column: cells[column].str.fullmatch(pattern).sum() for column in cells.columns[:5]}
    return max(fits, key=fits.__getitem__, default=0)


def _parse(table: Table, column: str, heading: str, per: int) -> tuple[pd.Series, pd.Series]:
    """A column's figures, and the limits of its censored cells. ">95" counts as 95."""
    cells = table.text(column)
    censored = cells.str.startswith("<")
    values = to_numbers(cells.str.strip("<>% ")) / per
    # Coverage can pass 100% where PLHIV is underestimated.
    highest = MAX_PEOPLE if per == 1 else 2 if column.startswith("art") else 0.9
    possible = values.between(0, highest) & ~(censored & (values == 0))
    table.fail(
        ~possible & ~is_missing(cells),
        '"{cell}" is not a possible figure under "{heading}".',
        'Give a number, a limit such as "<500", or "..." for none.',
        cell=cells,
        heading=pd.Series(heading, cells.index),
    )
    return values.where(possible & ~censored), values.where(possible & censored)
