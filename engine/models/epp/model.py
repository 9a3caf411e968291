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
    """Yearly rates, by calendar year from 1970 and then by CD4 stage. The last year's hold."""

    initial_cd4: np.ndarray
    progression: np.ndarray  # zero in the last stage
    mortality: np.ndarray
    art_mortality: np.ndarray  # [year, stage, duration]
    art_transmission_reduction: float

    # People with HIV are older than the rest: these add to everyone's rate of leaving the group.
    untreated_exit: np.ndarray
    treated_exit: np.ndarray  # [year]
    # Those infected as children, for each person in the group.
    untreated_entrants: np.ndarray
    treated_entrants: np.ndarray
    loss: np.ndarray  # [year]: routine loss from ART

    allocation_by_deaths: float  # the share of new patients that goes by expected deaths
    lowest_stage_first: bool  # instead of that
    scales_mortality: bool  # by the untreated share of the stage: the sickest start ART first
    recovers_a_stage: bool  # those lost after over a year on ART

    @classmethod
    def constant(
        cls,
        initial_cd4: np.ndarray,
        progression: np.ndarray,
        mortality: np.ndarray,
        art_mortality: np.ndarray,
        art_transmission_reduction: float,
    ) -> "NaturalHistory":
        """The paper's model: one set of rates, no ageing, no infected entrants, no routine loss."""
        rates = initial_cd4[None], progression[None], mortality[None], art_mortality[None]
        by_stage, one = np.zeros((1, STAGES)), np.zeros(1)
        absent = by_stage, one, by_stage, by_stage, one
        return cls(*rates, float(art_transmission_reduction), *absent, 0.5, False, False, True)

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


class ArtSteps(NamedTuple):
    """Each step aims at `people + (coverage + held * the draw's own coverage) * PLHIV` on ART.

    A draw's own coverage follows its column of `paths` in the years that those cover. After a step
    marked in `remember` it is what the draw then has, which lets a projection hold it.
    """

    people: np.ndarray
    coverage: np.ndarray
    held: np.ndarray
    remember: np.ndarray
    paths: np.ndarray  # [year from 1970, column], float32, at year end; no rows if there are none
    cut_off: np.ndarray  # the share of patients whose treatment is interrupted in the step
    returning: np.ndarray  # those who resume it, as a share of PLHIV

    @classmethod
    def from_years(cls, yearly: np.ndarray, is_count: bool, last_year: int) -> "ArtSteps":
        """Year-end counts or coverage since 1970, flat after their last year."""
        steps = grid.step_count(last_year)
        values, zero = grid.from_year_ends(yearly, steps), np.zeros(steps)
        count, coverage = (values, zero) if is_count else (zero, values)
        no_paths = np.zeros((0, 1), dtype=np.float32)
        return cls(count, coverage, zero, np.zeros(steps, dtype=np.bool_), no_paths, zero, zero)

    @classmethod
    def from_paths(cls, paths: np.ndarray, last_year: int) -> "ArtSteps":
        """Year-end coverage since 1970, of which each draw follows one column."""
        begun = grid.from_year_ends(paths.max(axis=1), grid.step_count(last_year)) > 0
        zero, never = np.zeros(len(begun)), np.zeros_like(begun)
        paths = np.ascontiguousarray(paths, dtype=np.float32)
        return cls(zero, zero, begun.astype(np.float64), never, paths, zero, zero)


class Model(NamedTuple):
    """One area's epidemic, short of its transmission parameters."""

    natural_history: NaturalHistory
    demography: Demography
    art: ArtSteps
    first_eligible: np.ndarray  # for each step, the first CD4 stage that may start ART


def first_eligible_by_year(thresholds: Mapping[int, int], last_year: int) -> np.ndarray:
    """From 1970, given CD4 thresholds by first year; the earliest also holds before."""
    years = sorted(thresholds)
    stages = np.array([sum(cd4 > thresholds[year] for cd4 in STAGE_UPPER_CD4) for year in years])
    period = np.searchsorted(years, np.arange(grid.START_YEAR, last_year + 1), side="right")
    return stages[np.maximum(period - 1, 0)].astype(np.int64)


def first_eligible_stages(thresholds: Mapping[int, int], last_year: int) -> np.ndarray:
    """`Model.first_eligible`."""
    years = grid.calendar_years(grid.step_count(last_year)) - grid.START_YEAR
    return first_eligible_by_year(thresholds, last_year)[years]
