"""One district's futures: the same epidemics, run on from the last estimate with other ART."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.fitting.art_total import ArtShift
from engine.fitting.cascade import add_cascade, keep_knowledge
from engine.fitting.district import District
from engine.fitting.finishing import ART_ROWS, Scaling, finished
from engine.groups.calibration import recalibrated
from engine.groups.means import leaf_means
from engine.indicators.counts import SIMULATED_ROWS, Counts
from engine.models.epp import model as m
from engine.models.epp.fast import Checkpoint
from engine.models.epp.grid import START_YEAR, STEPS_A_YEAR
from engine.results.rules import Add, Lose, Reach, Rule
from engine.results.snapshot import Results

MAX_ROUNDS = 5
TOLERANCE = 2e-3  # of the rise in coverage that is asked for
NOTABLE_MISS = 0.005  # of coverage
NOBODY = 1e-9


class Future(NamedTuple):
    """A run. Its years start with the last estimated one."""

    level: np.ndarray  # `ArtSchedule.future`
    outputs: np.ndarray
    counts: Counts

    @property
    def plhiv(self) -> np.ndarray:
        """[year, draw], at year end."""
        factor = self.counts.plhiv / np.maximum(self.outputs[m.PLHIV], NOBODY)
        return self.outputs[m.PLHIV_YEAR_END] * factor

    @property
    def coverage(self) -> np.ndarray:
        """By year: the mean at year end, as the results count it."""
        return (self.counts.on_art / np.maximum(self.plhiv, NOBODY)).mean(axis=1, dtype=float)


class Futures:
    """The past is simulated once. `results` hold the district's edits, and no scenario."""

    def __init__(self, results: Results, area_id: str) -> None:
        fitted, edited = results.fitted, results.edited.get(area_id)
        self.results, self.district = results, fitted.district(area_id)
        self.fit = edited.fit if edited else fitted.fit(self.district)
        settings = self.district.settings
        self._last = settings.last_year - settings.first_year
        self._checkpoint = Checkpoint(settings.last_year)
        self._scaling = fitted.scaling(area_id)
        self._outputs = self.district.simulate(self.fit, checkpoint=self._checkpoint)
        self.counts = finished(self.district, self._outputs, self._scaling)  # of all years

        outputs, level = self._outputs[:, self._last :], self.fit.art.future
        if not len(level):
            start = outputs[m.ON_ART, 0] / np.maximum(outputs[m.PLHIV_YEAR_END, 0], NOBODY)
            level = np.full(STEPS_A_YEAR * (len(outputs[0]) - 1) + 1, start.mean(dtype=float))
        counts = Counts(self.counts.draws[:, self._last :], self.counts.population[self._last :])
        self.baseline = Future(level, outputs, counts)
        self.times = np.arange(len(level)) / STEPS_A_YEAR  # years since the last estimate ended

    def run(self, level: np.ndarray) -> Future:
        outputs, (district, scaling) = self._simulate(level), self._from_last_year
        counts = finished(district, outputs, scaling)
        keep_knowledge(counts, self.baseline.counts)
        return Future(level, outputs, counts)

    def _losing(self, before: Future, kept: np.ndarray) -> Future:
        """The results move in proportion to the simulator. Finished afresh, they would take the
        shift towards the reported national total for a reason to give some patients back."""
        outputs, (district, _) = self._simulate(before.level * kept), self._from_last_year
        new, old = outputs[:SIMULATED_ROWS], before.outputs[:SIMULATED_ROWS]
        counts = Counts(before.counts.draws.copy(), before.counts.population)
        draws = counts.draws[:SIMULATED_ROWS]
        draws *= np.divide(new, old, out=np.ones_like(new), where=old > 0)
        np.minimum(draws, counts.people, out=draws)
        np.minimum(draws[ART_ROWS], counts.plhiv, out=draws[ART_ROWS])
        add_cascade(district, counts.draws)
        keep_knowledge(counts, before.counts)
        return Future(before.level * kept, outputs, counts)

    def _simulate(self, level: np.ndarray) -> np.ndarray:
        fit = replace(self.fit, art=replace(self.fit.art, future=level))
        return self.district.simulate(
            fit, self.district.settings.last_year, checkpoint=self._checkpoint
        )

    def change(self, future: Future) -> np.ndarray:
        """[row, projected year, draw]"""
        return future.counts.draws[:, 1:] - self.baseline.counts.draws[:, 1:]

    def under(self, rules: Sequence[Rule]) -> tuple[Future, bool]:
        """The future with these rules, and whether the model fell short of a rise."""
        future, is_short = self.raised(self._rise(rules))
        losses = [rule for rule in rules if isinstance(rule, Lose)]
        if losses:
            future = self._losing(future, np.prod(list(map(self._kept, losses)), axis=0))
        return future, is_short

    def rise_for(self, people: float) -> np.ndarray:
        """By step, the coverage that this many more people make, over the first projected year."""
        return np.minimum(self.times, 1) * people / max(self.baseline.plhiv[1].mean(), NOBODY)

    def raised(self, rise: np.ndarray) -> tuple[Future, bool]:
        """Calibration lies between the simulator's coverage and that of the results, so the one
        is moved until the other has risen as asked."""
        year = int(np.argmax(rise[::STEPS_A_YEAR] >= 0.999 * rise[::STEPS_A_YEAR].max()))
        if (wanted := rise[year * STEPS_A_YEAR]) <= 0:
            return self.baseline, False
        level, before = self.baseline.level[year * STEPS_A_YEAR], self._coverage[year]
        slope = level / before if self.district.inputs.art_is_count and before > 0 else 1.0
        tried = 0.0, 0.0
        for _ in range(MAX_ROUNDS):
            future = self.run(self.level_for(slope * rise))
            got, is_full = future.coverage[year] - before, level + slope * wanted >= m.ART_CAP
            if abs(got - wanted) <= max(TOLERANCE * wanted, 1e-6) or (is_full and got < wanted):
                break
            if abs(got - tried[1]) < 1e-7:
                break
            slope = min(slope, (m.ART_CAP - level) / wanted)
            step = (wanted - got) * (slope - tried[0]) / (got - tried[1])
            tried, slope = (slope, got), max(slope + step, slope / 4)
        return future, bool(wanted - got > NOTABLE_MISS)

    def level_for(self, rise: np.ndarray) -> np.ndarray:
        """It never falls where the baseline's does not, so nobody is taken off ART."""
        level = self.baseline.level
        raised = np.minimum(np.where(rise > 0, level + rise, 0), m.ART_CAP)
        reached = np.maximum(level, np.maximum.accumulate(raised))
        # Where the baseline itself loses patients, it takes from the added ones too.
        return np.minimum(reached, level + np.maximum.accumulate(rise))

    def group_change(self, future: Future) -> np.ndarray:
        """In the means, as [part, cell, projected year]."""
        district, after = self.district, self._last + 1
        earlier = district.simulate(self.fit, START_YEAR)
        earlier = earlier[:, : district.settings.first_year - START_YEAR + 1]
        counts = Counts(self.counts.draws.copy(), self.counts.population)
        counts.draws[:, after:] = future.counts.draws[:, 1:]
        edited = self.results.edited.get(district.area_id)
        means = edited.group_means if edited else self.results.fitted.group_means[district.area_id]
        new, old = (leaf_means(district, earlier, each) for each in (counts, self.counts))
        change = recalibrated(new, old, means) - recalibrated(old, old, means)
        return change[..., after:].astype(np.float32)

    @cached_property
    def _coverage(self) -> np.ndarray:
        return self.baseline.coverage

    def _rise(self, rules: Sequence[Rule]) -> np.ndarray:
        """By step, in coverage as the results count it."""
        rise, last_year = np.zeros(len(self.times)), self.district.settings.last_year
        for rule in rules:
            if isinstance(rule, Reach):
                before = np.interp(self.times, np.arange(len(self._coverage)), self._coverage)
                ends = min(before[0], rule.coverage), rule.coverage
                path = np.interp(self.times, [0, rule.year - last_year], ends)
                # After its year, coverage is held like any other.
                own = np.where(self.times <= rule.year - last_year, path - before, np.nan)
                rise = np.maximum(rise, np.where(np.isnan(own), own[~np.isnan(own)][-1], own))
        people = sum(rule.people for rule in rules if isinstance(rule, Add))
        return rise + self.rise_for(people) if people else rise

    def _kept(self, rule: Lose) -> np.ndarray:
        """A step of a tenth of a year loses patients by how much of it the loss covers."""
        start = rule.year - self.district.settings.last_year - 1 + (rule.month - 1) / 12
        length = np.inf if rule.months is None else rule.months / 12
        lost_so_far = np.clip(self.times - start, 0, length)
        return 1 - rule.share * np.minimum(np.diff(lost_so_far, prepend=0) * STEPS_A_YEAR, 1)

    @cached_property
    def _from_last_year(self) -> tuple[District, Scaling]:
        """The district as if its results began there, which spares finishing the past again."""
        district, years = self.district, slice(self._last, None)
        inputs = district.inputs
        inputs = replace(
            inputs,
            cascade_mean=inputs.cascade_mean[:, years],
            cascade_sd=inputs.cascade_sd[:, years],
        )
        settings = district.settings.model_copy(update={"first_year": district.settings.last_year})
        multiplier, shift = self._scaling
        return District(inputs, settings), Scaling(
            None if multiplier is None else multiplier[:, years],
            shift and ArtShift(*(each[years] for each in shift)),
        )
