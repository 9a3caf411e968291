"""The work that runs in other processes, or on other machines: values in, values out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from data.messages import Message, message
from data.study.settings import Settings
from engine.errors import cause_of
from engine.fitting.calibration import (
    Calibration,
    art_scale,
    calibrate,
    calibrated,
    combined,
    scaled,
)
from engine.fitting.district import District, Fit
from engine.fitting.shortfall import Shortfall, find_shortfall
from engine.indicators.counts import COUNT_ROWS, Counts
from engine.indicators.summaries import Summary, summarise
from engine.sampling.posterior import NoEpidemicError


@dataclass(frozen=True, eq=False)
class Chunk:
    """A few leaves of one parent. Its make-up depends on the study alone, so sums repeat."""

    parent_id: str
    districts: list[District]
    fits: dict[str, Fit]  # those already known


@dataclass(eq=False)
class Fitted:
    fits: dict[str, Fit] = field(default_factory=dict)  # the new ones
    failures: dict[str, Message] = field(default_factory=dict)
    calibrations: dict[str, Calibration] = field(default_factory=dict)  # of leaves with targets
    total: Counts | None = None


@dataclass(eq=False)
class Summarised:
    summaries: dict[str, Summary] = field(default_factory=dict)
    shortfalls: dict[str, Shortfall] = field(default_factory=dict)
    total: Counts | None = None


def baseline_position(settings: Settings) -> int:
    return settings.baseline_year - settings.first_year


def leaf_counts(district: District, outputs: np.ndarray) -> Counts:
    return Counts(outputs[:COUNT_ROWS], district.population)


def fit_chunk(chunk: Chunk, targets: Mapping[str, np.ndarray]) -> Fitted:
    """Fit what is not known, and sum the draws that the larger areas' calibration needs."""
    result = Fitted()
    for district in chunk.districts:
        area_id = district.area_id
        try:
            fit = chunk.fits.get(area_id) or district.fit()
            counts = leaf_counts(district, district.simulate(fit))
            if not np.isfinite(counts.draws).all():
                raise FloatingPointError(message("Its simulated epidemics are not finite."))
        except NoEpidemicError:
            cause = message("No simulated epidemic comes near the prevalence series.")
            result.failures[area_id] = cause
            continue
        except Exception as error:  # one district must not stop a continent
            result.failures[area_id] = cause_of(error)
            continue
        if area_id not in chunk.fits:
            result.fits[area_id] = fit
        if area_id in targets:
            own = calibrate(area_id, district.settings.seed, counts.draws, targets[area_id])
            result.calibrations[area_id] = own
            counts = scaled(counts, own.multiplier())
        result.total = result.total + counts if result.total else counts
    return result


def summarise_chunk(
    chunk: Chunk, above: list[Calibration], own: Mapping[str, Calibration]
) -> Summarised:
    """Calibrate and summarise the fitted leaves, and sum their draws."""
    result = Summarised()
    shared = combined(above)
    for district in chunk.districts:
        area_id = district.area_id
        if area_id not in chunk.fits:
            continue
        outputs = district.simulate(chunk.fits[area_id])
        multiplier = own[area_id].multiplier() * shared if area_id in own else shared
        is_count = district.inputs.art_is_count
        counts = calibrated(leaf_counts(district, outputs), multiplier, is_count)
        result.summaries[area_id] = summarise(counts, baseline_position(district.settings))
        applied = [own[area_id], *above] if area_id in own else above
        scale = art_scale(applied, is_count, len(counts.population))
        if shortfall := find_shortfall(outputs, district.settings.first_year, scale):
            result.shortfalls[area_id] = shortfall
        result.total = result.total + counts if result.total else counts
    return result
