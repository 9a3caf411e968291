"""What the engine keeps in the cache, and under which keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from data.messages import Message
from engine.cache.disk import Record, Store
from engine.cache.keys import district_key
from engine.fitting.calibration import Calibration
from engine.fitting.district import District, Fit
from engine.fitting.shortfall import Shortfall
from engine.indicators.counts import Counts
from engine.indicators.summaries import Summary
from engine.inputs.leaf import LeafInputs
from engine.models.epp.art_schedule import ArtSchedule

FACTORS = ("factor", "widening", "assumed_bounds", "calibrated", "unreachable")


@dataclass(frozen=True, eq=False)
class LeafStatus:
    converged: bool
    prevalence_source: str
    art_source: str
    warnings: list[str]  # about its inputs
    shortfall: Shortfall | None = None
    failure: Message | None = None  # never in the cache, so that the next run tries again
    art_scale: Sequence[float] = (1.0,)  # with which its final counts were fitted


@dataclass(frozen=True, eq=False)
class CountryResult:
    key: str
    summaries: dict[str, Summary]  # of every area that has estimates
    leaves: dict[str, LeafStatus]
    calibrations: dict[str, Calibration]
    total: Counts
    # Uncalibrated draws that stand in, in sums, for the leaves that could not be fitted.
    stand_ins: dict[str, Counts] = field(default_factory=dict)


class Archive:
    """Each `load_` gives None where the cache has no sound entry."""

    def __init__(self) -> None:
        self.store = Store()

    def save_fit(self, district: District, fit: Fit) -> None:
        art = fit.art
        record = {"points": fit.points, "converged": fit.converged, "past": art.past}
        record["plan"] = [list(art.planned_counts.items()), list(art.planned_coverage.items())]
        self.store.put(f"fit {district_key(district)}", record)

    def load_fit(self, district: District) -> Fit | None:
        record = self.store.get(f"fit {district_key(district)}")
        if record is None:
            return None
        counts, coverage = map(dict, record["plan"])
        art = ArtSchedule(record["past"], district.inputs.art_is_count, counts, coverage)
        return Fit(record["points"], record["converged"], art)

    def save_inputs(self, key: str, inputs: LeafInputs) -> None:
        self.store.put(f"inputs {key} {inputs.area_id}", vars(inputs))

    def load_inputs(self, key: str, area_id: str) -> LeafInputs | None:
        record = self.store.get(f"inputs {key} {area_id}")
        if record is None:
            return None
        record["warnings"] = tuple(record["warnings"])
        return LeafInputs(**record)

    def save_counts(self, key: str, area_id: str, counts: Counts) -> None:
        self.store.put(f"counts {key} {area_id}", vars(counts))

    def load_counts(self, key: str, area_id: str) -> Counts | None:
        record = self.store.get(f"counts {key} {area_id}")
        return Counts(**record) if record else None

    def save_country(self, result: CountryResult) -> None:
        summaries, calibrations = result.summaries.values(), result.calibrations.values()
        record = {
            "areas": list(result.summaries),
            "estimates": np.array([summary.estimates for summary in summaries]),
            "falls": np.array([summary.falls for summary in summaries]),
            **vars(result.total),
            "leaves": {area_id: vars(status) for area_id, status in result.leaves.items()},
            "calibrated_areas": [(c.area_id, c.seed) for c in calibrations],
            **{name: np.array([getattr(c, name) for c in calibrations]) for name in FACTORS},
        }
        self.store.put(f"country {result.key}", record)

    def load_country(self, key: str) -> CountryResult | None:
        record = self.store.get(f"country {key}")
        if record is None:
            return None
        summaries = map(Summary, record["estimates"], record["falls"])
        return CountryResult(
            key,
            dict(zip(record["areas"], summaries, strict=True)),
            {area_id: _leaf_status(status) for area_id, status in record["leaves"].items()},
            {
                area_id: Calibration(area_id, seed, *(record[name][at] for name in FACTORS))
                for at, (area_id, seed) in enumerate(record["calibrated_areas"])
            },
            Counts(record["draws"], record["population"]),
        )


def _leaf_status(record: Record) -> LeafStatus:
    record["shortfall"] = record["shortfall"] and Shortfall(*record["shortfall"])
    return LeafStatus(**record)
