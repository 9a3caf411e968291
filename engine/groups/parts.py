"""Counts as parts that do not overlap. Sharing each among the cells keeps the cascade in order."""

import numpy as np

from engine.indicators import counts as rows
from engine.models.epp import model as m

PARTS = INFECTIONS, DEATHS, UNAWARE, AWARE_UNTREATED, UNSUPPRESSED, SUPPRESSED, YEAR_END = range(7)
POPULATION = len(PARTS)  # follows them in an area's means, which are [part, cell, year]
UNTREATED, TREATED = slice(UNAWARE, UNSUPPRESSED), slice(UNSUPPRESSED, YEAR_END)
OF_QUANTITY = {
    "plhiv": slice(UNAWARE, YEAR_END),
    "new_infections": slice(INFECTIONS, DEATHS),
    "deaths": slice(DEATHS, UNAWARE),
    "on_art": slice(YEAR_END, POPULATION),
    "population": slice(POPULATION, POPULATION + 1),
}


def to_parts(counts: np.ndarray) -> np.ndarray:
    """From the rows of `Counts`. Without a cascade, only the treated are aware, none suppressed."""
    treated = counts[m.ON_ART_MID_YEAR]
    aware, suppressed = np.fmax(counts[rows.AWARE], treated), np.fmax(counts[rows.SUPPRESSED], 0)
    stocks = counts[m.PLHIV] - aware, aware - treated, treated - suppressed, suppressed
    flows = counts[m.NEW_INFECTIONS], counts[m.DEATHS]
    return np.maximum([*flows, *stocks, counts[m.ON_ART]], 0)


def to_counts(parts: np.ndarray) -> np.ndarray:
    treated = parts[SUPPRESSED] + parts[UNSUPPRESSED]
    aware = treated + parts[AWARE_UNTREATED]
    simulated = aware + parts[UNAWARE], parts[INFECTIONS], parts[DEATHS], treated, parts[YEAR_END]
    return np.array([*simulated, aware, parts[SUPPRESSED]])
