"""The countries of a study that have been fitted, and the way back to their draws."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial

import numpy as np

from data.messages import Message, message
from data.problems import InputError, Problem
from data.study.schema import TOTAL_ID, Study
from data.study.settings import Settings
from engine.cache.entries import CountryResult, LeafStatus, ResultCache
from engine.cache.keys import digest
from engine.cache.versions import engine_version
from engine.fitting.calibration import Calibration, applying, art_scale, combined, plhiv_scale
from engine.fitting.district import District, Fit, country_settings
from engine.fitting.entries import NOBODY, Shown
from engine.fitting.finishing import Scaling, finished
from engine.groups import parts
from engine.groups.noise import Noise
from engine.indicators.counts import Counts
from engine.indicators.samples import Sample
from engine.indicators.summaries import Summary, baseline_position, summarise
from engine.inputs.complete import complete_country
from engine.inputs.leaf import LeafInputs
from engine.inputs.tree import Tree
from engine.models.epp import model as m
from engine.models.epp.grid import START_YEAR


@dataclass(frozen=True, eq=False)
class FittedStudy:
    """Summaries are in memory. Anything else comes from the cache, or is computed again."""

    study: Study
    tree: Tree
    cache: ResultCache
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
    def below(self) -> Callable[[str], list[str]]:
        """`Tree.below`, which every request asks for."""
        return lru_cache(maxsize=256)(self.tree.below)

    @cached_property
    def leaves(self) -> dict[str, LeafStatus]:
        return {a: status for c in self.countries.values() for a, status in c.leaves.items()}

    @cached_property
    def group_means(self) -> dict[str, np.ndarray]:
        """Of every area whose leaves are all there, as [part, cell, year]."""
        means = {a: own for c in self.countries.values() for a, own in c.group_means.items()}
        for area_id in reversed(self.tree.order):
            children = self.tree.children[area_id]
            if children and all(child in means for child in children):
                means[area_id] = np.sum([means[child] for child in children], axis=0)
        return means

    @cached_property
    def noise(self) -> Callable[[str], Noise]:
        """Of an area's ratios by group."""
        return lru_cache(maxsize=None)(self._noise)

    def _noise(self, area_id: str) -> Noise:
        settings, country_id = self.study.settings, self.tree.country[area_id]
        below = self.tree.leaves(area_id) if country_id else self.tree.children[area_id]
        at = parts.OF_QUANTITY["plhiv"], slice(None), settings.last_year - settings.first_year
        plhiv = np.array([self.group_means[each][at].sum() for each in below])
        if country_id:
            return Noise.of_leaves(plhiv, country_id in self.with_parameters)
        return Noise.of_countries(plhiv, [self.noise(each) for each in below])

    @cached_property
    def with_parameters(self) -> set[str]:
        """The countries for which the study has parameters of the cohort model."""
        return {self.tree.country[area_id] for area_id in self.study.cohorts}

    def sample(self, area_id: str) -> Sample:
        country_id = self.tree.country[area_id]
        kept = self._samples(country_id) if country_id not in ("", area_id) else None
        return kept[area_id] if kept else Sample.of(self.counts(area_id))

    @cached_property
    def _samples(self) -> Callable[[str], dict[str, Sample] | None]:
        return lru_cache(maxsize=None)(lambda c: self.cache.load_samples(self._country(c).key))

    def calibrations(self, area_id: str) -> list[Calibration]:
        country = self.countries.get(self.tree.country[self.tree.check(area_id)])
        return applying(country.calibrations if country else {}, self.tree, area_id)

    def district(self, area_id: str) -> District:
        country_id = self.tree.country[self.tree.check_leaf(area_id)]
        key = self._country(area_id).key
        inputs = self._completed.get(area_id) or self.cache.load_inputs(key, area_id)
        if inputs is None:
            inputs = self._complete_again(area_id, key)
        return District(inputs, self._settings(country_id), tuple(self.leaves[area_id].plhiv_scale))

    @cached_property
    def _settings(self) -> Callable[[str], Settings]:
        return lru_cache(maxsize=None)(partial(country_settings, self.study.settings))

    def fit(self, district: District) -> Fit:
        if self.leaves[district.area_id].failure:
            cause = message("{area} could not be fitted.", area=self.tree.name[district.area_id])
            remedy = message("Check its prevalence, population and ART rows.")
            raise InputError(Problem("", cause, remedy))
        fit = self.cache.load_fit(district)
        if fit is None:
            fit = district.fit()
            self.cache.save_fit(district, fit)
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
            outputs = country.stand_ins.get(area_id)
            if outputs is None:
                outputs = district.simulate(self.fit(district))
            return finished(district, outputs, self.scaling(area_id))
        return self.cache.load_counts(country.key, area_id) or self._sum(area_id)

    def scaling(self, area_id: str) -> Scaling:
        shift = self._country(area_id).art_shift
        return Scaling(self._multiplier(*(c.area_id for c in self.calibrations(area_id))), shift)

    @cached_property
    def _multiplier(self) -> Callable[..., np.ndarray | None]:
        """Neighbouring districts have the same, and a scenario asks for each one's in turn."""

        @lru_cache(maxsize=8)
        def of_areas(*area_ids: str) -> np.ndarray | None:
            return combined(self._country(a).calibrations[a] for a in area_ids)

        return of_areas

    def shown(
        self, district: District, outputs: np.ndarray, scaling: Scaling | None = None
    ) -> Shown:
        """What the results make of a leaf's outputs since 1970."""
        scale = plhiv_scale(self.calibrations(district.area_id), len(district.population))
        if district.settings.model.art != "residents":
            return Shown.of(outputs, district.since_1970(scale), district.inputs.art_is_count)
        years = slice(district.settings.first_year - START_YEAR, None)
        counts = finished(district, outputs[:, years], scaling or self.scaling(district.area_id))
        on_art, plhiv = outputs[[m.ART_WANTED, m.PLHIV_YEAR_END]]
        factor = counts.plhiv / np.maximum(outputs[m.PLHIV, years], NOBODY)
        on_art[years] = counts.on_art + (on_art - outputs[m.ON_ART])[years] * factor
        plhiv[years] *= factor
        return Shown.of_draws(outputs, on_art, plhiv)

    def art_scale(self, district: District) -> np.ndarray:
        calibrations = self.calibrations(district.area_id)
        return art_scale(calibrations, district.inputs.art_is_count, len(district.population))

    @cached_property
    def _total(self) -> Counts:
        return self._sum(TOTAL_ID)

    def _sum(self, area_id: str) -> Counts:
        first, *others = self.tree.children[area_id]
        return sum(map(self.counts, others), self.counts(first))

    def check_fitted(self, area_id: str) -> None:
        """Raise an `InputError` unless every country in or around the area has estimates."""
        own = self.tree.country[self.tree.check(area_id)]
        for country_id in [own] if own else self.study.countries:
            self._country(country_id)

    def _country(self, area_id: str) -> CountryResult:
        country_id = self.tree.country[area_id]
        if country_id not in self.countries:
            cause = message("{country} has no estimates yet.", country=self.tree.name[country_id])
            remedy = self.errors.get(country_id, message("Wait until it has been fitted."))
            raise InputError(Problem("", cause, remedy))
        return self.countries[country_id]

    def _complete_again(self, area_id: str, key: str) -> LeafInputs:
        with self._completing:
            if area_id not in self._completed:
                leaves = complete_country(self.study.only([self.tree.country[area_id]])).leaves
                self._completed.update({inputs.area_id: inputs for inputs in leaves})
                self.cache.save_inputs(key, leaves)
        return self._completed[area_id]
