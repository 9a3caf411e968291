"""Make residents on ART add up, in every draw, to the number that the country reported.

That number is known and PLHIV is not, so a draw with more people with HIV has a lower coverage.
"""

from typing import NamedTuple

import numpy as np

from engine.models.epp import model as m


class ArtShift(NamedTuple):
    """As [year, draw]. A leaf's number becomes `kept * on_art + filled * its room`."""

    kept: np.ndarray
    filled: np.ndarray

    def apply(self, draws: np.ndarray, movable: np.ndarray) -> None:
        """To a leaf's calibrated `draws`, in its `movable` years."""
        kept, filled = self if movable.all() else self._only(movable)
        for row, (down, up) in (
            (m.ON_ART, (kept, filled)),
            (m.ON_ART_MID_YEAR, (_mid_year(kept), _mid_year(filled))),
        ):
            draws[row] = down * draws[row] + up * room(draws[row], draws[m.PLHIV])

    def _only(self, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.where(years[:, None], self.kept, 1), self.filled * years[:, None]


def room(on_art: np.ndarray, plhiv: np.ndarray) -> np.ndarray:
    """What a leaf can take: none without any ART and none at the cap, as in a shift of the odds."""
    return on_art * np.maximum(1 - on_art / np.maximum(m.ART_CAP * plhiv, 1e-20), 0)


def find_shift(
    reported: np.ndarray, on_art: np.ndarray, movable: np.ndarray, with_room: np.ndarray
) -> ArtShift | None:
    """`reported` is by year, NaN where unknown. The others are the country's sums by draw."""
    known = np.flatnonzero(reported > 0)
    if not known.size:
        return None
    missing = reported[known, None] - on_art[known]
    kept = np.clip(1 + missing / np.maximum(movable[known], 1e-9), 0, 1)
    filled = np.clip(missing / np.maximum(with_room[known], 1e-9), 0, 1)
    # Straight lines between the reported years, and flat outside them.
    years = np.arange(len(reported))
    weights = np.column_stack([np.interp(years, known, each) for each in np.eye(known.size)])
    return ArtShift(*((weights @ each).astype(np.float32) for each in (kept, filled)))


def _mid_year(year_end: np.ndarray) -> np.ndarray:
    return (year_end + np.concatenate([year_end[:1], year_end[:-1]])) / 2
