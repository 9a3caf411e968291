"""A cohort run's rates, averaged over ages 15-49 for EPP's single population."""

import numpy as np

from engine.models.cohorts.model import UNDER_50, CohortRates, Flows
from engine.models.epp.model import NaturalHistory

TYPICAL_AGES = slice(10, 30)  # 25-44: their rates stand where a stage has nobody in it
FASTEST = 4.0  # a year; with a draw's factors, faster rates would empty a stage within a step
NOBODY = 1e-9
FEWEST_ENTRANTS = 1e-10  # of the population; fewer would only start the slower steps early


def average_rates(
    rates: CohortRates,
    flows: Flows,
    population: np.ndarray,
    exit_rate: np.ndarray,
    art_transmission_reduction: float,
) -> NaturalHistory:
    """`population` [year, sex, age] is the run's. `exit_rate` is everyone's in EPP, by year."""

    def rate(people: np.ndarray, years: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        found = np.where(years > NOBODY, people / np.maximum(years, NOBODY), otherwise)
        return np.clip(found, -FASTEST, FASTEST)

    def typical(by_age: np.ndarray) -> np.ndarray:
        return by_age[..., TYPICAL_AGES].mean(axis=(0, -1))

    def excess_exits(exits: np.ndarray, at_year_end: np.ndarray) -> np.ndarray:
        # The cohorts all grow older on one day, and EPP's people throughout the year.
        years = (at_year_end + np.vstack([at_year_end[:1], at_year_end[:-1]])) / 2
        years = np.where(years > NOBODY, years, np.nan)
        return np.nan_to_num(exits / years - exit_rate[:, None]).clip(-0.1, 0.5)

    def entrants(people: np.ndarray) -> np.ndarray:
        return np.where(people > FEWEST_ENTRANTS * adults, people / adults, 0)

    adults = population[: len(exit_rate), :, :UNDER_50].sum(axis=(1, 2))[:, None]
    infected = flows.infected.sum(axis=1, keepdims=True)
    treated_exits, treated = (a.sum(1, keepdims=True) for a in (flows.treated_exits, flows.treated))
    on_art = typical(rates.art_mortality) * rates.art_mortality_trend[: len(adults), None]
    return NaturalHistory(
        initial_cd4=rate(flows.infected, infected, typical(rates.initial_cd4)),
        progression=rate(flows.progressed, flows.untreated_years, typical(rates.progression)),
        mortality=rate(flows.untreated_deaths, flows.at_risk_years, typical(rates.mortality)),
        art_mortality=rate(flows.treated_deaths, flows.treated_years, on_art),
        art_transmission_reduction=float(art_transmission_reduction),
        untreated_exit=excess_exits(flows.untreated_exits, flows.untreated),
        treated_exit=excess_exits(treated_exits, treated).ravel(),
        untreated_entrants=entrants(flows.untreated_entrants),
        treated_entrants=entrants(flows.treated_entrants),
        loss=rates.loss[: len(adults)].copy(),
        allocation_by_deaths=rates.allocation_by_deaths,
        lowest_stage_first=rates.lowest_stage_first,
        scales_mortality=rates.scales_mortality,
        recovers_a_stage=rates.recovers_a_stage,
    )
