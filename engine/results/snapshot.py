"""A study's estimates, as the dashboard, the exports and analysts read them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from data.messages import Message, in_words, joined, message, speaking
from data.messages.countries import country_name
from data.messages.language import ENGLISH, Language, current
from data.problems import InputError, Problem
from data.study.schema import Study
from engine.cache.keys import digest
from engine.edits import ArtEdit, check_edited_age
from engine.fitting.calibration import QUANTITIES
from engine.groups.draws import group_counts
from engine.groups.group import CELL_AGES, ShownGroup
from engine.groups.noise import drift
from engine.groups.parts import OF_QUANTITY
from engine.groups.summaries import group_estimates, probability
from engine.indicators.counts import COUNT_ROWS, Counts
from engine.indicators.definitions import (
    INDICATORS,
    REDUCTION_STEPS,
    REDUCTION_TARGET,
    Indicator,
    indicator,
)
from engine.indicators.effects import CHANCES, GOAL_FALL, TOTALS
from engine.indicators.formulas import Condition
from engine.indicators.samples import Sample
from engine.indicators.summaries import STATISTICS, Summary, baseline_position, select
from engine.inputs.leaf import LeafInputs
from engine.results import notes, treatment
from engine.results.areas import common, describe_areas
from engine.results.edited import EditedDistrict
from engine.results.effects import total_estimates
from engine.results.fitted import FittedStudy
from engine.results.long_table import long_table
from engine.results.outcome import Outcome
from engine.results.ranks import rank_ranges
from engine.results.rules import Plan, Scenario, rules_of
from engine.results.warnings import converged, warnings_about
from engine.sampling.prior import DRAWS


@dataclass(frozen=True, eq=False)
class Results:
    """An unchanging snapshot, which threads may share. Areas without estimates read as NaN."""

    fitted: FittedStudy
    edited: Mapping[str, EditedDistrict] = field(default_factory=dict)
    edited_summaries: Mapping[str, Summary] = field(default_factory=dict)
    unedited: "Results | None" = None
    group: ShownGroup = field(default_factory=ShownGroup)
    # A scenario lies over the edits: `edited_summaries` and `edited` are without it.
    outcome: Outcome | None = None
    under_scenario: "Results | None" = None
    places: Mapping[str, int] = field(default_factory=dict)  # an allocation's, for its map
    # The same results by group, which all of them share.
    _views: dict[ShownGroup, "Results"] = field(default_factory=dict)

    def of_group(self, sex: str = "both", age: str = "15-49") -> "Results":
        """These results for another sex and age."""
        self._views.setdefault(self.group, self)
        group = ShownGroup(sex, age)
        return self._views.setdefault(group, replace(self, group=group))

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
        return (self.unedited or self).of_group(self.group.sex, self.group.age)

    @property
    def edits(self) -> tuple[ArtEdit, ...]:
        return tuple(district.edit for district in self.edited.values())

    @property
    def scenario(self) -> Scenario:
        return self.outcome.scenario if self.outcome else ()

    @property
    def without_scenario(self) -> "Results":
        """With the edits alone: what a scenario is compared with."""
        return (self.under_scenario or self).of_group(self.group.sex, self.group.age)

    def with_outcome(self, outcome: Outcome) -> "Results":
        under = self.without_scenario.of_group()
        unedited = under.baseline
        return replace(under, unedited=unedited, outcome=outcome, under_scenario=under, _views={})

    def with_places(self, places: Mapping[str, int]) -> "Results":
        under = self.without_scenario
        return replace(self, places=places, unedited=self.baseline, under_scenario=under, _views={})

    def in_scenario(self, area_id: str) -> bool:
        """Whether the scenario changes the area."""
        return self.outcome is not None and area_id in self.outcome.totals

    def scenario_descriptions(self, area_ids: Iterable[str]) -> list[Message]:
        """The parts of the scenario that reach any of these areas."""
        tree, changed = self.fitted.tree, set(filter(self.in_scenario, area_ids))
        above = {each for area_id in changed for each in (area_id, *tree.ancestors(area_id))}
        return [
            part.describe(tree.name.__getitem__)
            for part in self.scenario
            if (above and isinstance(part, Plan))
            or any(
                rule.area_id in above or not changed.isdisjoint(tree.ancestors(rule.area_id))
                for rule in rules_of((part,) if above else ())
            )
        ]

    @cached_property
    def version(self) -> str:
        """Differs whenever a number or a name does."""
        return digest([self.fitted.version, repr((self.edits, self.scenario)), repr(self.group)])

    @property
    def areas(self) -> pd.DataFrame:
        """Every area, each before those below it, with what its estimates rest on.

        Countries are named in the language now spoken; in English, as the study has them.
        """
        language, known = current(), self._areas_by_language
        if language not in known:
            areas = known[ENGLISH]
            countries = areas.loc[areas["area_level"] <= 0, "area_name"].map(country_name)
            names = areas["area_name"].mask(areas["area_level"] <= 0, countries)
            known[language] = areas.assign(area_name=names)
        return known[language]

    @cached_property
    def _areas_by_language(self) -> dict[Language, pd.DataFrame]:
        if not self.group.is_default:
            return self.of_group()._areas_by_language
        with speaking(ENGLISH):
            return {ENGLISH: self._described_areas()}

    def _described_areas(self) -> pd.DataFrame:
        if self.under_scenario and not self.outcome:
            return self.under_scenario.areas
        if self.outcome:
            areas = self.without_scenario.areas.copy()
            changed = areas.index.isin(list(self.outcome.totals))
            marks = np.where(areas["edited"] == "", "scenario", "mixed")
            return areas.assign(edited=areas["edited"].mask(changed, marks))
        if self.unedited is None:
            return describe_areas(self.fitted)
        areas, tree = self.unedited.areas.copy(), self.fitted.tree
        for area_id in self.edited_summaries:
            leaves = tree.leaves(area_id)
            modes = {self.edited[leaf].edit.mode for leaf in leaves if leaf in self.edited}
            areas.loc[area_id, "edited"] = common(modes)
            areas.loc[area_id, "converged"] = all(
                converged(self.fitted, self.edited, leaf) for leaf in leaves
            )
        return areas

    @cached_property
    def indicators(self) -> dict[str, Indicator]:
        """Those that the study offers: the cascade's need rows of their own."""
        rows = self.study.by_group["cascade"].notna().any()
        given = {"aware": rows["aware"], "suppressed": rows["suppressed"] or rows["vl_tested"]}
        return {i: each for i, each in INDICATORS.items() if all(map(given.get, each.needs))}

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
        known = self.fitted.summaries
        ready = [at for at, area_id in enumerate(ids) if self.fitted.tree.check(area_id) in known]
        values = np.full((len(ids), len(self.years), len(STATISTICS)), np.nan, np.float32)
        if ready and shown.is_effect:
            values[ready] = self._effects([ids[at] for at in ready], shown)
        elif ready:
            found = self._summaries([ids[at] for at in ready], shown, target)
            values[ready] = found[..., : len(STATISTICS)]
        axes = {"area": _labels(ids), "year": self.years, "statistic": _labels(STATISTICS)}
        return xr.DataArray(values, axes, tuple(axes), name=indicator_id)

    def _effects(self, ids: list[str], shown: Indicator) -> np.ndarray:
        values = np.zeros((len(ids), len(self.years), len(STATISTICS)), np.float32)
        future = self._future
        if shown.id in CHANCES:
            after, before = (
                each.estimates(CHANCES[shown.id], ids, GOAL_FALL).to_numpy()
                for each in (self, self.without_scenario)
            )
            values[:, future] = (after - before)[:, future]
        elif shown.id not in TOTALS:
            values[:, future] = np.array([self.places.get(a, 0) for a in ids])[:, None, None]
        elif self.outcome:
            under, by_group = self.without_scenario, not self.group.is_default
            for at, area_id in enumerate(ids):
                if area_id in self.outcome.totals:
                    values[at, future] = total_estimates(
                        TOTALS[shown.id],
                        self.group,
                        self.outcome.totals[area_id],
                        under._group_means(area_id)[..., future],
                        self.outcome.group_change(area_id) if by_group else None,
                        self.fitted.noise(area_id).sd if by_group else np.zeros(0),
                    )
        return values

    @property
    def _future(self) -> slice:
        return slice(self.study.settings.last_year + 1 - self.study.settings.first_year, None)

    def summary(self, area_id: str) -> Summary:
        """For ages 15-49."""
        changed = self.outcome.summaries.get(area_id) if self.outcome else None
        return changed or self.edited_summaries.get(area_id) or self.fitted.summaries[area_id]

    def _summaries(self, ids: list[str], shown: Indicator, target: float) -> np.ndarray:
        fitted, settings = self.fitted, self.study.settings
        values = select(list(map(self.summary, ids)), shown, target)
        if self.group.is_default:
            return values
        if isinstance(condition := shown.formula, Condition):
            measure = INDICATORS[shown.measures]
            condition = replace(condition, threshold=target) if shown.follows_target else condition
            values[..., 0] = probability(measure, self._summaries(ids, measure, target), condition)
            return values
        means = np.array([self._group_means(area_id) for area_id in ids])
        sd = np.array([fitted.noise(area_id).sd for area_id in ids], dtype=np.float32)
        baseline = baseline_position(settings)
        return group_estimates(values, means, sd, drift(settings), shown, self.group, baseline)

    def _group_means(self, area_id: str) -> np.ndarray:
        before = self.fitted.group_means
        changes = (
            self.edited[leaf].group_means - before[leaf] for leaf in self._edited_in(area_id)
        )
        means = sum(changes, before[area_id])
        if self.outcome and self.in_scenario(area_id):
            means = means.copy()
            means[..., self._future] += self.outcome.group_change(area_id)
        return np.maximum(means, 0) if self.outcome else means

    def _edited_in(self, area_id: str) -> list[str]:
        if area_id not in self.edited_summaries and area_id not in self.edited:
            return []
        return [leaf for leaf in self.edited if area_id in (leaf, *self.ancestors(leaf))]

    def by_sex_and_age(self, area_id: str) -> xr.DataArray:
        """Mean people by `quantity`, `sex`, `age` and `year`."""
        self.fitted.check_fitted(area_id)
        means = self._group_means(area_id)
        values = np.array([means[rows].sum(axis=0) for rows in OF_QUANTITY.values()])
        axes = {"quantity": list(OF_QUANTITY), "sex": ["male", "female"], "age": list(CELL_AGES)}
        shaped = values.reshape(*map(len, axes.values()), -1)
        found = xr.DataArray(shaped, axes | {"year": self.years}, (*axes, "year"))
        return found.sel(sex=["female", "male"])

    def rank_ranges(self, area_ids: Sequence[str], indicator_id: str, year: int) -> pd.DataFrame:
        """The `lower` and `upper` end of each area's rank among these, where 1 is the highest."""
        shown, settings = indicator(indicator_id), self.study.settings
        ids = [a for a in area_ids if self.fitted.tree.check(a) in self.fitted.summaries]
        [at], baseline = (
            self._checked_years([year]) - settings.first_year,
            baseline_position(settings),
        )
        table = pd.DataFrame(np.nan, pd.Index(area_ids, name="area_id"), ["lower", "upper"])
        if not ids or shown.is_probability or shown.is_input or shown.is_effect:
            return table
        if self.outcome:  # it keeps no draws of districts, and changes no estimated year
            past = year <= settings.last_year
            return self.without_scenario.rank_ranges(area_ids, shown.id, year) if past else table
        years = [baseline, at] if at > baseline else [at]
        samples = (
            Sample.of(self.of_group().counts(a)) if self._edited_in(a) else self.fitted.sample(a)
            for a in ids
        )
        draws = np.array([sample.draws(years) for sample in samples])
        means = np.array([self._group_means(area_id)[..., years] for area_id in ids])
        table.loc[ids] = rank_ranges(draws, means, shown, self.group)
        return table

    def table(
        self,
        area_ids: Sequence[str] | None = None,
        indicators: Sequence[str] | None = None,
        years: Sequence[int] | None = None,
        target: float = REDUCTION_TARGET,
        sex: str | None = None,
        age: str | None = None,
    ) -> pd.DataFrame:
        """The long table that exports hold, for one group. Leave a list out for all of it."""
        if (view := self._view(sex, age)) is not self:
            return view.table(area_ids, indicators, years, target)
        ids = list(dict.fromkeys(self.fitted.tree.order if area_ids is None else area_ids))
        chosen = list(dict.fromkeys(self.indicators if indicators is None else indicators))
        # Programs read this table, so its text is the same in every language.
        with speaking(ENGLISH):
            units = [_unit(indicator(each), target, self.group) for each in chosen]
        wanted = self._checked_years(years)
        axes = {"area": _labels(ids), "year": wanted, "indicator": _labels(chosen)}
        axes["statistic"] = _labels(STATISTICS)
        estimates = xr.DataArray(np.empty([*map(len, axes.values())], np.float32), axes, [*axes])
        for each in chosen:
            estimates.loc[{"indicator": each}] = self.estimates(each, ids, target).sel(year=wanted)
        with speaking(ENGLISH):
            areas = self.areas.loc[ids]
            if self.edits or self.outcome:
                areas = areas.assign(edit=self._edit_descriptions(ids))
        return long_table(estimates, areas, units, self.study.settings, self.group)

    def _view(self, sex: str | None, age: str | None) -> "Results":
        return self.of_group(sex or self.group.sex, age or self.group.age)

    def _checked_years(self, years: Sequence[int] | None) -> np.ndarray:
        known = self.years.tolist()
        for year in set(() if years is None else years) - set(known):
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
        for area_id in filter(self.in_scenario, area_ids):
            rules = joined(self.scenario_descriptions([area_id]))
            described.setdefault(area_id, []).append(message("Scenario: {rules}", rules=rules))
        return ["; ".join(described.get(area_id, ())) for area_id in area_ids]

    def counts(self, area_id: str) -> Counts:
        """For another group than the default, this simulates every leaf of the area."""
        if self.group.is_default:
            return self._changed(self.fitted.counts(area_id), self.change(area_id))
        self.fitted.check_fitted(area_id)
        first, *others = self.fitted.tree.leaves(area_id)
        return sum(map(self._as_one_area, others), self._as_one_area(first))

    def change(self, area_id: str) -> Counts:
        """What the edits and the scenario add to an area's counts, draw by draw."""
        if self.outcome:
            total = self.without_scenario.change(area_id).draws
            if self.in_scenario(area_id) and self.group.is_default:
                total[:, self._future] += self.outcome.change(area_id)
            elif self.in_scenario(area_id):
                before, after = self.paired_counts(area_id)
                total += after.draws - before.draws
            return Counts(total, np.zeros(len(self.years)))
        shape = (COUNT_ROWS, len(self.years), DRAWS)
        total = np.zeros(shape, dtype=np.float32)
        for leaf in self.edited:
            if area_id not in (leaf, *self.ancestors(leaf)):
                continue
            if self.group.is_default:
                total += self.edited[leaf].change
            else:
                total += self._as_one_area(leaf).draws - self.baseline._as_one_area(leaf).draws
        return Counts(total, np.zeros(len(self.years)))

    def paired_counts(self, area_id: str) -> tuple[Counts, Counts]:
        """Before and after the scenario, or without one the edits.

        For a group, the area's own ratios stand for its leaves'.
        """
        if self.outcome:
            return self.without_scenario._as_one_area(area_id), self._as_one_area(area_id)
        before = self.baseline._as_one_area(area_id)
        return before, self._changed(before, self.change(area_id))

    def _as_one_area(self, area_id: str) -> Counts:
        counts = self.of_group().counts(area_id)
        if self.group.is_default:
            return counts
        country_id = self.fitted.tree.country[area_id]
        noise = self.fitted.noise(area_id).draw(self.study.settings, area_id, country_id)
        return group_counts(counts, self._group_means(area_id), noise, self.group)

    def _changed(self, counts: Counts, change: Counts) -> Counts:
        if not self.edited and not self.outcome:
            return counts
        return Counts(np.maximum(counts.draws + change.draws, 0), counts.population)

    def draws(
        self, area_id: str, indicator_id: str, sex: str | None = None, age: str | None = None
    ) -> np.ndarray:
        """[year, draw], calibrated. Draw `j` has natural-history set `j // 10` in every area."""
        counts, baseline = (
            self._view(sex, age).counts(area_id),
            baseline_position(self.study.settings),
        )
        return indicator(indicator_id).formula(counts, baseline).copy()

    def inputs(self, area_id: str) -> LeafInputs:
        """The series that a leaf was fitted to."""
        return self.fitted.district(area_id).inputs

    def art(self, area_id: str, age: str = "15-49") -> pd.DataFrame:
        """A leaf's ART by year, at "15-49" or "15plus": means at year end, as an edit counts."""
        check_edited_age(age)
        if self.outcome:  # edits are made under it
            return self.without_scenario.art(area_id, age)
        district = self.fitted.district(area_id)
        fit = self.edited[area_id].fit if area_id in self.edited else self.fitted.fit(district)
        table = treatment.art_table(self.fitted, district, fit)
        if age == "15-49":
            return table
        rows = self.study.by_group["art"].query("area_id == @area_id")
        adults = treatment.for_all_adults(table, self._group_means(area_id))
        return adults.assign(reported=treatment.reported_for_adults(rows))

    def art_evidence(self, area_id: str) -> pd.DataFrame:
        """What surveys, antenatal clinics and other models say of a leaf's residents' coverage."""
        return treatment.evidence_table(self.inputs(area_id))

    def attendance(self, area_id: str) -> Message | None:
        """A sentence, if a leaf's clinics count far more or fewer than its residents on ART."""
        return treatment.attendance(self.inputs(area_id))

    def group_basis(self, area_id: str) -> list[str]:
        """What an area's figures by sex and age rest on."""
        fitted, own = self.fitted, self.fitted.tree.country[self.fitted.tree.check(area_id)]
        countries = [own] if own else self.study.countries
        misses = (fitted.countries[c].group_miss for c in countries if c in fitted.countries)
        has_parameters = (country in fitted.with_parameters for country in countries)
        return [in_words(sentence) for sentence in notes.group_basis(has_parameters, misses)]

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
        return [in_words(each) for each in warnings_about(self.fitted, self.edited, area_id)]


def _labels(names: Sequence[str]) -> pd.Index:
    return pd.Index(names, dtype=object)


def _unit(shown: Indicator, target: float, group: ShownGroup) -> str:
    """Another target than the usual one must not pass for it once the file has left the program."""
    if shown.follows_target and target != REDUCTION_TARGET:
        return in_words(message("probability of a fall of {target:.0%} or more", target=target))
    return in_words(shown.unit.filled(people=group.people, ages=group.ages))


def _reduction_step(target: float) -> float:
    if round(target, 6) not in REDUCTION_STEPS:
        cause = message("There are no results for a reduction of {target}.", target=target)
        remedy = message("Choose a multiple of 0.05 from 0.05 to 0.95.")
        raise InputError(Problem("", cause, remedy))
    return round(target, 6)
