"""The EPP simulator as the equations give it: float64, one draw at a time.

No fit uses it. It is the standard that the tests hold the fast simulator to.
"""

from typing import NamedTuple

import numpy as np

from engine.models.epp import model as m
from engine.models.epp.compiling import compiled
from engine.models.epp.grid import DT, SEED_STEP, START_YEAR, STEPS_A_WALK, STEPS_A_YEAR, WALK_STEP
from engine.models.epp.model import DURATIONS, STAGES, ArtTarget, Model, NaturalHistory
from engine.sampling.prior import LOG_ALPHA, LOG_IOTA, LOG_R0, LOG_R_INF, T_MID, WALK


class Trajectory(NamedTuple):
    """One run, by year since 1970. Compartments are at mid-year."""

    susceptible: np.ndarray
    untreated: np.ndarray  # [year, stage]
    treated: np.ndarray  # [year, stage, duration]
    outputs: np.ndarray  # [row, year], with the rows named in `model`


def simulate(model: Model, parameters: np.ndarray) -> Trajectory:
    """Run one vector of parameters through all the model's years."""
    rate = transmission_rate(parameters, len(model.first_eligible))
    return Trajectory(*run(model, rate, np.exp(parameters[LOG_IOTA]), True))


@compiled()
def transmission_rate(parameters: np.ndarray, steps: int) -> np.ndarray:
    """r-hybrid: a logistic curve in log r, which gives way to a random walk from 2003 to 2008."""
    log_r0, log_r_inf = parameters[LOG_R0], parameters[LOG_R_INF]
    alpha, t_mid = np.exp(parameters[LOG_ALPHA]), parameters[T_MID]
    rate = np.empty(steps)
    log_r = previous = 0.0
    for step in range(steps):
        t = START_YEAR + 0.5 + step * DT
        logistic = log_r0 + (log_r_inf - log_r0) / (1 + np.exp(-alpha * (t - t_mid)))
        if step <= WALK_STEP:
            log_r = logistic
        else:
            blend = min(1.0, (step - WALK_STEP) / STEPS_A_WALK)
            walk = parameters[WALK + (step - WALK_STEP) // STEPS_A_WALK]
            log_r += (1 - blend) * (logistic - previous) + blend * DT * walk / np.sqrt(5)
        previous = logistic
        rate[step] = np.exp(log_r)
    return rate


@compiled()
def run(
    model: Model, rate: np.ndarray, iota: float, adjust_population: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The fields of a `Trajectory`, for a given transmission rate and seed."""
    history, demography, art, first_eligible = model
    years = (len(first_eligible) + 5) // STEPS_A_YEAR
    susceptible_by_year = np.zeros(years)
    untreated_by_year = np.zeros((years, STAGES))
    treated_by_year = np.zeros((years, STAGES, DURATIONS))
    outputs = np.zeros((m.OUTPUTS, years))

    susceptible = demography.population[0]
    untreated, treated = np.zeros(STAGES), np.zeros((STAGES, DURATIONS))
    at_start = np.zeros(STAGES)
    remembered_coverage = 0.0

    for step in range(len(first_eligible)):
        year = (step + 5) // STEPS_A_YEAR
        if step % STEPS_A_YEAR == 0:
            susceptible_by_year[year] = susceptible
            copy(untreated, untreated_by_year[year])
            copy(treated, treated_by_year[year])
            outputs[m.PLHIV, year] = untreated.sum() + treated.sum()
            outputs[m.ON_ART_MID_YEAR, year] = treated.sum()

        force = force_of_infection(history, rate[step], susceptible, untreated, treated)
        if step == SEED_STEP:
            force += iota
        infections = DT * force * susceptible
        exit_rate = demography.exit_rate[step]
        susceptible += DT * (demography.entrants[step] - exit_rate * susceptible) - infections
        copy(untreated, at_start)
        deaths = advance_untreated(history, exit_rate, infections, at_start, untreated)
        deaths += advance_treated(history, exit_rate, treated)

        plhiv = untreated.sum() + treated.sum()
        wanted = art_wanted(art, step, plhiv, remembered_coverage)
        need = min(wanted, m.ART_CAP * plhiv) - treated.sum()
        if need > 0:
            start_art(history, need, first_eligible[step], at_start, untreated, treated)
        elif need < 0:
            stop_art(-need, untreated, treated)
        if art.remember[step] and plhiv > 0:
            remembered_coverage = treated.sum() / plhiv

        outputs[m.NEW_INFECTIONS, year] += infections
        outputs[m.DEATHS, year] += deaths
        if step % STEPS_A_YEAR == 4:
            outputs[m.ON_ART, year] = treated.sum()
            outputs[m.PLHIV_YEAR_END, year] = plhiv
            outputs[m.ART_WANTED, year] = wanted

        if adjust_population:
            scale = demography.population[step + 1] / (susceptible + plhiv)
            susceptible *= scale
            untreated *= scale
            treated *= scale

    return susceptible_by_year, untreated_by_year, treated_by_year, outputs


@compiled()
def copy(source: np.ndarray, target: np.ndarray) -> None:
    # Slice assignment would do, but takes numba seconds to compile.
    for index in range(source.size):
        target.flat[index] = source.flat[index]


@compiled()
def force_of_infection(
    history: NaturalHistory,
    rate: float,
    susceptible: float,
    untreated: np.ndarray,
    treated: np.ndarray,
) -> float:
    infectious = untreated.sum() + (1 - history.art_transmission_reduction) * treated.sum()
    everyone = susceptible + untreated.sum() + treated.sum()
    return min(rate * infectious / everyone, m.MAX_FORCE)


@compiled()
def advance_untreated(
    history: NaturalHistory,
    exit_rate: float,
    infections: float,
    at_start: np.ndarray,
    untreated: np.ndarray,
) -> float:
    """Infection, CD4 decline, exit and death over one step. Returns the HIV deaths."""
    deaths = 0.0
    for stage in range(STAGES):
        leaving = exit_rate + history.progression[stage] + history.mortality[stage]
        untreated[stage] += history.initial_cd4[stage] * infections - DT * leaving * at_start[stage]
        if stage > 0:
            untreated[stage] += DT * history.progression[stage - 1] * at_start[stage - 1]
        deaths += DT * history.mortality[stage] * at_start[stage]
    return deaths


@compiled()
def advance_treated(history: NaturalHistory, exit_rate: float, treated: np.ndarray) -> float:
    """Time on ART, exit and death over one step. Returns the HIV deaths."""
    deaths = 0.0
    for stage in range(STAGES):
        arriving = 0.0
        for duration in range(DURATIONS):
            people = treated[stage, duration]
            mortality = history.art_mortality[stage, duration]
            moving_on = m.ART_AGEING * people if duration < DURATIONS - 1 else 0.0
            change = arriving - moving_on - (exit_rate + mortality) * people
            treated[stage, duration] += DT * change
            deaths += DT * mortality * people
            arriving = moving_on
    return deaths


@compiled()
def art_wanted(art: ArtTarget, step: int, plhiv: float, remembered_coverage: float) -> float:
    return art.people[step] + (art.coverage[step] + art.held[step] * remembered_coverage) * plhiv


@compiled()
def start_art(
    history: NaturalHistory,
    need: float,
    first_eligible: int,
    at_start: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
) -> None:
    """Share new patients among eligible stages: half by size, half by expected deaths."""
    all_eligible = all_deaths = 0.0
    for stage in range(first_eligible, STAGES):
        all_eligible += at_start[stage]
        all_deaths += history.mortality[stage] * at_start[stage]
    for stage in range(first_eligible, STAGES):
        eligible = at_start[stage]
        by_size = eligible / all_eligible if all_eligible > 0 else 0.0
        by_deaths = history.mortality[stage] * eligible / all_deaths if all_deaths > 0 else 0.0
        starting = min(need * (by_size + by_deaths) / 2, eligible, untreated[stage])
        untreated[stage] -= starting
        treated[stage, 0] += starting


@compiled()
def stop_art(people: float, untreated: np.ndarray, treated: np.ndarray) -> None:
    """Take people off ART in proportion. After a year on it they return one CD4 stage higher."""
    share = min(people / treated.sum(), 1.0)
    for stage in range(STAGES):
        for duration in range(DURATIONS):
            stopping = share * treated[stage, duration]
            treated[stage, duration] -= stopping
            untreated[max(stage - 1, 0) if duration == DURATIONS - 1 else stage] += stopping
