"""What lies over a fitted study: edits, a scenario, an allocation, and the choice of a group."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from data.messages import Message, message, speaking
from data.messages.countries import country_name
from data.messages.language import ENGLISH, Language, current
from data.problems import InputError, Problem
from data.study.schema import Study
from engine.cache.keys import digest
from engine.edits import ArtEdit
from engine.groups.group import ShownGroup
from engine.indicators.summaries import Summary
from engine.results.areas import describe_areas, with_edits_marked, with_scenario_marked
from engine.results.edited import EditedDistrict
from engine.results.fitted import FittedStudy
from engine.results.outcome import Outcome
from engine.results.rules import Plan, Scenario, rules_of


@dataclass(frozen=True, eq=False)
class Layers:
    fitted: FittedStudy
    edited: Mapping[str, EditedDistrict] = field(default_factory=dict)
    edited_summaries: Mapping[str, Summary] = field(default_factory=dict)
    unedited: Self | None = None
    group: ShownGroup = field(default_factory=ShownGroup)
    # A scenario lies over the edits: `edited_summaries` and `edited` are without it.
    outcome: Outcome | None = None
    under_scenario: Self | None = None
    places: Mapping[str, int] = field(default_factory=dict)  # an allocation's, for its map
    # The same results by group, which all of them share.
    _views: dict[ShownGroup, Self] = field(default_factory=dict)

    def of_group(self, sex: str = "both", age: str = "15-49") -> Self:
        """These results for another sex and age."""
        self._views.setdefault(self.group, self)
        group = ShownGroup(sex, age)
        return self._views.get(group) or self._views.setdefault(group, replace(self, group=group))

    @property
    def study(self) -> Study:
        return self.fitted.study

    @property
    def years(self) -> np.ndarray:
        """Estimated, then projected."""
        return np.arange(self.study.settings.first_year, self.study.settings.project_to + 1)

    @property
    def future(self) -> slice:
        return slice(self.study.settings.last_year + 1 - self.study.settings.first_year, None)

    def checked_years(self, years: Sequence[int] | None) -> np.ndarray:
        known = self.years.tolist()
        for year in set(() if years is None else years) - set(known):
            cause = message("The study has no estimates for {year}.", year=year)
            remedy = message(
                "Choose a year from {first} to {last}.", first=known[0], last=known[-1]
            )
            raise InputError(Problem("", cause, remedy))
        return self.years if years is None else np.array(sorted(set(years)), dtype=np.int64)

    @property
    def top_area(self) -> str:
        return self.fitted.tree.top

    @property
    def baseline(self) -> Self:
        return (self.unedited or self).of_group(self.group.sex, self.group.age)

    @property
    def edits(self) -> tuple[ArtEdit, ...]:
        return tuple(district.edit for district in self.edited.values())

    @property
    def scenario(self) -> Scenario:
        return self.outcome.scenario if self.outcome else ()

    @property
    def without_scenario(self) -> Self:
        """With the edits alone: what a scenario is compared with."""
        return (self.under_scenario or self).of_group(self.group.sex, self.group.age)

    def with_outcome(self, outcome: Outcome) -> Self:
        under = self.without_scenario.of_group()
        unedited = under.baseline
        return replace(under, unedited=unedited, outcome=outcome, under_scenario=under, _views={})

    def with_places(self, places: Mapping[str, int]) -> Self:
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
        if self.outcome:
            return with_scenario_marked(self.without_scenario.areas, self.outcome)
        if self.under_scenario:
            return self.under_scenario.areas
        if self.unedited:
            return with_edits_marked(
                self.unedited.areas, self.fitted, self.edited, self._edited_by_area
            )
        return describe_areas(self.fitted)

    def below(self, area_id: str, level: int | None = None) -> list[str]:
        """That area and all below it, or only those of one level."""
        ids, levels = self.fitted.below(area_id), self.fitted.tree.level
        return list(ids) if level is None else [a for a in ids if levels[a] == level]

    def ancestors(self, area_id: str) -> list[str]:
        """Parent first."""
        return self.fitted.tree.ancestors(area_id)

    def summary(self, area_id: str) -> Summary:
        """For ages 15-49."""
        if self.outcome and area_id in self.outcome.summaries:
            return self.outcome.summaries[area_id]
        is_edited = area_id in self.edited_summaries
        return (self.edited_summaries if is_edited else self.fitted.summaries)[area_id]

    def summaries(self, area_ids: Iterable[str]) -> list[Summary]:
        unchanged = self.fitted.summaries
        changed = {*self.edited_summaries, *(self.outcome.summaries if self.outcome else ())}
        return [self.summary(a) if a in changed else unchanged[a] for a in area_ids]

    def group_means(self, area_id: str) -> np.ndarray:
        before = self.fitted.group_means
        changes = (self.edited[leaf].group_means - before[leaf] for leaf in self.edited_in(area_id))
        means = sum(changes, before[area_id])
        if self.outcome and self.in_scenario(area_id):
            means = means.copy()
            means[..., self.future] += self.outcome.group_change(area_id)
        return np.maximum(means, 0) if self.outcome else means

    def edited_in(self, area_id: str) -> list[str]:
        return self._edited_by_area.get(area_id, [])

    @cached_property
    def _edited_by_area(self) -> dict[str, list[str]]:
        inside: dict[str, list[str]] = {}
        for leaf in self.edited:
            for area_id in (leaf, *self.ancestors(leaf)):
                inside.setdefault(area_id, []).append(leaf)
        return inside
