"""People on ART whom the model was given and could not place."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.models.epp import model as m

# Smaller gaps come and go within a year, as patients become eligible.
NOTABLE = 0.02


class Shortfall(NamedTuple):
    years: Sequence[int]
    worst_year: int
    placed: float  # in the worst year
    wanted: float


def find_shortfall(outputs: np.ndarray, first_year: int, art_scale: np.ndarray) -> Shortfall | None:
    wanted, placed = outputs[[m.ART_WANTED, m.ON_ART]].mean(axis=2) * art_scale
    missing = wanted - placed
    short = np.flatnonzero((missing > NOTABLE * wanted) & (missing >= 1))
    if not len(short):
        return None
    worst = int(short[missing[short].argmax()])
    years = (short + first_year).tolist()
    return Shortfall(years, first_year + worst, float(placed[worst]), float(wanted[worst]))
