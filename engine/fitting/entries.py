"""Final ART numbers, from an edit or the study: find the schedule whose results show them."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from engine.models.epp import model as m
from engine.models.epp.art_schedule import ArtSchedule
from engine.models.epp.grid import START_YEAR

MAX_ROUNDS = 6
TOLERANCE = 2e-5  # of PLHIV
NOBODY = 1e-9


class Shown(NamedTuple):
    """Means at year end since 1970."""

    on_art: np.ndarray  # in the results, with those whom the model could not place
    # In the results, averaged so that those placed, over it, are the draws' mean coverage.
    plhiv: np.ndarray
    coverage: np.ndarray  # in the simulator, of those placed

    @classmethod
    def of(cls, outputs: np.ndarray, plhiv_scale: np.ndarray, art_is_count: bool) -> "Shown":
        """For outputs since 1970, of which calibration multiplies PLHIV by `plhiv_scale`."""
        scale = plhiv_scale.astype(np.float32)[:, None]
        on_art = outputs[m.ART_WANTED] * (1 if art_is_count else scale)
        return cls.of_draws(outputs, on_art, outputs[m.PLHIV_YEAR_END] * scale)

    @classmethod
    def of_draws(cls, outputs: np.ndarray, on_art: np.ndarray, plhiv: np.ndarray) -> "Shown":
        def mean(draws: np.ndarray) -> np.ndarray:
            return draws.mean(axis=1, dtype=np.float64)

        placed = on_art * (outputs[m.ON_ART] / np.maximum(outputs[m.ART_WANTED], NOBODY))
        share = mean(placed / np.maximum(plhiv, NOBODY))
        average = np.where(share > 0, mean(placed) / np.maximum(share, 1e-300), mean(plhiv))
        simulated = outputs[m.ON_ART] / np.maximum(outputs[m.PLHIV_YEAR_END], NOBODY)
        return cls(mean(on_art), np.maximum(average, NOBODY), mean(simulated))


Show = Callable[[ArtSchedule], Shown]


class Entries(NamedTuple):
    """Year-end numbers for ages 15-49. A year stands in one of the two."""

    on_art: Mapping[int, float]
    coverage: Mapping[int, float]

    @property
    def years(self) -> list[int]:
        return sorted({*self.on_art, *self.coverage})

    def within(self, chosen: Callable[[int], bool]) -> "Entries":
        return Entries(*({y: value for y, value in each.items() if chosen(y)} for each in self))

    def over(self, earlier: "Entries") -> "Entries":
        kept = earlier.within(lambda year: year not in self.years)
        return Entries({**kept.on_art, **self.on_art}, {**kept.coverage, **self.coverage})

    def as_coverage(self, year: int, shown: Shown) -> float:
        if year in self.on_art:
            return self.on_art[year] / shown.plhiv[year - START_YEAR]
        return self.coverage[year]


def enter_past(art: ArtSchedule, entries: Entries, shown: Shown) -> ArtSchedule:
    """Exact where the simulator takes the numbers as they stand. Paths need `settle_past` too."""
    values = {}
    for year in entries.years:
        at, share = year - START_YEAR, entries.as_coverage(year, shown)
        if art.is_count:
            share = entries.on_art.get(year, share * shown.plhiv[at])
        elif len(art.paths) and shown.on_art[at] > 0:
            share *= art.past[at] * shown.plhiv[at] / shown.on_art[at]
        values[year] = share
    return art.with_past(values)


def settle_past(
    before: ArtSchedule, guess: ArtSchedule, entries: Entries, show: Show
) -> ArtSchedule:
    """Move the paths of `before` until the results show the entries."""
    if not len(before.paths):
        return guess
    levels = {year: guess.past[year - START_YEAR] for year in entries.years}
    return _settle(before.with_past, levels, entries, show)


def enter_plan(art: ArtSchedule, plan: Entries, show: Show, project_to: int) -> ArtSchedule:
    """A plan in counts, like one in coverage, scales each draw's own path."""
    held = art.held()
    if not plan.years:
        return held
    shown = show(held)
    start = float(shown.coverage[art.last_year - START_YEAR])
    levels = {}
    for year in plan.years:
        at = year - START_YEAR
        baseline = shown.on_art[at] / shown.plhiv[at]
        levels[year] = plan.as_coverage(year, shown) * (start / baseline if baseline > 0 else 1)
    return _settle(lambda found: art.with_plan(start, found, project_to), levels, plan, show)


def _settle(
    schedule: Callable[[dict[int, float]], ArtSchedule],
    levels: dict[int, float],
    entries: Entries,
    show: Show,
) -> ArtSchedule:
    """`levels` are the simulator's mean coverage by year, to start from."""
    for _ in range(MAX_ROUNDS):
        shown = show(schedule(levels))
        coverage = shown.on_art / shown.plhiv
        misses = {y: entries.as_coverage(y, shown) - coverage[y - START_YEAR] for y in levels}
        levels = {year: max(level + misses[year], 0.0) for year, level in levels.items()}
        if max(map(abs, misses.values()), default=0) < TOLERANCE:
            break
    return schedule(levels)
