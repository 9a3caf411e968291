"""Results with edited ART. The baseline, the cache and the study's files stay as they are."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from data.messages import message
from data.problems import InputError, Problem
from data.study.cohorts import default_parameters
from data.study.schema import Study
from data.study.settings import ModelSettings, Settings
from engine.edits import ArtEdit, check_edited_age
from engine.fitting.cascade import keep_knowledge
from engine.fitting.district import District
from engine.fitting.entries import Entries, Shown
from engine.fitting.finishing import finished
from engine.fitting.shortfall import find_shortfall
from engine.groups.calibration import recalibrated
from engine.groups.means import leaf_means
from engine.indicators.counts import Counts
from engine.indicators.summaries import Summary, baseline_position, summarise
from engine.inputs.assumptions import cohort_rates, natural_history
from engine.inputs.tree import Tree
from engine.models.cohorts import simulator
from engine.models.cohorts.model import AGES, Drivers
from engine.models.epp import model as m
from engine.models.epp.grid import START_YEAR
from engine.models.epp.model import ArtSteps, Demography, Model
from engine.results import notes, treatment
from engine.results.edited import EditedDistrict
from engine.results.fitted import FittedStudy
from engine.results.pauses import pause
from engine.results.snapshot import Results
from engine.sampling.likelihood import Likelihood
from engine.sampling.posterior import Posterior
from engine.scenarios import adults

MOST_PEOPLE = 1e9
# Released links may hold this much, though tables may not: the model reports whom it cannot place.
MOST_EDITED_COVERAGE = 10.0
# Of those on ART a year before. Fewer leavers than this are rounding, not an interruption.
NOTABLE_DROPOUT = 0.005


def apply_edits(results: Results, edits: Iterable[ArtEdit]) -> Results:
    """The baseline of `results` with these edits, at most one for each district.

    The natural-history sets and the calibration factors stay the baseline's, so an edit is not
    scaled away. Larger areas change by the districts' differences, draw by draw. Any scenario goes.
    """
    edits = tuple(edits)
    _check(results.study.settings, results.fitted.tree, edits)
    edits = tuple(edit for edit in edits if edit.on_art or edit.coverage)
    if not edits:
        return results.baseline
    edited = _edited_results(results.baseline.of_group(), edits)
    return edited.of_group(results.group.sex, results.group.age)


def check_edits(study: Study, edits: Iterable[ArtEdit]) -> None:
    """Raise the `InputError` that `apply_edits` would, without fitting anything."""
    _check(study.settings, Tree(study), tuple(edits))


def prepare(results: Results, area_id: str) -> None:
    """Do ahead what every refit of this district has in common."""
    _unedited(results.fitted, area_id).posterior()


def warm_up() -> None:
    """Load or compile the kernels, so that the first refit need not."""
    year, ones = 1976, np.ones(1)
    model = Model(
        natural_history(ModelSettings()),
        Demography.from_years(ones, ones, ones, year),
        ArtSteps.from_years(ones, False, year),
        m.first_eligible_stages({year: 200}, year),
    )
    likelihood = Likelihood(model, np.array([year]), ones, np.eye(1))
    likelihood.evaluate(np.zeros((likelihood.dimensions, 1)), np.zeros((3, 1)))
    drivers = Drivers(np.ones((1, 2, AGES)), ones, ones, ones, np.zeros(1, dtype=np.int64))
    simulator.simulate(cohort_rates(default_parameters()), drivers)


def _check(settings: Settings, tree: Tree, edits: tuple[ArtEdit, ...]) -> None:
    if problems := list(_problems(settings, tree, edits)):
        raise InputError(problems)


def _problems(settings: Settings, tree: Tree, edits: tuple[ArtEdit, ...]) -> Iterator[Problem]:
    first, last = settings.first_year, settings.project_to
    areas = [edit.area_id for edit in edits]
    for edit in edits:
        name = tree.name[tree.check_leaf(edit.area_id)]
        check_edited_age(edit.age)
        years = [year for year, _ in (*edit.on_art, *edit.coverage)]
        if areas.count(edit.area_id) > 1:
            yield Problem(
                name, message("It has more than one edit."), message("Join them into one.")
            )
        if edit.mode not in ("refit", "what_if"):
            cause = message("There is no mode '{mode}'.", mode=edit.mode)
            yield Problem(name, cause, message("Choose refit or what_if."))
        for year in sorted(set(years)):
            if year not in range(first, last + 1):
                cause = message("The study has no year {year}.", year=year)
                remedy = message("Give years from {first} to {last}.", first=first, last=last)
                yield Problem(name, cause, remedy)
            if years.count(year) > 1:
                cause = message("{year} has more than one figure.", year=year)
                yield Problem(name, cause, message("Keep one."))
        for year, people in edit.on_art:
            if not (math.isfinite(people) and 0 <= people <= MOST_PEOPLE):
                cause = message(
                    "{people:g} on ART in {year} is not a number of people.",
                    people=people,
                    year=year,
                )
                yield Problem(name, cause, message("Give 0 or more, and less than a billion."))
        for year, share in edit.coverage:
            if not (math.isfinite(share) and 0 <= share <= MOST_EDITED_COVERAGE):
                cause = message(
                    "A coverage of {share:g} in {year} is not a fraction.", share=share, year=year
                )
                yield Problem(name, cause, message("Write 0.8 for 80%."))


@lru_cache(maxsize=16)
def _edited_results(baseline: Results, edits: tuple[ArtEdit, ...]) -> Results:
    fitted = baseline.fitted
    edited = {edit.area_id: _edited_district(fitted, edit) for edit in edits}
    return Results(fitted, edited, _Summaries(Results(fitted, edited, unedited=baseline)), baseline)


class _Summaries(Mapping[str, Summary]):
    """Of the areas that the edits change. Each is made when it is first read."""

    def __init__(self, results: Results) -> None:
        touched = (area for leaf in results.edited for area in (leaf, *results.ancestors(leaf)))
        self._results = results
        self._made: dict[str, Summary | None] = {
            area_id: None for area_id in touched if area_id in results.fitted.summaries
        }

    def __getitem__(self, area_id: str) -> Summary:
        if (summary := self._made[area_id]) is None:
            position = baseline_position(self._results.study.settings)
            summary = self._made[area_id] = summarise(self._results.counts(area_id), position)
        return summary

    def __contains__(self, area_id: object) -> bool:
        return area_id in self._made

    def __iter__(self) -> Iterator[str]:
        return iter(self._made)

    def __len__(self) -> int:
        return len(self._made)


class _Run(NamedTuple):
    """What an edit is judged by, before it and after."""

    counts: Counts
    group_means: np.ndarray
    dropout: np.ndarray


class _Unedited:
    """A district as it was fitted, which all edits of it start from."""

    def __init__(self, fitted: FittedStudy, area_id: str) -> None:
        self.district = fitted.district(area_id)
        self.fit, self.scaling = fitted.fit(self.district), fitted.scaling(area_id)
        self.first = self.district.settings.first_year - START_YEAR
        self.run = self.run_of(self.district.simulate(self.fit, START_YEAR))
        self._posterior: Posterior | None = None

    def posterior(self) -> Posterior:
        """Its proposals are not on disk: they are made again in the time of one fit."""
        pause()
        self._posterior = self._posterior or self.district.sample()[1]
        return self._posterior

    def run_of(self, outputs: np.ndarray, knew: Counts | None = None) -> _Run:
        """For outputs since 1970. Those who `knew` their status still do."""
        pause()
        district, first = self.district, self.first
        counts = finished(district, outputs[:, first:], self.scaling)
        if knew:
            keep_knowledge(counts, knew)
        means = leaf_means(district, outputs[:, : first + 1], counts)
        # With the year before, from which patients may be lost in the first.
        return _Run(counts, means, _dropout(district, outputs[:, first - 1 :]))


_unedited = lru_cache(maxsize=16)(_Unedited)


@lru_cache(maxsize=64)
def _edited_district(fitted: FittedStudy, edit: ArtEdit) -> EditedDistrict:
    before, means = _unedited(fitted, edit.area_id), fitted.group_means[edit.area_id]
    district, younger = before.district, edit
    if edit.age != "15-49":
        younger = adults.as_15_49(edit, treatment.art_table(fitted, district, before.fit), means)

    def shown(outputs: np.ndarray) -> Shown:
        pause()
        return fitted.shown(district, outputs, before.scaling)

    after, sampled = district.edit(
        before.fit,
        Entries(dict(younger.on_art), dict(younger.coverage)),
        shown,
        before.posterior if edit.mode == "refit" else None,
    )

    first_year, outputs = district.settings.first_year, district.simulate(after, START_YEAR)
    old = before.run
    new = before.run_of(outputs, old.counts if sampled is None else None)
    interrupted = np.flatnonzero(new.dropout - old.dropout > NOTABLE_DROPOUT) + first_year
    new_means = recalibrated(new.group_means, old.group_means, means)
    short = find_shortfall(outputs[:, before.first :], first_year, fitted.art_scale(district))
    return EditedDistrict(
        edit,
        younger,
        after,
        change=new.counts.draws - old.counts.draws,
        group_means=adults.showing(edit, younger, new_means, first_year),
        shortfall=notes.shortfall(short) if short else None,
        interruption=notes.interruption(interrupted) if len(interrupted) else None,
    )


def _dropout(district: District, outputs: np.ndarray) -> np.ndarray:
    """For each year of the study, the share of patients lost beyond ageing out and death."""
    on_art = outputs[m.ON_ART].mean(axis=1, dtype=np.float64)
    start = district.settings.first_year - START_YEAR
    years = start + np.arange(len(on_art) - 1)
    # Patients are older than the rest, and so leave the group faster.
    exit_rate = district.inputs.exit_rate[years] + district.history.treated_exit.take(
        years, mode="clip"
    )
    lowest_mortality = min(district.settings.model.mortality_art_12_plus)
    staying = on_art[:-1] * np.exp(-exit_rate - lowest_mortality)
    return np.maximum(staying - on_art[1:], 0) / np.maximum(on_art[:-1], 1)
