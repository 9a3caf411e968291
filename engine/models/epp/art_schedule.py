"""One area's ART over time: the estimated years, then held coverage or a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.models.epp import grid
from engine.models.epp.grid import START_YEAR
from engine.models.epp.model import ART_CAP, ArtSteps


def _nothing() -> np.ndarray:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class ArtSchedule:
    past: np.ndarray  # at year end, from 1970 through the last estimated year
    is_count: bool  # else `past` is coverage
    # [year, column]: where coverage is uncertain, `past` and then each set's own path.
    paths: np.ndarray = field(default_factory=_nothing)
    # [2, step]: interruptions in those years, as in `ArtSteps`.
    interrupted: np.ndarray = field(default_factory=_nothing)
    # The draws' mean coverage as they end, then after each later step. Without it, each holds.
    future: np.ndarray = field(default_factory=_nothing)

    @classmethod
    def on_paths(cls, mean: np.ndarray, paths: np.ndarray) -> "ArtSchedule":
        """`paths` [year, set] may start later than `mean`, and ends with it."""
        columns = np.zeros((len(mean), 1 + paths.shape[1]), dtype=np.float32)
        columns[:, 0], columns[len(mean) - len(paths) :, 1:] = mean, paths
        return cls(mean, False, columns)

    @property
    def last_year(self) -> int:
        return START_YEAR + len(self.past) - 1

    def with_past(self, values: Mapping[int, float]) -> "ArtSchedule":
        """With these values, of the kind that `past` holds, as the mean of those years."""
        past, paths = self.past.copy(), self.paths.copy()
        for year, value in values.items():
            at = year - START_YEAR
            if len(paths):
                coverage, held = _towards(np.array(value), past[at])
                paths[at] = coverage + held * paths[at]
            past[at] = value
        return replace(self, past=past, paths=paths)

    def interrupting(self, before: "ArtSchedule", plhiv: np.ndarray) -> "ArtSchedule":
        """With the patients it loses, beyond any that `before` does, cut off from treatment."""
        steps = grid.step_count(self.last_year)
        cut_off, returning = _interruptions(
            *(grid.from_year_ends(each.past, steps + 1) for each in (self, before))
        )
        if self.is_count:
            returning /= np.maximum(grid.from_year_ends(plhiv, steps), 1e-9)
        # Those are the changes into each next step.
        return replace(self, interrupted=np.pad([cut_off, returning], ((0, 0), (1, 0)))[:, :-1])

    def held(self) -> "ArtSchedule":
        return replace(self, future=_nothing())

    def with_plan(self, start: float, plan: Mapping[int, float], project_to: int) -> "ArtSchedule":
        """Mean coverage holds at `start` until the first planned year, and after the last."""
        knots = {min(plan, default=self.last_year + 1) - 1: start, **plan}
        years = sorted(knots)
        steps = np.arange(grid.year_end_step(self.last_year), grid.step_count(project_to))
        at = [grid.year_end_step(year) for year in years]
        return replace(self, future=np.interp(steps, at, [knots[year] for year in years]))

    def past_steps(self) -> ArtSteps:
        if len(self.paths):
            steps = ArtSteps.from_paths(self.paths, self.last_year)
        else:
            steps = ArtSteps.from_years(self.past, self.is_count, self.last_year)
        if self.interrupted.size:
            cut_off, returning = map(np.ascontiguousarray, self.interrupted)
            return steps._replace(cut_off=cut_off, returning=returning)
        return steps

    def steps(self, project_to: int) -> ArtSteps:
        past, total = self.past_steps(), grid.step_count(project_to)
        future = self.future if len(self.future) else np.full(total - len(past.people) + 1, 0.5)
        coverage, held = _towards(future[1:], future[0])
        cut_off, returning = _interruptions(future, np.ones_like(future))
        return ArtSteps(
            people=np.append(past.people, np.zeros(len(held))),
            coverage=np.append(past.coverage, coverage),
            held=np.append(past.held, held),
            remember=np.arange(total) == len(past.people) - 1,
            paths=past.paths,
            cut_off=np.append(past.cut_off, cut_off),
            returning=np.append(past.returning, returning),
        )


def _towards(wanted: np.ndarray, mean: float) -> tuple[np.ndarray, np.ndarray]:
    """`coverage` and `held` that move each draw from its own, so that their `mean` is as wanted.

    One coverage for all would take people off ART in the draws above it, and a plan to hold or
    raise coverage would cause deaths.
    """
    gap_closed = np.clip((wanted - mean) / max(ART_CAP - mean, 1e-9), 0, 1)
    held = np.where(wanted < mean, wanted / max(mean, 1e-9), 1 - gap_closed)
    return wanted - held * mean, held


def _interruptions(level: np.ndarray, baseline: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From each step to the next: the share of patients cut off, and the rise that returns them."""

    def fall(values: np.ndarray) -> np.ndarray:
        return np.maximum(-np.diff(values), 0) / np.maximum(values[:-1], 1e-9)

    rise = np.diff(level) - np.maximum(np.diff(baseline), 0)
    return np.maximum(fall(level) - fall(baseline), 0), np.maximum(rise, 0)
