"""Fit one country: complete its inputs, fit its leaves, calibrate, sum and summarise.

Calibration needs the sum of all leaves before any can be summarised. So each leaf is simulated
twice, once for that sum and once for its summary, and no country's trajectories are ever held.
"""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace

import numpy as np

from data.messages import Message
from data.study.schema import Study
from engine.cache.entries import CountryResult, LeafStatus, ResultCache
from engine.fitting.art_total import ArtShift, find_shift
from engine.fitting.calibration import Calibration, applying, calibrate, combined, plhiv_scale
from engine.fitting.district import District, country_settings
from engine.fitting.finishing import MOVABLE, ROOM, Scaling, finished, scale
from engine.fitting.stand_ins import stand_in_draws
from engine.groups.calibration import calibrate_groups
from engine.groups.means import like_the_others
from engine.indicators.counts import Counts, add_to
from engine.indicators.samples import Sample
from engine.indicators.summaries import baseline_position, summarise
from engine.inputs.targets import GroupTarget
from engine.inputs.tree import Tree
from engine.models.epp import model as m
from engine.running.memory import give_back
from engine.running.tasks import Chunk, Summarised, complete, fit_chunk, slim, summarise_chunk
from engine.running.workers import Workers

CHUNK_SIZE = 12
MANY_CHUNKS = 100
# Smaller provinces are summed again from their leaves faster than a refit notices.
KEEP_DRAWS_FROM = 16

# Told of each batch of leaves done, and of how many of them were fitted anew.
Advance = Callable[[int, int], None]


