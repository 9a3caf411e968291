"""Figures that should agree: an area and those below it, and targets and prevalence."""

from dataclasses import replace

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.messages import message
from data.study.schema import TARGET_QUANTITIES

MISMATCH = 1.5  # an area and the sum of those below it may differ by this factor
_TARGET_MISMATCH = 1.3  # and a target from the bounds of prevalence times population
_FEW = 100  # people: a smaller difference goes unremarked
_GROWTH = 0.027  # a year, to carry a population beyond its own years


class Grid:
    """A study's figures as [area, year], with NaN where there is none."""

    def __init__(self, areas: pd.DataFrame, tables: list[pd.DataFrame]) -> None:
        self.ids = areas.index
        self.level = areas["area_level"].to_numpy()
        self.parent = areas.index.get_indexer(areas["parent_area_id"])
        self.is_leaf = ~np.isin(np.arange(len(areas)), self.parent)
        self.years = np.unique(np.concatenate([rows["year"].to_numpy(int) for rows in tables]))

    def at(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        codes, ids = rows["area_id"].factorize()
        return self.ids.get_indexer(ids)[codes], np.searchsorted(self.years, rows["year"])

    def of(self, rows: pd.DataFrame, column: str) -> np.ndarray:
        grid = np.full((len(self.ids), len(self.years)), np.nan)
        known = rows[rows[column].notna()]
        grid[self.at(known)] = known[column]
        return grid

    def sums(self, own: np.ndarray, deepest_first: bool = False) -> np.ndarray:
        """For each area the sum of the nearest figures below it, or of the deepest ones."""
        sums = np.full_like(own, np.nan)
        for level in (2, 1):
            at = np.flatnonzero(self.level == level)
            first, second = (sums[at], own[at]) if deepest_first else (own[at], sums[at])
            sums[self.parent[at]] = 0
            np.add.at(sums, self.parent[at], np.where(np.isnan(first), second, first))
        return sums

    def carried(self, people: np.ndarray) -> np.ndarray:
        """Populations in every year: steady growth between an area's years, and assumed beyond."""
        trend = _GROWTH * (self.years - self.years[0])
        levels = np.log(people) - trend
        known = ~np.isnan(levels)
        for area in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
            levels[area] = np.interp(self.years, self.years[known[area]], levels[area, known[area]])
        return np.exp(levels + trend)


def check_totals(areas: pd.DataFrame, tables: dict[str, Table]) -> None:
    """Warn of what disagrees, once for each area and quantity."""
    if "population" not in tables or tables["population"].cells.empty:
        return
    grid = Grid(areas, [table.cells for table in tables.values()])
    given = grid.of(tables["population"].cells, "population")
    people = grid.carried(given)
    _check_population(tables["population"], grid, given, people)
    people = np.where(np.isnan(people), grid.sums(people), people)
    if art := tables.get("art"):
        _check_counts(art.without(art.cells["final"]), "on_art", grid)
    prevalence = tables.get("prevalence")
    if prevalence:
        _check_prevalence(prevalence, grid, people)
    if targets := tables.get("calibration"):
        for quantity in TARGET_QUANTITIES:
            _check_counts(targets, quantity, grid)
        if prevalence:
            _check_targets(targets, prevalence.cells, grid, people)


def _apart(first: np.ndarray, second: np.ndarray, factor: float) -> np.ndarray:
    low, high = np.minimum(first, second), np.maximum(first, second)
    return (high > factor * low) & (high - low >= _FEW)


def _once(table: Table, marked: np.ndarray) -> pd.Series:
    """Of each area's marked rows, the last: figures are best known for recent years."""
    return ~table.cells["area_id"].where(marked).duplicated(keep="last") & marked


def _check_population(table: Table, grid: Grid, given: np.ndarray, people: np.ndarray) -> None:
    rows = table.cells
    at = grid.at(rows)
    stated = rows["population"].to_numpy()
    # Growth is only assumed outside the leaves' years, so the nearest years decide.
    leaves = np.where(grid.is_leaf[:, None] & ~np.isnan(given), grid.years, np.nan)
    away = np.maximum(np.nanmin(leaves) - rows["year"], rows["year"] - np.nanmax(leaves)).clip(0)
    nearest = (away == away.groupby(at[0]).transform("min")).to_numpy()
    near, deep = grid.sums(people)[at], grid.sums(people, deepest_first=True)[at]
    parts = np.where(_apart(stated, near, MISMATCH), near, deep)
    table.warn(
        _once(table, nearest & _apart(stated, parts, MISMATCH)),
        message(
            "{area} has {people:,.0f} people in {year}, but the areas below it add up to "
            "{parts:,.0f}.",
            area=rows["area_id"],
            people=rows["population"],
            year=rows["year"],
            parts=pd.Series(parts),
        ),
        message(
            "They are scaled to it. Check that all count people aged 15-49, and not in thousands."
        ),
    )


def _check_counts(table: Table, column: str, grid: Grid) -> None:
    rows = table.cells
    own, at, stated = grid.of(rows, column), grid.at(rows), rows[column].to_numpy()
    near, deep = grid.sums(own)[at], grid.sums(own, deepest_first=True)[at]
    parts = np.where(_apart(stated, near, MISMATCH), near, deep)
    # Where some areas have no figure, those that have one can still be too many.
    some = grid.sums(np.where(grid.is_leaf[:, None], np.nan_to_num(own), own))[at]
    parts = np.where(np.isnan(parts) & (some > stated), some, parts)
    table.warn(
        _once(table, _apart(stated, parts, MISMATCH)),
        message(
            "{column} of {area} is {total:,.0f} in {year}, but the areas below it add up to "
            "{parts:,.0f}.",
            column=column,
            area=rows["area_id"],
            total=rows[column],
            year=rows["year"],
            parts=pd.Series(parts),
        ),
        message(
            "Check that all count the same ages, and that no area is missing or counted twice."
        ),
    )


def _bounds(rows: pd.DataFrame) -> pd.DataFrame:
    """Prevalence with bounds in every row: its own, or those of its sample."""
    mean, size = rows["mean"], rows["sample_size"]
    margin = (2 * np.sqrt(mean * (1 - mean) / size) + 2 / size).fillna(0)
    return rows.assign(
        lower=rows["lower"].fillna((mean - margin).clip(lower=0)),
        upper=rows["upper"].fillna(mean + margin),
    )


def _check_prevalence(table: Table, grid: Grid, people: np.ndarray) -> None:
    if grid.is_leaf[grid.at(table.cells)[0]].all():
        return
    rows = _bounds(table.cells)
    at, leaves = grid.at(rows), np.where(grid.is_leaf[:, None], people, np.nan)
    people = np.where(grid.is_leaf[:, None], people, grid.sums(leaves))
    mean, lower, upper = (
        (grid.sums(grid.of(rows, column) * people) / people)[at]
        for column in ("mean", "lower", "upper")
    )
    apart = (rows["lower"] > MISMATCH * upper) | (lower > MISMATCH * rows["upper"])
    replace(table, cells=rows).warn(
        _once(table, apart.to_numpy()),
        message(
            "Prevalence in {area} is {mean:.1%} in {year}, but {parts:.1%} in the areas below it.",
            area=rows["area_id"],
            mean=rows["mean"],
            year=rows["year"],
            parts=pd.Series(mean),
        ),
        message("Check that all are for the same ages, and in the same unit."),
    )


def _check_targets(table: Table, prevalence: pd.DataFrame, grid: Grid, people: np.ndarray) -> None:
    rows, prevalence = table.cells, _bounds(prevalence)
    at = grid.at(rows)

    def infected(column: str) -> np.ndarray:
        own = grid.of(prevalence, column) * people
        known = pd.DataFrame(np.where(np.isnan(own), grid.sums(own), own), columns=grid.years)
        yearly = known.reindex(columns=range(grid.years[0], grid.years[-1] + 1))
        # Prevalence moves slowly, so a survey also speaks for the two years on either side.
        return yearly.ffill(axis=1, limit=2).bfill(axis=1, limit=2)[grid.years].to_numpy()[at]

    mean, lower, upper = map(infected, ("mean", "lower", "upper"))
    for quantity in TARGET_QUANTITIES:
        target = rows[quantity].to_numpy()
        least = lower if quantity == "plhiv" else 0
        most = upper if quantity == "plhiv" else upper / 2  # a year's flow is far below the stock
        table.warn(
            _once(table, _apart(target, np.clip(target, least, most), _TARGET_MISMATCH)),
            message(
                "{column} of {area} is {target:,.0f} in {year}, but prevalence and population "
                "give {plhiv:,.0f} people with HIV.",
                column=quantity,
                area=rows["area_id"],
                target=rows[quantity],
                year=rows["year"],
                plhiv=pd.Series(mean),
            ),
            message("Results are scaled to it. Check that it is for this area and for ages 15-49."),
        )
