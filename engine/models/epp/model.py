"""What both simulators take and give."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from engine.models.epp import grid

STAGES = 7  # CD4 >500, 350-500, 250-350, 200-250, 100-200, 50-100, <50
DURATIONS = 3  # on ART for 0-6 months, 6-12 months, longer
STAGE_UPPER_CD4 = (501, 500, 350, 250, 200, 100, 50)  # any threshold above 500 admits all
ART_AGEING = 2.0  # half a year in each of the first two durations
ART_CAP = 0.98  # of PLHIV
# Only absurd transmission rates reach this force of infection; beyond it a step would overshoot.
MAX_FORCE = 5.0

# Rows of a simulator's output, which is indexed [row, year, draw] and counts people.
PLHIV = 0  # mid-year
NEW_INFECTIONS = 1  # calendar year
DEATHS = 2  # calendar year
ON_ART_MID_YEAR = 3
ON_ART = 4  # year end
PLHIV_YEAR_END = 5
ART_WANTED = 6  # the year-end target before any cap
OUTPUTS = 7


class NaturalHistory(NamedTuple):
    """Yearly rates by CD4 stage."""

    initial_cd4: np.ndarray
    progression: np.ndarray  # zero in the last stage
    mortality: np.ndarray
    art_mortality: np.ndarray  # [stage, duration]
    art_transmission_reduction: float

    def scaled(self, progression: float, untreated: float, treated: float) -> "NaturalHistory":
        return self._replace(
            progression=self.progression * progression,
            mortality=self.mortality * untreated,
            art_mortality=self.art_mortality * treated,
        )


class Demography(NamedTuple):
    """Values at the start of each step, and one more for the end of the last."""

    population: np.ndarray
    entrants: np.ndarray
    exit_rate: np.ndarray

    @classmethod
    def from_years(
        cls, population: np.ndarray, entrants: np.ndarray, exit_rate: np.ndarray, last_year: int
    ) -> "Demography":
        points = grid.step_count(last_year) + 1
        return cls(*(grid.from_mid_years(v, points) for v in (population, entrants, exit_rate)))


class ArtTarget(NamedTuple):
    """Each step aims at `people + (coverage + held * remembered coverage) * PLHIV` on ART.

    A draw remembers its own coverage after each step marked in `remember`, which lets a
    projection hold it.
    """

    people: np.ndarray
    coverage: np.ndarray
    held: np.ndarray
    remember: np.ndarray

    @classmethod
    def from_years(cls, yearly: np.ndarray, is_count: bool, last_year: int) -> "ArtTarget":
        """Year-end counts or coverage since 1970, flat after their last year."""
        steps = grid.step_count(last_year)
        values, zero = grid.from_year_ends(yearly, steps), np.zeros(steps)
        count, coverage = (values, zero) if is_count else (zero, values)
        return cls(count, coverage, zero, np.zeros(steps, dtype=np.bool_))


class Model(NamedTuple):
    """One area's epidemic, short of its transmission parameters."""

    natural_history: NaturalHistory
    demography: Demography
    art: ArtTarget
    first_eligible: np.ndarray  # for each step, the first CD4 stage that may start ART


def first_eligible_stages(thresholds: Mapping[int, int], last_year: int) -> np.ndarray:
    """`Model.first_eligible` from CD4 thresholds by first year; the earliest also holds before."""
    years = sorted(thresholds)
    stages = np.array([sum(cd4 > thresholds[year] for cd4 in STAGE_UPPER_CD4) for year in years])
    period = np.searchsorted(years, grid.calendar_years(grid.step_count(last_year)), side="right")
    return stages[np.maximum(period - 1, 0)].astype(np.int64)
