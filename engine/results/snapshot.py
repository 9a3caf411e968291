"""A study's estimates, as the dashboard, the exports and analysts read them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from data.messages import Message, in_words, joined, message, speaking
from data.messages.language import ENGLISH
from data.problems import InputError, Problem
from data.study.schema import Study
from engine.cache.keys import digest
from engine.edits import ArtEdit
from engine.fitting.calibration import QUANTITIES
from engine.fitting.district import Fit
from engine.fitting.tasks import baseline_position
from engine.indicators.counts import Counts
from engine.indicators.definitions import (
    INDICATORS,
    REDUCTION_STEPS,
    REDUCTION_TARGET,
    Indicator,
    indicator,
)
from engine.indicators.summaries import STATISTICS, Summary, select
from engine.inputs.leaf import LeafInputs
from engine.models.epp import model as m
from engine.models.epp.grid import START_YEAR
from engine.results import notes
from engine.results.fitted import FittedStudy
from engine.results.long_table import long_table


@dataclass(frozen=True, eq=False)
class EditedDistrict:
    edit: ArtEdit
    fit: Fit
    change: np.ndarray  # in its calibrated counts, draw by draw
    shortfall: Message | None
    interruption: Message | None


@dataclass(frozen=True, eq=False)
class Results:
    """An unchanging snapshot, which threads may share. Areas without estimates read as NaN."""

    fitted: FittedStudy
    edited: Mapping[str, EditedDistrict] = field(default_factory=dict)
    edited_summaries: Mapping[str, Summary] = field(default_factory=dict)
    unedited: "Results | None" = None

    @property
    def study(self) -> Study:
        return self.fitted.study

    @property
    def years(self) -> np.ndarray:
        """Estimated, then projected."""
        return np.arange(self.study.settings.first_year, self.study.settings.project_to + 1)

    @property
    def top_area(self) -> str:
        return self.fitted.tree.top

    @property
    def baseline(self) -> "Results":
        return self.unedited or self

    @property
    def edits(self) -> tuple[ArtEdit, ...]:
        return tuple(district.edit for district in self.edited.values())

    @cached_property
    def version(self) -> str:
        """Differs whenever a number or a name does."""
        return digest([self.fitted.version, repr(self.edits)])

    @cached_property
    def areas(self) -> pd.DataFrame:
        """Every area, each before those below it, with what its estimates rest on."""
        if self.unedited is None:
            return _describe_areas(self.fitted)
        areas, tree = self.unedited.areas.copy(), self.fitted.tree
        for area_id in self.edited_summaries:
            leaves = tree.leaves(area_id)
            modes = {self.edited[leaf].edit.mode for leaf in leaves if leaf in self.edited}
            areas.loc[area_id, "edited"] = _common(modes)
            areas.loc[area_id, "converged"] = all(map(self._converged, leaves))
        return areas

    def below(self, area_id: str, level: int | None = None) -> list[str]:
        """That area and all below it, or only those of one level."""
        tree = self.fitted.tree
        return [a for a in tree.below(area_id) if level is None or tree.level[a] == level]

    def ancestors(self, area_id: str) -> list[str]:
        """Parent first."""
        return self.fitted.tree.ancestors(area_id)

    def estimates(
        self, indicator_id: str, area_ids: Iterable[str], target: float = REDUCTION_TARGET
    ) -> xr.DataArray:
        """By `area`, `year` and `statistic` (mean, lower, upper). Probabilities have no bounds.

        `target` is the reduction that `p_infections_target` and `p_deaths_target` refer to.
        """
        ids, shown, target = list(area_ids), indicator(indicator_id), _reduction_step(target)
        baseline, edited = self.fitted.summaries, self.edited_summaries
        summaries = [edited.get(a) or baseline.get(self.fitted.tree.check(a)) for a in ids]
        ready = [at for at, summary in enumerate(summaries) if summary]
        values = np.full((len(summaries), len(self.years), len(STATISTICS)), np.nan, np.float32)
        if ready:
            values[ready] = select([summary for summary in summaries if summary], shown, target)
        axes = {"area": _labels(ids), "year": self.years, "statistic": _labels(STATISTICS)}
        return xr.DataArray(values, axes, tuple(axes), name=indicator_id)

    def table(
        self,
        area_ids: Sequence[str] | None = None,
        indicators: Sequence[str] | None = None,
        years: Sequence[int] | None = None,
        target: float = REDUCTION_TARGET,
    ) -> pd.DataFrame:
        """The long table that exports hold. Leave an argument out for all of its values."""
        ids = list(dict.fromkeys(self.fitted.tree.order if area_ids is None else area_ids))
        chosen = list(dict.fromkeys(INDICATORS if indicators is None else indicators))
        # Programs read this table, so its text is the same in every language.
        with speaking(ENGLISH):
            units = [_unit(indicator(each), target) for each in chosen]
        wanted = self._checked_years(years)
        axes = {"area": _labels(ids), "year": wanted, "indicator": _labels(chosen)}
        axes["statistic"] = _labels(STATISTICS)
        estimates = xr.DataArray(np.empty([*map(len, axes.values())], np.float32), axes, [*axes])
        for each in chosen:
            estimates.loc[{"indicator": each}] = self.estimates(each, ids, target).sel(year=wanted)
        areas = self.areas.loc[ids]
        if self.edits:
            with speaking(ENGLISH):
                areas = areas.assign(edit=self._edit_descriptions(ids))
        return long_table(estimates, areas, units, self.study.settings)

    def _checked_years(self, years: Sequence[int] | None) -> np.ndarray:
        known = self.years.tolist()
        for year in set(years or ()) - set(known):
            cause = message("The study has no estimates for {year}.", year=year)
            remedy = message(
                "Choose a year from {first} to {last}.", first=known[0], last=known[-1]
            )
            raise InputError(Problem("", cause, remedy))
        return self.years if years is None else np.array(sorted(set(years)), dtype=np.int64)

    def _edit_descriptions(self, area_ids: list[str]) -> list[str]:
        described: dict[str, list[str]] = {}
        for leaf, district in self.edited.items():
            sentence = notes.describe(district.edit, self.fitted.tree.name[leaf])
            sentence = joined([sentence, district.interruption or ""], ". ")
            for area_id in (leaf, *self.ancestors(leaf)):
                described.setdefault(area_id, []).append(sentence)
        return ["; ".join(described.get(area_id, ())) for area_id in area_ids]

    def counts(self, area_id: str) -> Counts:
        counts = self.fitted.counts(area_id)
        changes = [
            district.change
            for leaf, district in self.edited.items()
            if area_id == leaf or area_id in self.ancestors(leaf)
        ]
        if not changes:
            return counts
        return Counts(np.maximum(counts.draws + sum(changes), 0), counts.population)

    def draws(self, area_id: str, indicator_id: str) -> np.ndarray:
        """[year, draw], calibrated. Draw `j` has natural-history set `j // 10` in every area."""
        baseline = baseline_position(self.study.settings)
        return indicator(indicator_id).formula(self.counts(area_id), baseline).copy()

    def inputs(self, area_id: str) -> LeafInputs:
        """The series that a leaf was fitted to."""
        return self.fitted.district(area_id).inputs

    def art(self, area_id: str) -> pd.DataFrame:
        """A leaf's ART by year: means at year end, in the people that an edit counts."""
        district = self.fitted.district(area_id)
        fit = self.edited[area_id].fit if area_id in self.edited else self.fitted.fit(district)
        means = district.simulate(fit).mean(axis=2, dtype=np.float64)
        means *= self.fitted.art_scale(district)
        used, placed, plhiv = means[m.ART_WANTED], means[m.ON_ART], means[m.PLHIV_YEAR_END]

        def by_year(since_1970: np.ndarray) -> pd.Series:
            return pd.Series(since_1970).rename(lambda at: at + START_YEAR)

        columns = {
            "reported": by_year(district.inputs.art_reported),
            "used": used,
            "placed": placed,
            "shortfall": np.where(used - placed > 1e-4 * used, used - placed, 0),
            "plhiv": plhiv,
            "coverage": used / np.maximum(plhiv, 1e-9),
            "national_coverage": by_year(district.inputs.national_coverage),
        }
        return pd.DataFrame(columns, index=pd.Index(self.years, name="year"))

    def calibration(self, area_id: str) -> pd.DataFrame:
        """The factors of the area and of those above it. `widening` is a log SD."""
        rows = [
            (c.area_id, year, quantity, c.factor[q, y], c.widening[q, y], c.assumed_bounds[q, y])
            for c in self.fitted.calibrations(area_id)
            for q, quantity in enumerate(QUANTITIES)
            for y, year in enumerate(self.years)
            if c.calibrated[q]
        ]
        columns = ["area_id", "year", "quantity", "factor", "widening", "assumed_bounds"]
        return pd.DataFrame(rows, columns=columns)

    def warnings(self, area_id: str) -> list[str]:
        """What a reader of this area's figures should know, the gravest first."""
        fitted, tree = self.fitted, self.fitted.tree
        related = {*tree.ancestors(area_id), *tree.below(area_id)}
        sentences: list[Message | None] = [
            error for country, error in fitted.errors.items() if country in related
        ]
        if tree.children[area_id]:
            sentences += self._warnings_below(area_id)
        elif status := fitted.leaves.get(area_id):
            if status.failure:
                sentences.append(notes.failed_leaf(status.failure))
            elif not self._converged(area_id):
                sentences.append(notes.NOT_CONVERGED)
            edited = self.edited.get(area_id)
            sentences += (
                [edited.interruption, edited.shortfall]
                if edited
                else [status.shortfall and notes.shortfall(status.shortfall)]
            )
            sentences += status.warnings
        estimated = self.years[self.years <= self.study.settings.last_year]
        for factors in fitted.calibrations(area_id):
            sentences += notes.calibration(factors, tree.name[factors.area_id], estimated)
        return [in_words(sentence) for sentence in sentences if sentence]

    def _warnings_below(self, area_id: str) -> list[Message | None]:
        known = self.fitted.leaves
        leaves = [leaf for leaf in self.fitted.tree.leaves(area_id) if leaf in known]
        failed = sum(bool(known[leaf].failure) for leaf in leaves)
        unsettled = sum(not self._converged(leaf) for leaf in leaves) - failed
        short = sum(bool((self.edited.get(leaf) or known[leaf]).shortfall) for leaf in leaves)
        return [
            notes.failed_below(failed) if failed else None,
            notes.not_converged_below(unsettled, len(leaves)) if unsettled else None,
            *dict.fromkeys(
                self.edited[leaf].interruption for leaf in leaves if leaf in self.edited
            ),
            notes.shortfall_below(short) if short else None,
        ]

    def _converged(self, leaf: str) -> bool:
        if leaf in self.edited:
            return self.edited[leaf].fit.converged
        return leaf in self.fitted.leaves and self.fitted.leaves[leaf].converged


