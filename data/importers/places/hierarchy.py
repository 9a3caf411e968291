"""A Naomi hierarchy of up to six levels, cut down to country, provinces and districts."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import pandas as pd

from data.messages import Message, joined, message, plural, shorten
from data.problems import InputError, Problem


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """All of Naomi's areas, indexed by id, and the levels that the study keeps (0 comes first)."""

    areas: gpd.GeoDataFrame
    kept_levels: tuple[int, ...]

    @cached_property
    def country(self) -> str:
        return str(self.areas.index[self.areas["area_level"] == 0][0])

    @cached_property
    def kept(self) -> pd.Index:
        return self.areas.index[self.areas["area_level"].isin(self.kept_levels)]

    @cached_property
    def ancestors(self) -> dict[str, list[str]]:
        """Each area's ancestors, parent first."""
        found: dict[str, list[str]] = {}
        for area, parent in self.areas.sort_values("area_level")["parent_area_id"].items():
            found[area] = [parent, *found[parent]] if parent else []
        return found

    def study_areas(self) -> gpd.GeoDataFrame:
        areas = self.areas.loc[self.kept, ["area_name", "area_level", "geometry"]]
        areas["area_level"] = areas["area_level"].map(self.kept_levels.index)
        areas["parent_area_id"] = [
            next((above for above in self.ancestors[area] if above in self.kept), "")
            for area in self.kept
        ]
        return areas.reset_index()

    def add_up(self, counts: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        """Move counts, indexed by `area_id` and other keys, from dropped levels to kept ones.

        An area's own row beats the sum of its parts. Also returns the areas whose parts could not
        be added because some of them are missing.
        """
        others = [key for key in counts.index.names if key != "area_id"]
        parts_in = self.areas["parent_area_id"].value_counts()
        incomplete: list[str] = []
        for level in sorted(set(self.areas["area_level"]) - set(self.kept_levels), reverse=True):
            ids = counts.index.get_level_values("area_id")
            dropped = ids.map(self.areas["area_level"]) == level
            parts, counts = counts[dropped].reset_index(), counts[~dropped]
            parts["area_id"] = parts["area_id"].map(self.areas["parent_area_id"])
            groups = parts.groupby(["area_id", *others])
            sums = groups.sum()
            parents = sums.index.get_level_values("area_id")
            complete = groups.size().to_numpy() == parts_in[parents].to_numpy()
            new = ~sums.index.isin(counts.index)
            incomplete += list(parents[new & ~complete])
            counts = pd.concat([counts, sums[new & complete]])
        return counts.sort_index(), incomplete

    def finest(self, rows: pd.DataFrame, key: str) -> pd.DataFrame:
        """The rows that have no row below them with the same `key`, so nobody counts twice."""
        pairs = list(zip(rows["area_id"], rows[key], strict=True))
        covered = {(above, value) for area, value in pairs for above in self.ancestors[area]}
        return rows.loc[[pair not in covered for pair in pairs]]


def describe_levels(areas: pd.DataFrame) -> dict[int, Message]:
    """Each level in words: "level 2 (Zone, 5 areas)"."""
    described = {}
    for level, group in areas.groupby("area_level"):
        label = shorten(next(iter(group["area_level_label"].dropna()), ""))
        size = plural("{count} area", "{count} areas", len(group))
        facts = joined([label, size], ", ")
        described[int(level)] = message("level {level} ({facts})", level=int(level), facts=facts)
    return described


def choose_levels(
    areas: pd.DataFrame, file: str, populated: int, province: int | None, district: int | None
) -> tuple[int, ...]:
    """The levels to keep. By default provinces are level 1, and districts the level `populated`."""
    district = populated if district is None else district
    if province is None:
        levels = tuple(sorted({0, min(1, district), district}))
    else:
        levels = (0, province, district)
    described = describe_levels(areas)
    if not set(levels) <= set(described) or list(levels) != sorted(set(levels)):
        cause = message("A study cannot have districts at level {district}.", district=district)
        if province is not None:
            cause = message(
                "A study cannot have provinces at level {province} and districts at level "
                "{district}.",
                province=province,
                district=district,
            )
        remedy = message(
            "Choose a province level above 0 and a larger district level from: {levels}.",
            levels=joined(described.values(), ", "),
        )
        raise InputError(Problem(file, cause, remedy))
    return levels
