"""The countries of a study that have been fitted, and the way back to their draws."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from threadpoolctl import threadpool_limits

from data.messages import Message, message
from data.problems import InputError, Problem
from data.study.schema import TOTAL_ID, Study
from engine.cache.entries import Archive, CountryResult, LeafStatus
from engine.cache.keys import digest
from engine.cache.versions import engine_version
from engine.fitting.calibration import Calibration, applying, art_scale, calibrated, combined
from engine.fitting.district import District, Fit, country_settings
from engine.fitting.tasks import baseline_position, leaf_counts
from engine.indicators.counts import Counts
from engine.indicators.summaries import Summary, summarise
from engine.inputs.complete import complete_country
from engine.inputs.leaf import LeafInputs
from engine.inputs.tree import Tree


@dataclass(frozen=True, eq=False)
class FittedStudy:
    """Summaries are in memory. Anything else comes from the cache, or is computed again."""

    study: Study
    tree: Tree
    archive: Archive
    countries: Mapping[str, CountryResult] = field(default_factory=dict)
    errors: Mapping[str, Message] = field(default_factory=dict)  # of countries that failed
    _completed: dict[str, LeafInputs] = field(default_factory=dict)
    _completing: threading.Lock = field(default_factory=threading.Lock)

    @cached_property
    def version(self) -> str:
        wording = self.study.settings.model_dump_json()
        keys = sorted(country.key for country in self.countries.values())
        failed = sorted(area_id for area_id, status in self.leaves.items() if status.failure)
        return digest(
            [engine_version(), wording, *keys, *self.errors, *failed, *self.tree.name.values()]
        )

    @property
    def complete(self) -> bool:
        return len(self.countries) == len(self.study.countries)

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        summaries = {a: s for c in self.countries.values() for a, s in c.summaries.items()}
        if self.complete and self.tree.top == TOTAL_ID:
            baseline = baseline_position(self.study.settings)
            summaries[TOTAL_ID] = summarise(self._total, baseline)
        return summaries

    @cached_property
    def leaves(self) -> dict[str, LeafStatus]:
        return {a: status for c in self.countries.values() for a, status in c.leaves.items()}

    def calibrations(self, area_id: str) -> list[Calibration]:
        country = self.countries.get(self.tree.country[self.tree.check(area_id)])
        return applying(country.calibrations if country else {}, self.tree, area_id)

    def district(self, area_id: str) -> District:
        country_id = self.tree.country[self.tree.check_leaf(area_id)]
        key = self._country(area_id).key
        inputs = self._completed.get(area_id) or self.archive.load_inputs(key, area_id)
        if inputs is None:
            inputs = self._complete_again(area_id, key)
        settings = country_settings(self.study.settings, country_id)
        return District(inputs, settings, tuple(self.leaves[area_id].art_scale))

    def fit(self, district: District) -> Fit:
        if self.leaves[district.area_id].failure:
            cause = message("{area} could not be fitted.", area=self.tree.name[district.area_id])
            remedy = message("Check its prevalence, population and ART rows.")
            raise InputError(Problem("", cause, remedy))
        fit = self.archive.load_fit(district)
        if fit is None:
            fit = district.fit()
            self.archive.save_fit(district, fit)
        return fit

    @cached_property
    def counts(self) -> Callable[[str], Counts]:
        """An area's calibrated draws. Someone editing a district asks for the same few often."""
        return lru_cache(maxsize=48)(self._counts)

    def _counts(self, area_id: str) -> Counts:
        if self.tree.check(area_id) == TOTAL_ID == self.tree.top:
            return self._total
        country = self._country(area_id)
        if area_id in self.countries:
            return country.total
        if not self.tree.children[area_id]:
            district = self.district(area_id)
            return self.calibrated(district, self._uncalibrated(district, country))
        return self.archive.load_counts(country.key, area_id) or self._sum(area_id)

    def calibrated(self, district: District, uncalibrated: Counts) -> Counts:
        multiplier = combined(self.calibrations(district.area_id))
        return calibrated(uncalibrated, multiplier, district.inputs.art_is_count)

    def art_scale(self, district: District) -> np.ndarray:
        calibrations = self.calibrations(district.area_id)
        return art_scale(calibrations, district.inputs.art_is_count, len(district.population))

    @cached_property
    def _total(self) -> Counts:
        return self._sum(TOTAL_ID)

    def _sum(self, area_id: str) -> Counts:
        first, *others = self.tree.children[area_id]
        return sum(map(self.counts, others), self.counts(first))

    def _uncalibrated(self, district: District, country: CountryResult) -> Counts:
        if district.area_id in country.stand_ins:
            return country.stand_ins[district.area_id]
        return leaf_counts(district, district.simulate(self.fit(district)))

    def _country(self, area_id: str) -> CountryResult:
        country_id = self.tree.country[area_id]
        if country_id not in self.countries:
            cause = message("{country} has no estimates yet.", country=self.tree.name[country_id])
            remedy = self.errors.get(country_id, message("Wait until it has been fitted."))
            raise InputError(Problem("", cause, remedy))
        return self.countries[country_id]

    def _complete_again(self, area_id: str, key: str) -> LeafInputs:
        with self._completing, threadpool_limits(1):
            if area_id not in self._completed:
                for inputs in complete_country(self.study.only([self.tree.country[area_id]])):
                    self._completed[inputs.area_id] = inputs
                    self.archive.save_inputs(key, inputs)
        return self._completed[area_id]
