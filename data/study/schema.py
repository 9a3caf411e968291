"""A checked study, in memory."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import pandas as pd

from data.formats.grids import among
from data.problems import Problem
from data.study.settings import Settings

TOTAL_ID = "TOTAL"  # the sum over countries, at level -1; no area of a study may have this id
TARGET_QUANTITIES = ("new_infections", "deaths", "plhiv")

# Every table holds `area_id` (text), `year` (integer) and all of these columns.
# Numbers are float64 with NaN for a blank; `source` is text and `final` is boolean.
COLUMNS = {
    "population": ("population", "aged_15", "aged_49", "background_mortality"),
    "prevalence": ("mean", "lower", "upper", "sample_size", "source"),
    "art": ("on_art", "coverage", "final"),
    "anc": ("tested", "positive"),
    "calibration": tuple(q + end for q in TARGET_QUANTITIES for end in ("", "_lower", "_upper")),
}


@dataclass(frozen=True, eq=False)
class Study:
    """Areas and their tables. Tables are sorted by area and year; an absent one is empty.

    `areas` is indexed by `area_id` and holds `area_name`, `area_level`, `parent_area_id`
    ("" for a country), `country_id` and a valid geometry in EPSG:4326.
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
        tables = {name: getattr(self, name) for name in COLUMNS}
        kept = {
            name: table[among(table["area_id"], areas.index)].reset_index(drop=True)
            for name, table in tables.items()
        }
        return replace(self, areas=areas, **kept)
