"""Each leaf's people by sex and five-year band, as shares of those aged 15-49."""

from functools import reduce

import numpy as np
import pandas as pd

from data.bundled import read_age_structure
from data.study.cohorts import default_parameters
from data.study.schema import Study
from engine.inputs.by_group import adult_rows
from engine.inputs.hierarchy import Hierarchy
from engine.inputs.yearly import YEARS, at_year_end, column, interpolate
from engine.models.cohorts.ages import BAND, BANDS, to_bands, to_single_ages
from engine.models.cohorts.model import AGES, FIRST_AGE, SEXES, UNDER_50

BANDS_UNDER_50 = UNDER_50 // BAND
SMALLEST_FACTOR = 0.01  # a band with nobody in it would lose every cohort that passes through


class Structure:
    """Arrays are [year, sex, band]. Leaves without rows of their own share their parent's."""

    def __init__(self, country: Study, areas: Hierarchy, people: np.ndarray) -> None:
        rows = adult_rows(country.by_group["population"]).dropna(subset="population")
        rows_of = rows.groupby(areas.ids.get_indexer(rows["area_id"])).indices
        totals = areas.members @ people
        shares = {-1: _assumed(country, areas.ids[areas.top])}
        for area in np.argsort(areas.level, kind="stable"):
            shares[area] = shares[areas.parent[area]]
            if area in rows_of:
                shares[area] = _fitted(shares[area], rows.iloc[rows_of[area]], totals[area])
        self._people, self.leaves = people, [shares[leaf] for leaf in range(areas.leaf_count)]
        if areas.top in rows_of and len(rows_of) > 1:
            for _ in range(2):
                factor = shares[areas.top] / self.of(np.arange(areas.leaf_count))
                self.leaves = [_normalised(own * factor) for own in self.leaves]
        self.differs = len(rows_of) > (areas.top in rows_of)  # between leaves

    def of(self, leaves: np.ndarray) -> np.ndarray:
        """That of those leaves together."""
        if len({id(self.leaves[leaf]) for leaf in leaves}) == 1:
            return self.leaves[leaves[0]]
        people = (self.leaves[i] * self._people[i, :, None, None] for i in leaves)
        return _normalised(reduce(np.add, people))


def by_single_age(structure: np.ndarray, people: np.ndarray) -> np.ndarray:
    """[year, sex, age] at year end, from the people aged 15-49 at mid-year."""
    years = min(len(structure), len(people))
    return to_single_ages(at_year_end(structure[:years] * people[:years, None, None], axis=0))


def _assumed(country: Study, country_id: str) -> np.ndarray:
    """UN WPP's ages, split by sex as in the cohort model's parameters."""
    table = read_age_structure(country_id).clip(lower=1)
    bands = np.column_stack([np.interp(YEARS, table.index, table[band]) for band in table])
    own = country.cohorts.get(country_id, default_parameters()).share_female_by_age
    women = np.array(own or default_parameters().share_female_by_age)
    return _normalised(np.stack([bands * (1 - women), bands * women], axis=1))


def _fitted(inherited: np.ndarray, rows: pd.DataFrame, people: np.ndarray) -> np.ndarray:
    """Brought to the rows in their years; the change is interpolated between, and held outside."""
    years, of_year = np.unique(column(rows["year"].to_numpy(int)), return_inverse=True)
    ages = np.arange(AGES) + FIRST_AGE
    in_ages = (rows[["age_from"]].to_numpy() <= ages) & (ages <= rows[["age_to"]].to_numpy())
    in_sex = np.isin(rows[["sex"]].to_numpy(), "both") | (rows[["sex"]].to_numpy() == SEXES)
    within = in_sex[:, :, None] * (to_bands(1.0 * in_ages) / to_bands(np.ones(AGES)))[:, None]
    expected = (within * inherited[years[of_year]]).sum(axis=(1, 2))
    given, is_young = rows["population"].to_numpy(), rows["age_to"].to_numpy() < 50

    # Rows that cover ages 15-49 give their own total, which may since have been scaled.
    covered, counted = (np.bincount(of_year, is_young * each) for each in (expected, given))
    total = np.where(covered > 0.99, counted, people[years])
    factor, uncovered = np.zeros((years.size, 2, BANDS)), np.ones((years.size, 2, BANDS))
    np.add.at(factor, of_year, within * (given / total[of_year] / expected)[:, None, None])
    np.subtract.at(uncovered, of_year, within)
    uncovered[..., :BANDS_UNDER_50] *= ((1 - counted / total) / np.maximum(1 - covered, 0.01))[
        :, None, None
    ]
    log_factor = np.full((2 * BANDS, YEARS.size), np.nan)
    log_factor[:, years] = (
        np.log(np.maximum(factor + uncovered, SMALLEST_FACTOR)).reshape(years.size, -1).T
    )
    return _normalised(inherited * np.exp(interpolate(log_factor)).T.reshape(inherited.shape))


def _normalised(bands: np.ndarray) -> np.ndarray:
    return bands / bands[..., :BANDS_UNDER_50].sum(axis=(1, 2), keepdims=True)
