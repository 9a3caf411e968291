"""Knowledge of status and viral load results, as entered in a Spectrum file."""

from contextlib import suppress

import numpy as np
import pandas as pd

from data.importers.spectrum.blocks import Blocks
from data.importers.spectrum.counts import SEXES, Counts, on_31_december
from data.problems import InputError

OLDER_LAYOUT_FROM = 2010  # before "MV4", these blocks start in this year, one column further on


def read_cascade(
    results: Blocks, counts: Counts, years: pd.RangeIndex, at_year_end: bool
) -> pd.DataFrame:
    """People aged 15 and over at year end, indexed by `sex` and `year`. NaN where not entered."""
    plhiv = on_31_december(counts["plhiv"].sum(axis=1), at_year_end)
    aware = _entered(results, "KnowledgeOfStatusInput", 3, years)[1:]
    # Spectrum also takes percentages. No programme knows of only 100 in 10,000 people with HIV.
    aware = np.where((aware <= 100) & (plhiv > 10_000), aware / 100 * plhiv, aware)
    loads = _entered(results, "ViralSuppressionInput", 9, years).reshape(3, 3, -1)[1:]
    columns = {
        "plhiv": plhiv,
        "aware": aware,
        "vl_tested": loads[:, 1],
        "vl_suppressed": loads[:, 2],
    }
    index = pd.MultiIndex.from_product([SEXES, years], names=["sex", "year"])
    return pd.DataFrame({name: cells.ravel() for name, cells in columns.items()}, index)


def _entered(results: Blocks, block: str, rows: int, years: pd.RangeIndex) -> np.ndarray:
    cells = np.full((rows, len(years)), np.nan)
    with suppress(InputError):  # the oldest files have neither layout
        if results.has(f"{block} MV4"):
            cells = results.grid(f"{block} MV4", 2, rows, len(years))
        else:
            older = pd.DataFrame(results.grid(f"{block} MV", 2, rows, len(years))[:, 1:])
            older.columns += OLDER_LAYOUT_FROM
            cells = older.reindex(columns=years).to_numpy()
    return np.where(cells > 0, cells, np.nan)  # both 0 and -9999 stand for nothing entered
