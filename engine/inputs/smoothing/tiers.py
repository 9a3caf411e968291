"""Observations sorted into the three tiers of a `NestedNormal`: leaves, provinces, country."""

import numpy as np
import pandas as pd

from engine.inputs.hierarchy import PROVINCE, Hierarchy
from engine.inputs.smoothing.nested_normal import Batch
from engine.inputs.yearly import column

BATCH_SIZE = 128  # leaves whose arrays are held at once
COVERED = 0.9  # a total is redundant once its parts hold this share of its population


class Tiers:
    """Leaves that lie in no province share one unobserved stand-in for it.

    Rows have `area`, `step` (the year, from the model's first), `bias` and `antenatal`. The share
    `lasting` of a row's error variance is shared with the area's other rows of the same `memory`,
    which is its correlation after a year. A `smoothness` of 1 makes that AR(1), and one near 2 a
    slow drift.
    """

    def __init__(self, areas: Hierarchy, rows: pd.DataFrame) -> None:
        parents, self.province = np.unique(areas.parent[: areas.leaf_count], return_inverse=True)
        self.sizes = areas.leaf_count, parents.size, 1
        area = rows["area"].to_numpy()
        tier = np.select([area < areas.leaf_count, areas.level[area] == PROVINCE], [0, 1], 2)
        place = np.choose(tier, [area, np.searchsorted(parents, area), 0])
        self.rows = rows.assign(tier=tier, place=place)

        # Leaves with as many rows go together, so that few slots stay unused.
        counts = np.bincount(area, minlength=areas.ids.size)[: areas.leaf_count]
        order = np.lexsort((self.province, counts))
        chunks = np.split(order, range(BATCH_SIZE, order.size, BATCH_SIZE))
        self.leaves = [self._batch(0, chunk) for chunk in chunks]
        self.provinces = self._batch(1, np.arange(parents.size))
        self.country = self._batch(2, np.arange(1))

    def _batch(self, tier: int, places: np.ndarray) -> Batch:
        rows = self.rows[(self.rows["tier"] == tier) & self.rows["place"].isin(places)]
        slot = rows.groupby("place").cumcount().to_numpy()
        area = pd.Index(places).get_indexer(rows["place"])

        def spread(values: pd.Series | pd.Index) -> np.ndarray:
            table = np.zeros((places.size, slot.max(initial=-1) + 1), dtype=values.dtype)
            table[area, slot] = values
            return table

        year, lasting, memory = (spread(rows[name]) for name in ("step", "lasting", "memory"))
        together = np.sqrt(lasting[:, :, None] * lasting[:, None, :])
        together *= memory[:, :, None] == memory[:, None, :]
        apart = np.abs(year[:, :, None] - year[:, None, :]) ** spread(rows["smoothness"])[..., None]
        errors = together * memory[:, :, None] ** apart
        errors += np.eye(year.shape[1]) * (1 - lasting[:, :, None])
        used = spread(rows["place"].isin(places))
        bias, antenatal = spread(rows["bias"]), spread(rows["antenatal"])
        return Batch(places, spread(rows.index), used, year, bias, antenatal, errors)


def totals_beside_parts(
    rows: pd.DataFrame, keys: list[str], areas: Hierarchy, people: np.ndarray
) -> pd.Index:
    """Rows for a larger area that count the same people as its parts' of that year and `keys`."""
    redundant = pd.Series(False, rows.index)
    for _, survey in rows.groupby([*keys, "year"]):
        area = survey["area"].to_numpy()
        weight = people[:, column(survey["year"].iloc[0])]
        for level in np.unique(areas.level[area])[:-1]:
            in_parts = areas.members[area[areas.level[area] > level]].sum(axis=0) > 0
            at_level = areas.level[area] == level
            totals = areas.members[area[at_level]]
            covered = totals @ (weight * in_parts) >= COVERED * (totals @ weight)
            redundant[survey.index[at_level]] = covered
    return rows.index[redundant]
