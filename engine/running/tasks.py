"""The work that runs in other processes, or on other machines: values in, values out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from data.messages import Message, message
from data.study.schema import Study
from engine.errors import cause_of
from engine.fitting.art_total import ArtShift
from engine.fitting.calibration import Calibration, art_scale, calibrate, combined
from engine.fitting.district import District, Fit
from engine.fitting.finishing import Scaling, finished, for_calibration, scale
from engine.fitting.shortfall import Shortfall, find_shortfall
from engine.groups.means import leaf_means
from engine.indicators.counts import Counts
from engine.indicators.samples import Sample
from engine.indicators.summaries import Summary, baseline_position, summarise
from engine.inputs.complete import CountryInputs, complete_country
from engine.models.epp.art_schedule import ArtSchedule
from engine.models.epp.grid import START_YEAR
from engine.running.memory import give_back
from engine.sampling.posterior import NoEpidemicError

_NO_ART = ArtSchedule(np.zeros(0), is_count=False)


@dataclass(frozen=True, eq=False)
class Chunk:
    """A few leaves of one parent. Its make-up depends on the study alone, so sums repeat."""

    parent_id: str
    districts: list[District]
    fits: dict[str, Fit]  # those already known, as `slim` leaves them

    def fit_of(self, district: District) -> Fit | None:
        fit = self.fits.get(district.area_id)
        return replace(fit, art=district.art) if fit and not district.final_rows.years else fit


def slim(district: District, fit: Fit) -> Fit:
    """Without the ART that follows from the district's inputs, which is half of its size."""
    return fit if district.final_rows.years else replace(fit, art=_NO_ART)


@dataclass(eq=False)
class Fitted:
    fits: dict[str, Fit] = field(default_factory=dict)  # the new ones
    failures: dict[str, Message] = field(default_factory=dict)
    calibrations: dict[str, Calibration] = field(default_factory=dict)  # of leaves with targets
    total: np.ndarray | None = None  # see `for_calibration`


@dataclass(eq=False)
class Summarised:
    summaries: dict[str, Summary] = field(default_factory=dict)
    samples: dict[str, Sample] = field(default_factory=dict)
    group_means: dict[str, np.ndarray] = field(default_factory=dict)
    shortfalls: dict[str, Shortfall] = field(default_factory=dict)
    total: Counts | None = None


def complete(country: Study) -> CountryInputs:
    inputs = complete_country(country)
    give_back()
    return inputs


def fit_chunk(chunk: Chunk, targets: Mapping[str, np.ndarray], project: bool = False) -> Fitted:
    """Fit what is not known, and sum the draws that the larger areas' calibration needs.

    That is the estimated years', unless told to `project`.
    """
    result = Fitted()
    for district in chunk.districts:
        area_id = district.area_id
        try:
            fit = chunk.fit_of(district) or district.fit()
            rows = for_calibration(district, district.simulate(fit, project=project))
            if not np.isfinite(rows.sum()):
                raise FloatingPointError(message("Its simulated epidemics are not finite."))
        except NoEpidemicError:
            cause = message("No simulated epidemic comes near the prevalence series.")
            result.failures[area_id] = cause
            continue
        except Exception as error:  # one district must not stop a continent
            result.failures[area_id] = cause_of(error)
            continue
        if area_id not in chunk.fits:
            result.fits[area_id] = slim(district, fit)
        if area_id in targets:
            own = calibrate(area_id, district.settings.seed, rows, targets[area_id])
            result.calibrations[area_id] = own
            scale(rows, own.multiplier(), not district.inputs.art_is_count)
        result.total = rows if result.total is None else np.add(result.total, rows, out=rows)
    return result


def summarise_chunk(
    chunk: Chunk, above: list[Calibration], own: Mapping[str, Calibration], shift: ArtShift | None
) -> Summarised:
    """Calibrate and summarise the fitted leaves, and sum their draws."""
    result = Summarised()
    shared = combined(above)
    for district in chunk.districts:
        area_id, first_year = district.area_id, district.settings.first_year
        if not (fit := chunk.fit_of(district)):
            continue
        applied = [own[area_id], *above] if area_id in own else above
        scaling = Scaling(combined(applied) if area_id in own else shared, shift)
        outputs, first = district.simulate(fit, START_YEAR), first_year - START_YEAR
        counts = finished(district, outputs[:, first:], scaling)
        result.summaries[area_id] = summarise(counts, baseline_position(district.settings))
        result.samples[area_id] = Sample.of(counts)
        result.group_means[area_id] = leaf_means(district, outputs[:, : first + 1], counts)
        factor = art_scale(applied, district.inputs.art_is_count, len(counts.population))
        if shortfall := find_shortfall(outputs[:, first:], first_year, factor):
            result.shortfalls[area_id] = shortfall
        if total := result.total:
            np.add(total.draws, counts.draws, out=counts.draws)
            counts = Counts(counts.draws, total.population + counts.population)
        result.total = counts
    return result
