"""The cohort model's parameters, from the blocks of a Spectrum file."""

from typing import Any, Protocol

import numpy as np
from pydantic import ValidationError

from data.messages import Message, message
from data.problems import InputError
from data.study.cohorts import CohortParameters

AGE_GROUPS, STAGES, AGES = 4, 7, 81
SEXES = ("male", "female")
SCALES_MORTALITY_FROM, RECOVERS_FROM, YEAR_END_FROM = 5.73, 6.14, 6.2  # versions
LOWEST_STAGE_FIRST = 4
ON_ART = {
    "mortality_art_0_6": "AdultMortByCD4WithART0to6 MV2",
    "mortality_art_6_12": "AdultMortByCD4WithART7to12 MV2",
    "mortality_art_12_plus": "AdultMortByCD4WithARTGt12 MV2",
}


class Blocks(Protocol):
    def has(self, tag: str) -> bool: ...
    def rows(self, tag: str, first: int, count: int) -> list[list[str]]: ...
    def error(self, cause: Message) -> InputError: ...


def cohort_parameters(blocks: Blocks, years: range, version: float) -> CohortParameters:
    """`years` are the file's own, from first to final."""

    def by_stage(tag: str, first: int) -> np.ndarray:
        return _values(blocks, tag, first, 2, AGE_GROUPS * STAGES).reshape(2, AGE_GROUPS, STAGES)

    def first_value(tag: str, absent: float) -> float:
        return float(_values(blocks, tag, 2, 1, 1)[0, 0]) if blocks.has(tag) else absent

    multiplier = first_value("MortalityRatesMultiplier MV", 1)
    by_age = _values(blocks, "DistOfHIV MV2", 3, 34, len(years)).reshape(2, 17, -1)[:, 3:]
    lost = _values(blocks, "PercLostFollowup MV", 2, 1, len(years))[0] / 100
    values: dict[str, Any] = {
        "source": f"Spectrum {version:g}",
        "initial_cd4": _by_sex(by_stage("AdultDistNewInfectionsCD4 MV", 3) / 100),
        "progression": _by_sex(by_stage("AdultAnnRateProgressLowerCD4 MV", 3)[..., :-1]),
        "mortality_untreated": _by_sex(by_stage("AdultMortByCD4NoART MV", 3)),
        **{name: _by_sex(multiplier * by_stage(tag, 2)) for name, tag in ON_ART.items()},
        "art_mortality_trend": _mortality_trend(blocks, years),
        "loss_from_art": _yearly(years, lost),
        "allocation_by_deaths": first_value("NewARTPatAlloc MV", 0.5),
        "lowest_stage_first": first_value("NewARTPatAllocationMethod MV2", 0) == LOWEST_STAGE_FIRST,
        "scales_mortality": version >= SCALES_MORTALITY_FROM,
        "recovers_a_stage": version >= RECOVERS_FROM,
        "incidence_ratio_women_to_men": _yearly(years, _sex_ratio(blocks, years)),
        "incidence_ratio_by_age": {s: _yearly(years, by_age[at].T) for at, s in enumerate(SEXES)},
        "entrants": _entrants(blocks, years, version >= YEAR_END_FROM),
    }
    if blocks.has(tag := "AdultNonAIDSExcessMort MV"):
        excess = _values(blocks, tag, 2, 4, AGE_GROUPS * STAGES).reshape(2, 2, AGE_GROUPS, STAGES)
        values["excess_mortality"] = {
            "untreated": _by_sex(excess[:, 0]),
            "treated": _by_sex(excess[:, 1]),
        }
    try:
        return CohortParameters(**values)
    except ValidationError as error:
        name = error.errors()[0]["loc"][0]
        cause = message("Its parameter {name} has an impossible value.", name=name)
        raise blocks.error(cause) from error


def _values(blocks: Blocks, tag: str, first: int, count: int, width: int) -> np.ndarray:
    """Blank cells count as zero, as Spectrum leaves unused ones so."""
    rows = [row[:width] for row in blocks.rows(tag, first, count)]
    try:
        values = np.array([[float(cell.replace(",", ".") or 0) for cell in row] for row in rows])
    except ValueError:
        values = np.empty(0)
    if values.shape != (count, width) or not np.isfinite(values).all():
        raise blocks.error(message("The block <{tag}> lacks a valid number.", tag=tag))
    return values


def _by_sex(values: np.ndarray) -> dict[str, Any]:
    return dict(zip(SEXES, values.round(7).tolist(), strict=True))


def _yearly(years: range, values: np.ndarray) -> dict[int, Any]:
    """Without the years that equal both of their neighbours."""
    rows = values.round(6).tolist()
    return {
        year: rows[at]
        for at, year in enumerate(years)
        if any(other != rows[at] for other in rows[max(at - 1, 0) : at + 2]) or at == 0
    }


def _mortality_trend(blocks: Blocks, years: range) -> dict[str, Any]:
    if blocks.has("MortalityRates MV2"):
        first, later = _values(blocks, "MortalityRates MV2", 2, 2, len(years))
    elif blocks.has("MortalityRates MV"):
        first = later = _values(blocks, "MortalityRates MV", 2, 1, len(years))[0]
    else:
        first = later = np.ones(len(years))
    return {"first_year_on_art": _yearly(years, first), "later": _yearly(years, later)}


def _sex_ratio(blocks: Blocks, years: range) -> np.ndarray:
    if blocks.has("HIVSexRatio MV"):
        row = 2 if any(cell.strip() for cell in blocks.rows("HIVSexRatio MV", 2, 1)[0]) else 3
        return _values(blocks, "HIVSexRatio MV", row, 1, len(years))[0]
    pattern = int(_values(blocks, "IncEpidemicRGIdx MV", 2, 1, 1)[0, 0])
    return _values(blocks, "SexRatioByEpidPatt MV", 3 + pattern, 1, len(years))[0]


def _entrants(blocks: Blocks, years: range, at_year_end: bool) -> dict[str, Any]:
    """Those aged 14 as each year begins."""

    def aged_14(tag: str) -> np.ndarray:
        return _values(blocks, tag, 3, 2 * AGES, len(years))[[14, AGES + 14]].clip(0)

    plhiv, people = aged_14("HIVBySingleAge MV2"), aged_14("BigPop MV3")
    on_art = _values(blocks, "OnARTBySingleAge MV", 2 + 3 * 14 + 1, 2, len(years)).clip(0)
    prevalence = plhiv / np.maximum(people, 1)
    coverage = on_art.sum(axis=0) / np.maximum(plhiv.sum(axis=0), 1)

    def as_year_begins(share: np.ndarray) -> dict[int, Any]:
        before = np.append(0, share[:-1])
        return _yearly(years, (before if at_year_end else (before + share) / 2).clip(0, 1))

    return {
        "prevalence": {sex: as_year_begins(prevalence[at]) for at, sex in enumerate(SEXES)},
        "coverage": as_year_begins(coverage),
    }
