"""A group's draws. In each, the cells within ages 15-49 add up to the area's own."""

import numpy as np

from engine.groups import parts as p
from engine.groups.group import YOUNGER, ShownGroup
from engine.groups.means import younger_total
from engine.groups.noise import KINDS
from engine.indicators.counts import AWARE, SUPPRESSED, Counts

TINY = np.float32(1e-25)
ROUNDS = 3


def group_counts(counts: Counts, means: np.ndarray, noise: np.ndarray, group: ShownGroup) -> Counts:
    """`means` are the area's [part, cell, year], and `noise` is [kind, cell, year, draw]."""
    parts = p.to_parts(counts.draws)[:, None]
    wanted = (means / np.maximum(younger_total(means), TINY)[:, None])[: p.POPULATION, ..., None]
    # A part that has nobody on average follows the population.
    wanted = wanted + 1e-9 * (means[p.POPULATION] / younger_total(means[p.POPULATION]))[..., None]
    shares = np.repeat(wanted, noise.shape[-1], axis=-1).astype(np.float32)
    for moved, factors in zip(KINDS, noise, strict=True):
        shares[moved] *= factors
    weights = (parts + TINY) / (parts + TINY).sum(axis=-1, keepdims=True)
    for round_ in range(ROUNDS + 1):
        shares /= shares[:, YOUNGER].sum(axis=1, keepdims=True)
        if round_ < ROUNDS:  # so that the noise leaves each cell's mean where it was
            shares *= wanted / np.einsum("pcyd,pyd->pcy", shares, weights[:, 0])[..., None]
    cells = shares * parts
    _keep_art_within_plhiv(cells)

    draws = p.to_counts(cells[:, group.cells].sum(axis=1))
    for row in (AWARE, SUPPRESSED):
        draws[row][np.isnan(counts.draws[row])] = np.nan
    return Counts(draws, means[p.POPULATION, group.cells].sum(axis=0, dtype=np.float64))


def _keep_art_within_plhiv(cells: np.ndarray) -> None:
    """The year-end number on ART has shares of its own. Under 50, a surplus goes to other cells."""
    plhiv, on_art = (
        cells[p.OF_QUANTITY["plhiv"]].sum(axis=0) * np.float32(1 - 1e-6),
        cells[p.YEAR_END],
    )
    surplus = np.maximum(on_art - plhiv, 0)[YOUNGER].sum(axis=0)
    np.minimum(on_art, plhiv, out=on_art)
    room = (plhiv - on_art)[YOUNGER]
    on_art[YOUNGER] += room * np.minimum(surplus / np.maximum(room.sum(axis=0), TINY), 1)
