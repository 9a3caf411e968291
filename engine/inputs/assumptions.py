"""A study's settings and parameters, as the numerical core takes them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from data.study.cohorts import BySex, CohortParameters
from data.study.settings import ModelSettings
from engine.inputs.yearly import YEARS
from engine.models.cohorts.ages import BAND, to_single_ages
from engine.models.cohorts.model import AGES, CohortRates
from engine.models.epp.grid import DT
from engine.models.epp.model import NaturalHistory


def natural_history(settings: ModelSettings) -> NaturalHistory:
    initial_cd4 = np.array(settings.initial_cd4)
    on_art = (
        settings.mortality_art_0_6,
        settings.mortality_art_6_12,
        settings.mortality_art_12_plus,
    )
    return NaturalHistory.constant(
        initial_cd4=initial_cd4 / initial_cd4.sum(),
        progression=np.array([*settings.progression, 0.0]),
        mortality=np.array(settings.mortality_untreated),
        art_mortality=np.column_stack(on_art),
        art_transmission_reduction=settings.art_transmission_reduction,
    )


def eligibility(settings: ModelSettings, with_symptoms: bool) -> dict[int, int]:
    """CD4 thresholds by first year. Under one of 200, many above it qualified by their symptoms."""
    thresholds = settings.art_eligibility.items()
    return {year: 250 if with_symptoms and cd4 == 200 else cd4 for year, cd4 in thresholds}


def cohort_rates(given: CohortParameters) -> CohortRates:
    """Over `YEARS`."""
    initial_cd4, excess, entrants = (
        _by_age(given.initial_cd4),
        given.excess_mortality,
        given.entrants,
    )
    progression = np.pad(_by_age(given.progression), ((0, 0), (0, 1), (0, 0)))
    on_art = given.mortality_art_0_6, given.mortality_art_6_12, given.mortality_art_12_plus
    first, later = given.art_mortality_trend.first_year_on_art, given.art_mortality_trend.later
    bands = np.stack([_yearly(each) for _, each in given.incidence_ratio_by_age], axis=1)
    bands[..., :-1] *= BAND
    none, unknown = np.zeros_like(initial_cd4), {YEARS[0]: np.nan}
    prevalence = [each for _, each in entrants.prevalence] if entrants else [unknown] * 2
    return CohortRates(
        initial_cd4=initial_cd4 / np.maximum(initial_cd4.sum(axis=1, keepdims=True), 1e-9),
        progression=-np.expm1(-progression * DT) / DT,
        mortality=_by_age(given.mortality_untreated),
        art_mortality=np.stack([_by_age(each) for each in on_art], axis=2),
        excess_untreated=_by_age(excess.untreated) if excess else none,
        excess_treated=_by_age(excess.treated) if excess else none,
        art_mortality_trend=np.column_stack([_yearly(each) for each in (first, first, later)]),
        loss=-np.log1p(-_yearly(given.loss_from_art)),
        sex_ratio=_yearly(given.incidence_ratio_women_to_men),
        age_ratio=to_single_ages(bands, from_zero=True),
        entrant_prevalence=np.column_stack([_yearly(each) for each in prevalence]),
        entrant_coverage=_yearly(entrants.coverage if entrants else unknown),
        allocation_by_deaths=float(given.allocation_by_deaths),
        lowest_stage_first=given.lowest_stage_first,
        scales_mortality=given.scales_mortality,
        recovers_a_stage=given.recovers_a_stage,
    )


def _by_age(rates: BySex) -> np.ndarray:
    """[sex, stage, age], from ages 15-24, 25-34, 35-44 and 45+."""
    groups = np.array([rates.male, rates.female]).swapaxes(1, 2)
    return np.ascontiguousarray(groups[..., np.minimum(np.arange(AGES) // 10, 3)])


def _yearly(values: Mapping[int, Any]) -> np.ndarray:
    years = sorted(values)
    given = np.array([values[year] for year in years], dtype=float)
    return np.apply_along_axis(lambda series: np.interp(YEARS, years, series), 0, given)
