"""The results of Spectrum's uncertainty analysis (`.DPUAD`): bounds as ratios to the estimate."""

import csv
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from data.importers.spectrum.blocks import to_date, to_grid

MASTER_IDS = {"66": "plhiv", "68": "new_infections", "70": "deaths"}  # all at ages 15-49
ENDS = {"Low": "lower", "High": "upper"}
BOTH_SEXES = "0"
FIRST_RATIO = 5  # the column, from 0
LARGEST_RATIO = 100
MAX_BYTES = 20_000_000  # fifty times a real one


@dataclass(frozen=True, eq=False)
class Uncertainty:
    ratios: dict[tuple[str, str], np.ndarray]  # by quantity and end, for the file's years
    analysed: date | None


def read_uncertainty(content: bytes, years: pd.RangeIndex) -> Uncertainty | None:
    """None if the ratios are not all there. A year without a sound one has NaN."""
    lines = content[:MAX_BYTES].decode("utf-8-sig", "replace").splitlines()
    try:
        rows = [row for row in csv.reader(lines) if len(row) > 2]
    except csv.Error:
        return None
    headed = {row[0]: row for row in reversed(rows)}
    heading = headed.get("Master ID", [])[FIRST_RATIO:]
    columns = to_grid([heading], len(heading))[0]
    ratios, quantity = {}, None
    for row in rows:
        quantity = MASTER_IDS.get(row[0]) if row[0] else quantity
        if quantity and len(row) > FIRST_RATIO and row[3] == BOTH_SEXES and row[4] in ENDS:
            given = pd.Series(to_grid([row[FIRST_RATIO:]], len(columns))[0], columns)
            given = given[given.between(0, LARGEST_RATIO) & ~given.index.duplicated()]
            # An estimate may lie just outside the analysis's percentiles.
            given = given.clip(upper=1) if row[4] == "Low" else given.clip(lower=1)
            ratios[quantity, ENDS[row[4]]] = given.reindex(years).to_numpy()
    if len(ratios) < len(MASTER_IDS) * len(ENDS) or np.isnan(list(ratios.values())).all():
        return None
    day = to_grid([headed.get("Process Date", [])[2:]], 1)[0, 0]
    return Uncertainty(ratios, to_date(day))
