"""Edits in the numbers for ages 15+ that a programme holds. The model counts ages 15-49."""

import numpy as np
import pandas as pd

from engine.edits import ArtEdit
from engine.groups.group import YOUNGER
from engine.groups.means import younger_total
from engine.groups.parts import YEAR_END
from engine.inputs.by_group import shift_odds
from engine.results.treatment import for_all_adults

FULL = 0.99  # of coverage, beyond which odds mean nothing


def as_15_49(edit: ArtEdit, art: pd.DataFrame, means: np.ndarray) -> ArtEdit:
    """Older people keep their odds of being treated, over younger ones'. `art` is unedited."""
    adults = for_all_adults(art, means)

    def coverage(year: int, share: float) -> float:
        start, end = (np.array(table.at[year, "coverage"]) for table in (adults, art))
        return float(shift_odds(np.array(min(share, FULL)), start, end)) + max(share - FULL, 0)

    on_art = {
        year: coverage(year, people / adults.at[year, "plhiv"]) * art.at[year, "plhiv"]
        for year, people in edit.on_art
    }
    shares = {year: coverage(year, share) for year, share in edit.coverage}
    return ArtEdit.from_years(edit.area_id, on_art, shares, edit.mode)


def showing(edit: ArtEdit, younger: ArtEdit, means: np.ndarray, first_year: int) -> np.ndarray:
    """`means`, with the rest of each entered count at ages 50+."""
    if edit is younger:
        return means
    means, counted = means.copy(), dict(younger.on_art)
    for year, people in edit.on_art:
        cells = means[YEAR_END, :, year - first_year]
        placed = younger_total(cells[:, None])[0] / max(counted[year], 1e-9)
        cells[~YOUNGER] *= (
            max(people - counted[year], 0) * placed / max(cells[~YOUNGER].sum(), 1e-9)
        )
    return means
