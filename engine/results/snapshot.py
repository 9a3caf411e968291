"""A study's estimates, as the dashboard, the exports and analysts read them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from data.messages import Message, in_words
from engine.edits import check_edited_age
from engine.fitting.calibration import QUANTITIES
from engine.groups.group import CELL_AGES
from engine.groups.parts import OF_QUANTITY
from engine.indicators.counts import Counts
from engine.indicators.definitions import INDICATORS, REDUCTION_TARGET, Indicator, indicator
from engine.indicators.summaries import baseline_position
from engine.inputs.leaf import LeafInputs
from engine.results import draws, notes, treatment
from engine.results.estimates import estimates
from engine.results.layers import Layers
from engine.results.long_table import long_table
from engine.results.ranks import rank_table
from engine.results.warnings import warnings_about


@dataclass(frozen=True, eq=False)
class Results(Layers):
    """An unchanging snapshot, which threads may share. Areas without estimates read as NaN."""

    @cached_property
    def indicators(self) -> dict[str, Indicator]:
        """Those that the study offers: the cascade's need rows of their own."""
        rows = self.study.by_group["cascade"].notna().any()
        given = {"aware": rows["aware"], "suppressed": rows["suppressed"] or rows["vl_tested"]}
        return {i: each for i, each in INDICATORS.items() if all(map(given.get, each.needs))}

    def estimates(
        self, indicator_id: str, area_ids: Iterable[str], target: float = REDUCTION_TARGET
    ) -> xr.DataArray:
        """By `area`, `year` and `statistic` (mean, lower, upper). Probabilities have no bounds.

        `target` is the reduction that `p_infections_target` and `p_deaths_target` refer to.
        """
        return estimates(self, indicator_id, area_ids, target)

    def by_sex_and_age(self, area_id: str) -> xr.DataArray:
        """Mean people by `quantity`, `sex`, `age` and `year`."""
        self.fitted.check_fitted(area_id)
        means = self.group_means(area_id)
        values = np.array([means[rows].sum(axis=0) for rows in OF_QUANTITY.values()])
        axes = {"quantity": list(OF_QUANTITY), "sex": ["male", "female"], "age": list(CELL_AGES)}
        shaped = values.reshape(*map(len, axes.values()), -1)
        found = xr.DataArray(shaped, axes | {"year": self.years}, (*axes, "year"))
        return found.sel(sex=["female", "male"])

    def rank_ranges(self, area_ids: Sequence[str], indicator_id: str, year: int) -> pd.DataFrame:
        """The `lower` and `upper` end of each area's rank among these, where 1 is the highest."""
        return rank_table(self, area_ids, indicator(indicator_id), year)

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
        ids = list(dict.fromkeys(self.fitted.tree.order if area_ids is None else area_ids))
        chosen = list(dict.fromkeys(self.indicators if indicators is None else indicators))
        return long_table(self._view(sex, age), ids, chosen, years, target)

    def _view(self, sex: str | None, age: str | None) -> "Results":
        return self.of_group(sex or self.group.sex, age or self.group.age)

    def counts(self, area_id: str) -> Counts:
        """For another group than the default, this simulates every leaf of the area."""
        return draws.counts(self, area_id)

    def change(self, area_id: str) -> Counts:
        """What the edits and the scenario add to an area's counts, draw by draw."""
        return draws.change(self, area_id)

    def paired_counts(self, area_id: str) -> tuple[Counts, Counts]:
        """Before and after the scenario, or without one the edits.

        For a group, the area's own ratios stand for its leaves'.
        """
        return draws.paired_counts(self, area_id)

    def draws(
        self, area_id: str, indicator_id: str, sex: str | None = None, age: str | None = None
    ) -> np.ndarray:
        """[year, draw], calibrated. Draw `j` has natural-history set `j // 10` in every area."""
        counts = self._view(sex, age).counts(area_id)
        return (
            indicator(indicator_id).formula(counts, baseline_position(self.study.settings)).copy()
        )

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
        adults = treatment.for_all_adults(table, self.group_means(area_id))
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
