"""A checked study, in memory."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from data.formats.grids import TEXT, among
from data.problems import Problem
from data.study.cohorts import CohortParameters
from data.study.groups import GROUP_COLUMNS
from data.study.settings import Settings

TOTAL_ID = "TOTAL"  # the sum over countries, at level -1; no area of a study may have this id
TARGET_QUANTITIES = ("new_infections", "deaths", "plhiv")

# Every table holds `area_id` (text), `year` (integer) and all of these columns.
# Numbers are float64 with NaN for a blank; `source` is text and `final` is boolean.
COLUMNS = {
    "population": ("population", "aged_15", "aged_49", "background_mortality"),
    "prevalence": ("mean", "lower", "upper", "sample_size", "source"),
    "art": ("on_art", "coverage", "final", "lower", "upper", "sample_size", "source"),
    "anc": ("tested", "positive", "already_on_art"),
    "calibration": tuple(q + end for q in TARGET_QUANTITIES for end in ("", "_lower", "_upper")),
}
# The cascade has no rows apart for everyone, so it is found only in `Study.by_group`.
TABLES = COLUMNS | {"cascade": ("aware", "suppressed", "vl_tested", "vl_suppressed")}
# A table needs one of these columns, and a row says nothing without one of them.
MAIN_COLUMNS = {
    "population": ("population",),
    "prevalence": ("mean",),
    "art": ("on_art", "coverage"),
    "anc": ("tested", "positive"),
    "calibration": TARGET_QUANTITIES,
    "cascade": ("aware", "suppressed", "vl_tested"),
}
LABELS = ("source", "final")  # they tell apart the rows of one area and year
NEW_IN_FORMAT_2 = {"art": ("lower", "upper", "sample_size", "source"), "anc": ("already_on_art",)}


def empty_table(kind: str, by_group: bool = False) -> pd.DataFrame:
    types = dict.fromkeys(("area_id", "source", "sex"), TEXT) | {"final": bool}
    types |= dict.fromkeys(("year", "age_from", "age_to"), int)
    columns = ("area_id", "year", *TABLES[kind], *(GROUP_COLUMNS if by_group else ()))
    return pd.DataFrame({column: pd.Series(dtype=types.get(column, float)) for column in columns})


def _no_groups() -> dict[str, pd.DataFrame]:
    return {kind: empty_table(kind, by_group=True) for kind in TABLES}


@dataclass(frozen=True, eq=False)
class Study:
    """Areas and their tables. Tables are sorted by area and year; an absent one is empty.

    `areas` is indexed by `area_id` and holds `area_name`, `area_level`, `parent_area_id`
    ("" for a country), `country_id` and a valid geometry in EPSG:4326.

    The five tables hold the rows for both sexes at ages 15-49, summed from groups where a table of
    counts has no such row. `by_group` holds all other rows, with `sex`, `age_from` and `age_to`.
    There, the groups that have a quantity never overlap within an area, year and source. Counts
    and a country's own coverage stand beside the row for everyone; a survey's shares do not.
    `restated` holds what would count people twice: it is written back, and never fitted.
    """

    settings: Settings
    areas: gpd.GeoDataFrame
    population: pd.DataFrame
    prevalence: pd.DataFrame
    art: pd.DataFrame
    anc: pd.DataFrame
    calibration: pd.DataFrame
    warnings: tuple[Problem, ...] = ()
    folder: Path | None = None
    by_group: Mapping[str, pd.DataFrame] = field(default_factory=_no_groups)
    cohorts: Mapping[str, CohortParameters] = field(default_factory=dict)
    restated: Mapping[str, pd.DataFrame] = field(default_factory=_no_groups)

    @cached_property
    def countries(self) -> list[str]:
        return sorted(self.areas.index[self.areas["area_level"] == 0])

    @cached_property
    def leaves(self) -> list[str]:
        """The areas that are fitted: those with nothing below them."""
        return sorted(set(self.areas.index) - set(self.areas["parent_area_id"]))

    def only(self, countries: Iterable[str]) -> "Study":
        """The same study cut down to some of its countries."""
        areas = self.areas[self.areas["country_id"].isin(list(countries))]

        def within(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
            return {
                name: table[among(table["area_id"], areas.index)].reset_index(drop=True)
                for name, table in tables.items()
            }

        return replace(
            self,
            areas=areas,
            cohorts={area: own for area, own in self.cohorts.items() if area in areas.index},
            by_group=within(self.by_group),
            restated=within(self.restated),
            **within({name: getattr(self, name) for name in COLUMNS}),
        )
