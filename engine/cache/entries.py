"""What the engine keeps in the cache, and under which keys."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from data.messages import Message
from engine.cache.disk import DiskCache, Record
from engine.cache.keys import district_key
from engine.fitting.art_total import ArtShift
from engine.fitting.calibration import Calibration
from engine.fitting.district import District, Fit
from engine.fitting.shortfall import Shortfall
from engine.indicators.counts import Counts
from engine.indicators.samples import Sample
from engine.indicators.summaries import Summary
from engine.inputs.cautions import Caution
from engine.inputs.leaf import LeafInputs
from engine.inputs.national.region import Region
from engine.models.cohorts.model import CohortRates
from engine.models.epp.art_schedule import ArtSchedule
from engine.models.epp.model import NaturalHistory

FACTORS = ("factor", "widening", "assumed_bounds", "calibrated", "unreachable")


@dataclass(frozen=True, eq=False)
class LeafStatus:
    converged: bool
    prevalence_source: str
    art_source: str
    cautions: list[Caution]  # about its inputs
    shortfall: Shortfall | None = None
    failure: Message | None = None  # never in the cache, so that the next run tries again
    plhiv_scale: Sequence[float] = (1.0,)  # with which its final rows were fitted


@dataclass(frozen=True, eq=False)
class CountryResult:
    key: str
    summaries: dict[str, Summary]  # of every area that has estimates
    leaves: dict[str, LeafStatus]
    calibrations: dict[str, Calibration]
    art_shift: ArtShift | None
    total: Counts
    group_means: dict[str, np.ndarray]  # of the leaves; see `groups.parts`
    group_miss: float | None  # the largest miss of a target by group, if there are any
    # Uncalibrated draws that stand in, in sums, for the leaves that could not be fitted.
    stand_ins: dict[str, np.ndarray] = field(default_factory=dict)


class ResultCache:
    """Each `load_` gives None where the cache has no sound entry."""

    def __init__(self) -> None:
        self.disk = DiskCache()
        self._latest_region: dict[str, Region] = {}

    def save_fit(self, district: District, fit: Fit) -> None:
        record = {"levels": fit.levels, "converged": fit.converged}
        if district.final_rows.years:
            record |= _nested("art", vars(fit.art))
        self.disk.put(f"fit {district_key(district)}", record)

    def load_fit(self, district: District) -> Fit | None:
        record = self.disk.peek(f"fit {district_key(district)}")
        if record is None:
            return None
        edited = _take("art", record)
        return Fit(**record, art=ArtSchedule(**edited) if edited else district.art)

    def save_inputs(self, key: str, leaves: Iterable[LeafInputs]) -> None:
        regions = {}
        for inputs in leaves:
            regions[inputs.region.area_id] = inputs.region
            record = vars(inputs) | {"region": inputs.region.area_id}
            self.disk.put(f"inputs {key} {inputs.area_id}", record)
        for area_id, region in regions.items():
            parts: Record = dict(vars(region))
            for name in ("history", "cohort_rates"):
                parts |= _nested(name, parts.pop(name)._asdict())
            self.disk.put(f"region {key} {area_id}", parts)

    def load_inputs(self, key: str, area_id: str) -> LeafInputs | None:
        record = self.disk.peek(f"inputs {key} {area_id}")
        region = record and self._load_region(f"region {key} {record['region']}")
        if not record or not region:
            return None
        record["region"] = region
        record["cautions"] = tuple(Caution(*each) for each in record["cautions"])
        return LeafInputs(**record)

    def _load_region(self, key: str) -> Region | None:
        """The latest is kept, since a scenario asks for it once for every district."""
        known = self._latest_region
        if key not in known and (record := self.disk.get(key)):
            history = NaturalHistory(**_take("history", record))
            rates = CohortRates(**_take("cohort_rates", record))
            self._latest_region = known = {
                key: Region(**record, history=history, cohort_rates=rates)
            }
        return known.get(key)

    def save_counts(self, key: str, area_id: str, counts: Counts) -> None:
        self.disk.put(f"counts {key} {area_id}", vars(counts))

    def load_counts(self, key: str, area_id: str) -> Counts | None:
        record = self.disk.get(f"counts {key} {area_id}")
        return Counts(**record) if record else None

    def save_samples(self, key: str, samples: Mapping[str, Sample]) -> None:
        self.disk.put(f"samples {key}", _stacked(samples))

    def load_samples(self, key: str) -> dict[str, Sample] | None:
        record = self.disk.get(f"samples {key}")
        return _unstacked(record, Sample) if record else None

    def save_country(self, result: CountryResult) -> None:
        calibrations = result.calibrations.values()
        record = {
            **_stacked(result.summaries),
            **vars(result.total),
            **_nested("art_shift", result.art_shift._asdict() if result.art_shift else {}),
            "leaves": {area_id: vars(status) for area_id, status in result.leaves.items()},
            "group_means": np.array([result.group_means[leaf] for leaf in result.leaves]),
            "group_miss": result.group_miss,
            "calibrated_areas": [(c.area_id, c.seed) for c in calibrations],
            **{name: np.array([getattr(c, name) for c in calibrations]) for name in FACTORS},
        }
        self.disk.put(f"country {result.key}", record)

    def load_country(self, key: str) -> CountryResult | None:
        record = self.disk.get(f"country {key}")
        if record is None:
            return None
        shift = _take("art_shift", record)
        return CountryResult(
            key,
            _unstacked(record, Summary),
            {area_id: _leaf_status(status) for area_id, status in record["leaves"].items()},
            {
                area_id: Calibration(area_id, seed, *(record[name][at] for name in FACTORS))
                for at, (area_id, seed) in enumerate(record["calibrated_areas"])
            },
            ArtShift(**shift) if shift else None,
            Counts(record["draws"], record["population"]),
            dict(zip(record["leaves"], record["group_means"], strict=True)),
            record["group_miss"],
        )


def _leaf_status(record: Record) -> LeafStatus:
    record["shortfall"] = record["shortfall"] and Shortfall(*record["shortfall"])
    record["cautions"] = [Caution(*each) for each in record["cautions"]]
    return LeafStatus(**record)


def _nested(name: str, values: Mapping[str, Any]) -> Record:
    return {f"{name}.{inner}": value for inner, value in values.items()}


def _take(name: str, record: Record) -> Record:
    """Remove what `_nested` put there."""
    keys = [key for key in record if key.startswith(f"{name}.")]
    return {key.removeprefix(f"{name}."): record.pop(key) for key in keys}


def _stacked(by_area: Mapping[str, Any]) -> Record:
    """Named tuples of arrays, as one array for each field."""
    names = next(iter(by_area.values()))._fields
    arrays = map(np.array, zip(*by_area.values(), strict=True))
    return {"areas": list(by_area), **dict(zip(names, arrays, strict=True))}


def _unstacked(record: Record, kind: Any) -> dict[str, Any]:
    rows = map(kind, *(record[name] for name in kind._fields))
    return dict(zip(record["areas"], rows, strict=True))