def _labels(names: Sequence[str]) -> pd.Index:
    return pd.Index(names, dtype=object)


def _unit(shown: Indicator, target: float) -> str:
    """Another target than the usual one must not pass for it once the file has left the program."""
    if shown.follows_target and target != REDUCTION_TARGET:
        return in_words(message("probability of a fall of {target:.0%} or more", target=target))
    return in_words(shown.unit)


def _reduction_step(target: float) -> float:
    if round(target, 6) not in REDUCTION_STEPS:
        cause = message("There are no results for a reduction of {target}.", target=target)
        remedy = message("Choose a multiple of 0.05 from 0.05 to 0.95.")
        raise InputError(Problem("", cause, remedy))
    return round(target, 6)


def _common(values: Iterable[str]) -> str:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else "mixed"


def _describe_areas(fitted: FittedStudy) -> pd.DataFrame:
    tree = fitted.tree
    rows: dict[str, tuple[bool, str, str]] = {}
    for area_id in reversed(tree.order):
        if status := fitted.leaves.get(area_id):
            rows[area_id] = status.converged, status.prevalence_source, status.art_source
        elif area_id in fitted.summaries:
            converged, prevalence, art = zip(*map(rows.get, tree.children[area_id]), strict=True)
            rows[area_id] = all(converged), _common(prevalence), _common(art)
        else:
            rows[area_id] = False, "", ""
    converged, prevalence, art = zip(*reversed(rows.values()), strict=True)
    return tree.areas.assign(
        ready=[area_id in fitted.summaries for area_id in tree.order],
        converged=converged,
        prevalence_source=prevalence,
        art_source=art,
        edited="",
    )
