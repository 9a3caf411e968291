"""Read the UNAIDS estimates workbook, or its sheets as CSV."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from data.formats.cells import Table
from data.formats.grids import read_grids
from data.importers.unaids.cells import read_cells, rounding_steps
from data.importers.unaids.headings import BOUNDS, HEADINGS, Column, find_column, headed_columns
from data.importers.unaids.unrounding import Country
from data.messages import Message, message, shorten
from data.problems import InputError, Problem, Report

HEADER_ROWS = 30
KEY_COLUMNS = 5  # the year, the code and the name are among these first ones, with no headings
SHEET_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
_YEAR, _CODE = r"(1[ ,.]?9|2[ ,.]?0)[0-9]{2}([.,]0+)?", "[A-Z]{3}"
_FIGURE = re.compile(r"[<>]?[0-9][0-9 .,]*m?|\.\.\.")
_HIGHEST_RATE, _HIGHEST_SHARE = 0.9, 2  # coverage can pass 100% where PLHIV is underestimated

_Parts = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Workbook:
    """The tables of `Country`, indexed by ISO3 code and year."""

    name: str
    edition_year: int | None
    figures: pd.DataFrame
    limits: pd.DataFrame
    floors: pd.DataFrame
    steps: pd.DataFrame

    @property
    def edition(self) -> Message:
        if self.edition_year is None:
            return message("UNAIDS estimates")
        return message("UNAIDS {year} estimates", year=self.edition_year)

    @cached_property
    def countries(self) -> set[str]:
        return set(self.figures.index.get_level_values(0))

    @cached_property
    def last_year(self) -> int:
        stated = self.figures["prevalence"].fillna(self.limits["prevalence"]).dropna()
        return int((stated if len(stated) else self.figures).index.get_level_values(1).max())

    def country(self, code: str) -> Country:
        return self._by_country[code]

    @cached_property
    def _by_country(self) -> dict[str, Country]:
        tables = (self.figures, self.limits, self.floors, self.steps)
        return {code: Country(*(table.loc[code] for table in tables)) for code in self.countries}


@dataclass(frozen=True, eq=False)
class _Sheet:
    name: str
    top: pd.DataFrame
    columns: list[Column]
    body: pd.DataFrame  # the rows of the countries wanted
    keys: pd.DataFrame  # their `code` and `year`


def read_workbook(path: Path, countries: Collection[str] | None = None) -> Workbook:
    """Read a workbook or a folder of its sheets. Only the cells of `countries` are looked at.

    Each quantity comes from the first sheet that has it: later ones repeat it.
    """
    name = path.resolve().name
    faults = Report()
    found: dict[str, _Parts] = {}
    editions: dict[int, str] = {}
    for sheet in _sheets(path, countries, faults):
        if stated := re.search(r"UNAIDS (\d{4}) estimates", " ".join(sheet.top.to_numpy().ravel())):
            editions[int(stated[1])] = sheet.name
        for quantity, heading in HEADINGS.items():
            if quantity not in found and (at := find_column(sheet.columns, heading)) is not None:
                found[quantity] = _read_quantity(sheet, at, quantity, faults)
    if len(editions) > 1:
        first, *_, second = editions.values()
        cause = message(
            "{first} and {second} are of different editions.", first=first, second=second
        )
        raise InputError(Problem(name, cause, message("Keep the sheets of one edition.")))
    remedy = message(
        'Give the workbook "HIV estimates with uncertainty bounds" of UNAIDS, in English, or a '
        "folder that holds its sheets of estimates and of treatment as CSV."
    )
    for quantity, heading in HEADINGS.items():
        if heading.example and quantity not in found:
            cause = message('No sheet has a column like "{heading}".', heading=heading.example)
            faults.fail(name, cause, remedy)
    # A repeated row is met in each of its quantities.
    faults.errors = list(dict.fromkeys(faults.errors))
    faults.raise_errors()
    columns = [quantity + end for quantity in HEADINGS for end in ("", *BOUNDS)]
    figures, limits, steps = (
        pd.concat(part, axis=1).sort_index().reindex(columns=columns)
        for part in zip(*found.values(), strict=True)
    )
    below, above = limits.where(limits > 0), -limits.where(limits < 0)
    return Workbook(name, next(iter(editions), None), figures, below, above, steps)


def _sheets(path: Path, countries: Collection[str] | None, faults: Report) -> Iterator[_Sheet]:
    files = [path]
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in SHEET_ENDINGS)
        files = [file for file in files if file.name[0] not in ".~"]
    for file in files:
        for title, grid in read_grids(file, file.name).items():
            name = message('{file}, sheet "{sheet}"', file=file.name, sheet=shorten(title))
            if sheet := _sheet(grid, name if title else file.name, countries, faults):
                yield sheet


def _sheet(
    grid: pd.DataFrame, name: str, countries: Collection[str] | None, faults: Report
) -> _Sheet | None:
    """None unless the sheet has rows of years and countries."""
    left = grid.iloc[:, :KEY_COLUMNS]
    if left.empty:
        return None
    is_year = left.apply(lambda cells: cells.str.fullmatch(_YEAR))
    is_code = left.apply(lambda cells: cells.str.fullmatch(_CODE))
    year, code = is_year.sum().idxmax(), is_code.sum().idxmax()
    if not (is_year[year] & is_code[code]).any():
        return None
    has_figure = grid.head(2 * HEADER_ROWS).iloc[:, 3:].map(_FIGURE.fullmatch).any(axis=1)
    first = ((is_year[year] & is_code[code]) | has_figure).idxmax()
    top, body = grid.loc[: first - 1].tail(HEADER_ROWS), grid.loc[first:]
    # Titles stand over the year, the code and the name. Regions have no three-letter code.
    columns = headed_columns(top.loc[:, max(year, code) + 1 :])
    codes = body[code].str.upper()
    wanted = is_code[code].loc[first:] if countries is None else codes.isin(list(countries))
    if max(year, code) + 1 in body:
        _check_codes(Table(name, body, faults), codes, body[max(year, code) + 1], wanted)
    body = body[wanted]
    years = Table(name, body[[year]].set_axis(["year"], axis=1), faults).years()
    return _Sheet(name, top, columns, body, pd.DataFrame({"code": codes[wanted], "year": years}))


def _check_codes(table: Table, codes: pd.Series, names: pd.Series, wanted: pd.Series) -> None:
    """A slip in a code would drop that year in silence; the name beside it shows whose it is."""
    named = wanted & names.str.contains("[A-Za-z]{4}")
    meant = names.map(dict(zip(names[named], codes[named], strict=True)))
    table.fail(
        meant.notna() & ~wanted,
        message('The code of {country} is "{cell}" in this row.', country=names, cell=codes),
        message("Write {code}, as in its other rows.", code=meant),
    )


def _read_quantity(sheet: _Sheet, at: int, quantity: str, faults: Report) -> _Parts:
    heading, column = HEADINGS[quantity], sheet.columns[at]
    shown = shorten(column.heading, 100)
    per = heading.per or _unit(column, sheet.name)
    positions = {quantity: column.position}
    if heading.bounded:
        beside = sheet.columns[at + 1 : at + 3]
        in_order = len(beside) == 2 and all(map(Column.is_bound, beside, BOUNDS.values()))
        if column.is_bound() or not in_order:
            cause = message(
                '"{heading}" is not followed by its low and high estimates.', heading=shown
            )
            remedy = message("Keep the columns as UNAIDS has them.")
            raise InputError(Problem(sheet.name, cause, remedy, column.row))
        positions |= {quantity + end: c.position for end, c in zip(BOUNDS, beside, strict=True)}

    cells = sheet.body[list(positions.values())].set_axis(list(positions), axis=1)
    keys = sheet.keys
    table = Table(sheet.name, keys.join(cells), faults, delimiter=",")  # trimmed text already
    repeated = keys.duplicated() & keys["year"].notna()
    table.fail(
        repeated & ~table.cells.duplicated() if repeated.any() else repeated,
        message(
            "{code} in {year} is also in an earlier row, with other figures.",
            code=keys["code"],
            year=keys["year"],
        ),
        message("Keep one of the two."),
    )
    highest = _HIGHEST_RATE if re.search("prevalence|incidence", quantity) else _HIGHEST_SHARE
    parsed = {c: read_cells(table, c, shown, per, highest) for c in positions}
    figures, limits = (pd.DataFrame({c: pair[i] for c, pair in parsed.items()}) for i in (0, 1))
    if heading.bounded:
        table.fail(
            figures[f"{quantity}_lower"] > figures[f"{quantity}_upper"],
            message(
                'The low estimate of "{heading}" is above the high one for {code}.',
                heading=shown,
                code=keys["code"],
            ),
            message("Check that they are not swapped."),
        )
    steps = rounding_steps(figures, keys["code"], per).to_frame(quantity)
    kept = keys["year"].notna() & ~repeated
    index = pd.MultiIndex.from_frame(keys[kept].astype({"year": int}))
    return figures[kept].set_axis(index), limits[kept].set_axis(index), steps[kept].set_axis(index)


def _unit(column: Column, name: str) -> int:
    if stated := re.search(r"\bper (1 ?000|100)\b(?! 000)", column.folded):
        return int(stated[1].replace(" ", ""))
    cause = message(
        '"{heading}" does not say whether it is per 100 or per 1000.',
        heading=shorten(column.heading),
    )
    raise InputError(Problem(name, cause, message("Add the unit to the heading."), column.row))
