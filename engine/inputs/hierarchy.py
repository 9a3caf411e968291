"""One country's areas as arrays: what lies within what, and what lies beside what."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from data.study.schema import Study
from engine.inputs.neighbours import adjacency
from engine.inputs.yearly import YEARS

COUNTRY, PROVINCE, DISTRICT = 0, 1, 2
SOURCE_NAMES = ("national", "province", "district")  # by level


class Hierarchy:
    """Areas are numbered with the leaves first, in the study's order, then the larger areas."""

    def __init__(self, country: Study) -> None:
        if len(country.countries) != 1:
            raise ValueError("Expected a study of one country; cut it down with Study.only.")
        larger = sorted(set(country.areas.index) - set(country.leaves))
        self._areas = country.areas.loc[country.leaves + larger]
        self.ids: pd.Index = self._areas.index
        self.names: list[str] = self._areas["area_name"].tolist()
        self.level: np.ndarray = self._areas["area_level"].to_numpy(dtype=int)
        self.parent: np.ndarray = self.ids.get_indexer(self._areas["parent_area_id"])  # top: -1
        self.leaf_count = len(country.leaves)
        self.top = int(np.flatnonzero(self.level == COUNTRY)[0])

    def at_level(self, level: int) -> np.ndarray:
        return np.flatnonzero(self.level == level)

    @cached_property
    def members(self) -> sparse.csr_array:
        """[area, leaf]: 1 where the area is that leaf or contains it."""
        leaves = np.arange(self.leaf_count)
        areas, pairs = leaves, []
        while areas.size:
            pairs.append((areas, leaves))
            inner = self.parent[areas] >= 0
            areas, leaves = self.parent[areas[inner]], leaves[inner]
        rows, columns = np.concatenate(pairs, axis=1)
        return sparse.csr_array((np.ones(rows.size), (rows, columns)))

    @cached_property
    def neighbours(self) -> sparse.csr_array:
        """[leaf, leaf]: 1 for neighbours."""
        return adjacency(self._areas.geometry.to_numpy()[: self.leaf_count])

    def finest_level(self, among: np.ndarray) -> np.ndarray:
        """For each leaf, the level of the smallest of those areas that holds it, else -1."""
        chosen = np.isin(np.arange(self.ids.size), among)
        depth = self.members * np.where(chosen, self.level + 1, 0)[:, None]
        return depth.max(axis=0).toarray().astype(int) - 1

    def of_ancestor(self, values: np.ndarray, level: int) -> np.ndarray:
        """For each leaf, the yearly row of the area at `level` that contains it, else NaN."""
        areas = self.at_level(level)
        area, leaf = self.members[areas].nonzero()
        rows = np.full((self.leaf_count, values.shape[1]), np.nan)
        rows[leaf] = values[areas[area]]
        return rows

    def yearly(self, table: pd.DataFrame, name: str) -> np.ndarray:
        """One column of a study table as [area, year]."""
        rows = table[table[name].notna()]
        values = np.full((self.ids.size, YEARS.size), np.nan)
        years = rows["year"].to_numpy(dtype=int) - YEARS[0]
        values[self.ids.get_indexer(rows["area_id"]), years] = rows[name].to_numpy(dtype=float)
        return values
