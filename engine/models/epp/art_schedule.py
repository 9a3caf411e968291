"""One area's ART over time: the estimated years, then held coverage or a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.models.epp import grid
from engine.models.epp.grid import START_YEAR
from engine.models.epp.model import ART_CAP, ArtSteps

HOLD = (0.0, 0.0, 1.0)  # as (count, coverage, held)


@dataclass(frozen=True, eq=False)
class ArtSchedule:
    past: np.ndarray  # at year end, from 1970 through the last estimated year
    is_count: bool  # else `past` is coverage
    planned_counts: Mapping[int, float] = field(default_factory=dict)
    planned_coverage: Mapping[int, float] = field(default_factory=dict)

    @property
    def last_year(self) -> int:
        return START_YEAR + len(self.past) - 1

    def edited(
        self, on_art: Mapping[int, float], coverage: Mapping[int, float], plhiv: np.ndarray
    ) -> "ArtSchedule":
        """With these final figures. `plhiv`, at year end since 1970, converts between the two."""
        past = self.past.copy()
        counts, shares = dict(self.planned_counts), dict(self.planned_coverage)
        for year in {*on_art, *coverage}:
            living = max(float(plhiv[year - START_YEAR]), 1e-9)
            people = on_art[year] if year in on_art else coverage[year] * living
            share = people / living if year in on_art else coverage[year]
            counts.pop(year, None)
            shares.pop(year, None)
            if year <= self.last_year:
                past[year - START_YEAR] = people if self.is_count else share
            elif self.is_count and year in on_art:
                counts[year] = people
            else:
                shares[year] = share
        return replace(self, past=past, planned_counts=counts, planned_coverage=shares)

    def past_target(self) -> ArtSteps:
        return ArtSteps.from_years(self.past, self.is_count, self.last_year)

    def target(self, project_to: int, last_coverage: float) -> ArtSteps:
        """Through `project_to`, given the draws' mean coverage at the end of `last_year`."""
        knots = {year: (people, 0.0, 0.0) for year, people in self.planned_counts.items()}
        knots |= {year: _towards(c, last_coverage) for year, c in self.planned_coverage.items()}
        plan_ends = max(knots, default=self.last_year)
        knots[min(knots, default=self.last_year + 1) - 1] = HOLD
        years = sorted(knots)

        past = self.past_target()
        steps = np.arange(len(past.people), grid.step_count(project_to))
        at = [grid.year_end_step(year) for year in years]
        future = np.array([np.interp(steps, at, [knots[y][i] for y in years]) for i in range(3)])
        future[:, steps > grid.year_end_step(plan_ends)] = np.array(HOLD)[:, None]
        remember = np.zeros(grid.step_count(project_to), dtype=np.bool_)
        remember[[grid.year_end_step(self.last_year), grid.year_end_step(plan_ends)]] = True
        count, coverage, held = np.hstack([past[:3], future])
        return ArtSteps(count, coverage, held, remember)


def _towards(planned: float, last_coverage: float) -> tuple[float, float, float]:
    """Move each draw from its own coverage so that their mean is the planned one.

    One coverage for all would take people off ART in the draws above it, and a plan to hold or
    raise coverage would cause deaths.
    """
    if planned < last_coverage:
        return 0.0, 0.0, planned / last_coverage
    if planned >= ART_CAP:
        return 0.0, planned, 0.0
    gap_closed = (planned - last_coverage) / (ART_CAP - last_coverage)
    return 0.0, gap_closed * ART_CAP, 1 - gap_closed
