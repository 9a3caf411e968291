"""Fit one country: complete its inputs, fit its leaves, calibrate, sum and summarise.

Calibration needs the sum of all leaves before any can be summarised. So each leaf is simulated
twice, once for that sum and once for its summary, and no country's trajectories are ever held.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from data.messages import Message
from data.study.schema import Study
from engine.cache.entries import Archive, CountryResult, LeafStatus
from engine.fitting.calibration import (
    QUANTITIES,
    Calibration,
    applying,
    art_scale,
    calibrate,
    calibrated,
    combined,
    scaled,
)
from engine.fitting.district import District, country_settings
from engine.fitting.shortfall import Shortfall
from engine.fitting.tasks import Chunk, baseline_position, fit_chunk, summarise_chunk
from engine.indicators.counts import Counts, add_to
from engine.indicators.summaries import Summary, summarise
from engine.inputs.complete import complete_country
from engine.inputs.tree import Tree
from engine.running.workers import Workers

CHUNK_SIZE = 12
# Smaller provinces are summed again from their leaves faster than a refit notices.
KEEP_DRAWS_FROM = 16

# Told of each batch of leaves done, and of how many of them were fitted anew.
Advance = Callable[[int, int], None]


class CountryFit:
    def __init__(
        self,
        country: Study,
        key: str,
        archive: Archive,
        workers: Workers,
        advance: Advance,
    ) -> None:
        self.country, self.key, self.archive = country, key, archive
        self.workers, self.advance = workers, advance
        self.tree = Tree(country)
        self.settings = country_settings(country.settings, self.tree.top)
        self.targets = calibration_targets(country)
        self.calibrations: dict[str, Calibration] = {}
        self.failures: dict[str, Message] = {}
        self.shortfalls: dict[str, Shortfall] = {}

    def run(self) -> CountryResult:
        chunks = self._chunks()
        stand_ins = self._fit_and_calibrate(chunks, self.advance)
        if self._rescale_final_counts(chunks):
            stand_ins = self._fit_and_calibrate(chunks, lambda districts, fitted_anew: None)
        summaries, total = self._summarise(chunks, stand_ins)
        leaves = {
            district.area_id: self._status(district, chunk)
            for chunk in chunks
            for district in chunk.districts
        }
        result = CountryResult(self.key, summaries, leaves, self.calibrations, total, stand_ins)
        if not self.failures:  # or the next run would not try them again
            self.archive.save_country(result)
        return result

    def _chunks(self) -> list[Chunk]:
        [completed] = self.workers.map(complete_country, [(self.country,)])
        siblings: dict[str, list[District]] = {}
        for inputs in completed:
            self.archive.save_inputs(self.key, inputs)
            parent = self.tree.parent[inputs.area_id]
            siblings.setdefault(parent, []).append(District(inputs, self.settings))
        return [
            Chunk(parent, districts[at : at + CHUNK_SIZE], {})
            for parent, districts in sorted(siblings.items())
            for at in range(0, len(districts), CHUNK_SIZE)
        ]

    def _fit_and_calibrate(self, chunks: list[Chunk], advance: Advance) -> dict[str, Counts]:
        """Returns the stand-ins for leaves that failed."""
        self.calibrations, self.failures = {}, {}
        sums = self._fit(chunks, advance)
        stand_ins = self._stand_ins(chunks, sums)
        self._calibrate(sums, stand_ins)
        return stand_ins

    def _rescale_final_counts(self, chunks: list[Chunk]) -> bool:
        """Whether any leaf must be fitted again, now that its calibrated PLHIV is known.

        One that is simulated with coverage needs that to turn a final count into coverage.
        """
        again = False
        for chunk in chunks:
            for at, district in enumerate(chunk.districts):
                inputs = district.inputs
                if np.isnan(inputs.final_on_art).all():
                    continue
                applied = applying(self.calibrations, self.tree, inputs.area_id)
                scale = art_scale(applied, inputs.art_is_count, len(district.population))
                if (scale != 1).any():
                    chunk.districts[at] = replace(district, art_scale=tuple(scale.tolist()))
                    chunk.fits.pop(inputs.area_id, None)
                    again = True
        return again

    def _fit(self, chunks: list[Chunk], advance: Advance) -> dict[str, Counts]:
        """The uncalibrated sum of each parent's own leaves."""

        def arguments(chunk: Chunk) -> tuple[Chunk, dict[str, np.ndarray]]:
            for district in chunk.districts:
                if fit := self.archive.load_fit(district):
                    chunk.fits[district.area_id] = fit
            ids = (district.area_id for district in chunk.districts)
            return chunk, {i: self.targets[i] for i in ids if i in self.targets}

        sums: dict[str, Counts] = {}
        results = self.workers.map(fit_chunk, map(arguments, chunks))
        for chunk, fitted in zip(chunks, results, strict=True):
            for district in chunk.districts:
                if district.area_id in fitted.fits:
                    self.archive.save_fit(district, fitted.fits[district.area_id])
            chunk.fits.update(fitted.fits)
            for area_id in fitted.failures:
                chunk.fits.pop(area_id, None)
            self.failures |= fitted.failures
            self.calibrations |= fitted.calibrations
            if fitted.total:
                add_to(sums, chunk.parent_id, fitted.total)
            advance(len(chunk.districts), len(fitted.fits))
        return sums

    def _stand_ins(self, chunks: list[Chunk], sums: dict[str, Counts]) -> dict[str, Counts]:
        """A leaf that failed stays in the totals, at the average rates of the others."""
        if not self.failures:
            return {}
        if not sums:
            raise ArithmeticError(next(iter(self.failures.values())))
        first, *others = sums.values()
        fitted = sum(others, first)
        stand_ins = {}
        for district in (d for chunk in chunks for d in chunk.districts):
            if district.area_id in self.failures:
                share = (district.population / fitted.population).astype(np.float32)
                draws = fitted.draws * share[:, None]
                stand_ins[district.area_id] = Counts(draws, district.population)
        return stand_ins

    def _calibrate(self, sums: dict[str, Counts], stand_ins: dict[str, Counts]) -> None:
        """Provinces first, then the country. Uses up `sums`."""
        for area_id, counts in stand_ins.items():
            add_to(sums, self.tree.parent[area_id], counts)
        for area_id in self._parents_upwards():
            counts = sums.pop(area_id)
            if area_id in self.targets:
                own = calibrate(area_id, self.settings.seed, counts.draws, self.targets[area_id])
                self.calibrations[area_id] = own
                counts = scaled(counts, own.multiplier())
            add_to(sums, self.tree.parent[area_id], counts)

    def _summarise(
        self, chunks: list[Chunk], stand_ins: dict[str, Counts]
    ) -> tuple[dict[str, Summary], Counts]:
        """Every area's summary, and the country's draws."""

        def arguments(chunk: Chunk) -> tuple[Chunk, list[Calibration], dict[str, Calibration]]:
            own = {i: self.calibrations[i] for i in chunk.fits if i in self.calibrations}
            return chunk, self._above(chunk), own

        summaries: dict[str, Summary] = {}
        sums: dict[str, Counts] = {}
        results = self.workers.map(summarise_chunk, map(arguments, chunks))
        for chunk, summarised in zip(chunks, results, strict=True):
            summaries |= summarised.summaries
            self.shortfalls |= summarised.shortfalls
            if summarised.total:
                add_to(sums, chunk.parent_id, summarised.total)
            for district in (d for d in chunk.districts if d.area_id in stand_ins):
                multiplier = combined(self._above(chunk))
                is_count = district.inputs.art_is_count
                counts = calibrated(stand_ins[district.area_id], multiplier, is_count)
                add_to(sums, chunk.parent_id, counts)
        for area_id in self._parents_upwards():
            counts = sums.pop(area_id)
            summaries[area_id] = summarise(counts, baseline_position(self.settings))
            is_large = len(self.tree.children[area_id]) >= KEEP_DRAWS_FROM
            if is_large and area_id != self.tree.top and not self.failures:
                self.archive.save_counts(self.key, area_id, counts)
            add_to(sums, self.tree.parent[area_id], counts)
        return summaries, sums[""]

    def _parents_upwards(self) -> list[str]:
        return [area_id for area_id in reversed(self.tree.order) if self.tree.children[area_id]]

    def _above(self, chunk: Chunk) -> list[Calibration]:
        return applying(self.calibrations, self.tree, chunk.parent_id) if chunk.parent_id else []

    def _status(self, district: District, chunk: Chunk) -> LeafStatus:
        inputs, fit = district.inputs, chunk.fits.get(district.area_id)
        return LeafStatus(
            converged=fit is not None and fit.converged,
            prevalence_source=inputs.prevalence_source,
            art_source=inputs.art_source,
            warnings=list(inputs.warnings),
            shortfall=self.shortfalls.get(inputs.area_id),
            failure=self.failures.get(inputs.area_id),
            art_scale=district.art_scale,
        )


def calibration_targets(study: Study) -> dict[str, np.ndarray]:
    """For each area with targets in the estimated years: [quantity, year, (value, bounds)]."""
    settings, table = study.settings, study.calibration
    table = table[table["year"].between(settings.first_year, settings.last_year)]
    years = range(settings.first_year, settings.project_to + 1)
    columns = [quantity + end for quantity in QUANTITIES for end in ("", "_lower", "_upper")]
    targets = {}
    for area_id, rows in table.groupby("area_id"):
        values = rows.groupby("year")[columns].first().reindex(years).to_numpy(dtype=float)
        if not np.isnan(values).all():
            targets[str(area_id)] = values.reshape(len(years), len(QUANTITIES), 3).swapaxes(0, 1)
    return targets