class CountryFit:
    def __init__(
        self, country: Study, key: str, cache: ResultCache, workers: Workers, advance: Advance
    ) -> None:
        self.country, self.key, self.cache = country, key, cache
        self.workers, self.advance = workers, advance
        self.tree = Tree(country)
        self.settings = country_settings(country.settings, self.tree.top)
        self.calibrations: dict[str, Calibration] = {}
        self.art_shift: ArtShift | None = None
        self.failures: dict[str, Message] = {}
        self.stand_ins: dict[str, np.ndarray] = {}

    def run(self) -> CountryResult:
        [self.inputs] = self.workers.map(complete, [(self.country,)])
        give_back()
        self.cache.save_inputs(self.key, self.inputs.leaves)
        self.chunks = self._chunks()
        self.last_chunks = {chunk.parent_id: chunk for chunk in self.chunks}
        self._fit_and_calibrate(self.advance)
        if self._rescale_final_rows():
            self._fit_and_calibrate(lambda districts, fitted_anew: None)
        converged = {i for chunk in self.chunks for i, fit in chunk.fits.items() if fit.converged}
        if len(self.chunks) > MANY_CHUNKS:  # a worker still holds what completing the inputs took
            list(self.workers.map(give_back, [()] * 4 * self.workers.count))
        found, total = self._summarise()
        leaves = {
            district.area_id: self._status(district, district.area_id in converged, found)
            for _, district in self._districts()
        }
        group_targets = self.inputs.group_targets
        del self.inputs, self.chunks, self.last_chunks
        give_back()
        group_miss = self._calibrate_groups(found.group_means, group_targets)
        result = CountryResult(
            self.key,
            found.summaries,
            leaves,
            self.calibrations,
            self.art_shift,
            total,
            found.group_means,
            group_miss,
            self.stand_ins,
        )
        if not self.failures:  # or the next run would not try them again
            self.cache.save_samples(self.key, found.samples)
            del found
            give_back()
            self.cache.save_country(result)
        return result

    def _chunks(self) -> list[Chunk]:
        siblings: dict[str, list[District]] = {}
        for inputs in self.inputs.leaves:
            parent = self.tree.parent[inputs.area_id]
            siblings.setdefault(parent, []).append(District(inputs, self.settings))
        return [
            Chunk(parent, districts[at : at + CHUNK_SIZE], {})
            for parent, districts in sorted(siblings.items())
            for at in range(0, len(districts), CHUNK_SIZE)
        ]

    def _districts(self) -> Iterator[tuple[Chunk, District]]:
        return ((chunk, district) for chunk in self.chunks for district in chunk.districts)

    def _fit_and_calibrate(self, advance: Advance) -> None:
        """Provinces first, then the country."""
        self.calibrations, self.failures = {}, {}
        sums = self._fit(advance)
        if not sums:
            raise ArithmeticError(next(iter(self.failures.values())))
        if self.failures:  # their stand-ins need the others' future too
            sums = self._fit(lambda districts, fitted_anew: None, project=True)
        districts = [district for _, district in self._districts()]
        self.stand_ins = stand_in_draws(districts, self.failures, sums.values())
        for area_id, rows in self.stand_ins.items():
            add_to(sums, self.tree.parent[area_id], rows)
        for area_id in self._still_open(sums):
            self._calibrate(area_id, sums)
        self.art_shift = find_shift(self.inputs.on_art, *sums[""][[m.ON_ART, MOVABLE, ROOM]])

    def _calibrate(self, area_id: str, sums: dict[str, np.ndarray]) -> None:
        """An area whose sum is whole, which then joins its parent's."""
        rows = sums.pop(area_id)
        if area_id in self.inputs.targets:
            own = calibrate(area_id, self.settings.seed, rows, self.inputs.targets[area_id])
            self.calibrations[area_id] = own
            scale(rows := rows.copy(), own.multiplier(), art_follows=True)
        add_to(sums, self.tree.parent[area_id], rows)

    def _rescale_final_rows(self) -> bool:
        """Whether any leaf must be fitted again, now that its calibrated PLHIV is known.

        It needs that to turn a final count into coverage, or the reverse.
        """
        again = False
        for chunk in self.chunks:
            for at, district in enumerate(chunk.districts):
                final = district.final_rows
                if not (final.coverage if district.inputs.art_is_count else final.on_art):
                    continue
                applied = applying(self.calibrations, self.tree, district.area_id)
                factor = plhiv_scale(applied, len(district.population))
                if (factor != 1).any():
                    chunk.districts[at] = replace(district, plhiv_scale=tuple(factor.tolist()))
                    chunk.fits.pop(district.area_id, None)
                    again = True
        return again

    def _fit(self, advance: Advance, project: bool = False) -> dict[str, np.ndarray]:
        """The sums of the areas not yet calibrated: after a failure, each of its own leaves."""
        targets = self.inputs.targets

        def arguments(chunk: Chunk) -> tuple[Chunk, dict[str, np.ndarray], bool]:
            for district in chunk.districts:
                # Copies, since a district keeps what is worked out from it.
                if fit := self.cache.load_fit(replace(district)):
                    chunk.fits[district.area_id] = slim(district, fit)
            ids = (district.area_id for district in chunk.districts)
            return chunk, {i: targets[i] for i in ids if i in targets}, project

        sums: dict[str, np.ndarray] = {}
        results = self.workers.map(fit_chunk, map(arguments, self.chunks))
        for chunk, fitted in zip(self.chunks, results, strict=True):
            for district in chunk.districts:
                if district.area_id in fitted.fits:
                    self.cache.save_fit(replace(district), fitted.fits[district.area_id])
            chunk.fits.update(fitted.fits)
            for area_id in fitted.failures:
                chunk.fits.pop(area_id, None)
            self.failures |= fitted.failures
            self.calibrations |= fitted.calibrations
            if fitted.total is not None:
                add_to(sums, chunk.parent_id, fitted.total)
            if self._ends_its_parent(chunk):
                self._calibrate(chunk.parent_id, sums)
            advance(len(chunk.districts), len(fitted.fits))
        return sums

    def _summarise(self) -> tuple[Summarised, Counts]:
        """What is kept of every area, and the country's draws."""

        def arguments(chunk: Chunk) -> tuple:
            own = {i: self.calibrations[i] for i in chunk.fits if i in self.calibrations}
            return chunk, self._above(chunk), own, self.art_shift

        found = Summarised()
        sums: dict[str, Counts] = {}
        results = self.workers.map(summarise_chunk, map(arguments, self.chunks))
        for chunk, summarised in zip(self.chunks, results, strict=True):
            chunk.fits.clear()  # their room goes to the summaries
            found.summaries |= summarised.summaries
            found.samples |= summarised.samples
            found.group_means |= summarised.group_means
            found.shortfalls |= summarised.shortfalls
            if summarised.total:
                add_to(sums, chunk.parent_id, summarised.total)
            if self._ends_its_parent(chunk):
                self._record(chunk.parent_id, sums, found)
        fitted_means = np.sum(list(found.group_means.values()) if self.stand_ins else [], axis=0)
        for chunk, district in self._districts():
            if (rows := self.stand_ins.get(district.area_id)) is not None:
                scaling = Scaling(combined(self._above(chunk)), self.art_shift)
                counts = finished(district, rows, scaling)
                found.group_means[district.area_id] = like_the_others(counts, fitted_means)
                add_to(sums, chunk.parent_id, counts)
        for area_id in self._still_open(sums):
            self._record(area_id, sums, found)
        return found, sums[""]

    def _record(self, area_id: str, sums: dict[str, Counts], found: Summarised) -> None:
        """An area whose sum is whole, which then joins its parent's."""
        counts = sums.pop(area_id)
        found.summaries[area_id] = summarise(counts, baseline_position(self.settings))
        found.samples[area_id] = Sample.of(counts)
        is_large = len(self.tree.children[area_id]) >= KEEP_DRAWS_FROM
        if is_large and area_id != self.tree.top and not self.failures:
            self.cache.save_counts(self.key, area_id, counts)
        add_to(sums, self.tree.parent[area_id], counts)

    def _calibrate_groups(
        self, group_means: dict[str, np.ndarray], targets: list[GroupTarget]
    ) -> float | None:
        if not targets:
            return None
        position = {leaf: at for at, leaf in enumerate(group_means)}
        chosen = {target.area_id for target in targets}
        leaves = {
            area_id: [position[leaf] for leaf in self.tree.leaves(area_id)]
            for area_id in reversed(self.tree.order)
            if area_id in chosen
        }
        means = np.array(list(group_means.values()))
        miss = calibrate_groups(means, targets, leaves)
        group_means.update(zip(position, means, strict=True))
        return miss

    def _ends_its_parent(self, chunk: Chunk) -> bool:
        """Its sum can then be let go. After a failure every sum waits for the stand-ins."""
        if self.failures or not chunk.parent_id:
            return False
        siblings = self.tree.children[chunk.parent_id]
        is_last = chunk is self.last_chunks[chunk.parent_id]
        return is_last and not any(self.tree.children[area_id] for area_id in siblings)

    def _still_open(self, sums: Container[str]) -> Iterator[str]:
        """From the smallest areas up, as `sums` grows."""
        return (area_id for area_id in reversed(self.tree.order) if area_id in sums)

    def _above(self, chunk: Chunk) -> list[Calibration]:
        return applying(self.calibrations, self.tree, chunk.parent_id) if chunk.parent_id else []

    def _status(self, district: District, converged: bool, found: Summarised) -> LeafStatus:
        inputs = district.inputs
        return LeafStatus(
            converged=converged,
            prevalence_source=inputs.prevalence_source,
            art_source=inputs.art_source,
            cautions=list(inputs.cautions),
            shortfall=found.shortfalls.get(inputs.area_id),
            failure=self.failures.get(inputs.area_id),
            plhiv_scale=district.plhiv_scale,
        )
