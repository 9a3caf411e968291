"""The EPP simulator as the equations give it: float64, one draw at a time.

No fit uses it. It is the standard that the tests hold the fast simulator to.
"""

from typing import NamedTuple

import numpy as np

from engine.models.compiling import compiled
from engine.models.epp import model as m
from engine.models.epp.grid import (
    DT,
    SEED_STEP,
    START_YEAR,
    STEPS_A_WALK,
    STEPS_A_YEAR,
    WALK_STEP,
    calendar_years,
)
from engine.models.epp.model import DURATIONS, STAGES, ArtSteps, Model, NaturalHistory
from engine.models.epp.parameters import LOG_ALPHA, LOG_IOTA, LOG_R0, LOG_R_INF, T_MID, WALK


class Trajectory(NamedTuple):
    """One run, by year since 1970. Compartments are at mid-year."""

    susceptible: np.ndarray
    untreated: np.ndarray  # [year, stage]
    treated: np.ndarray  # [year, stage, duration]
    outputs: np.ndarray  # [row, year], with the rows named in `model`


def simulate(
    model: Model, parameters: np.ndarray, path: int = 0, shocks: np.ndarray | None = None
) -> Trajectory:
    """Run one draw through all the model's years; `path` and `shocks` are as in `fast`."""
    steps = len(model.first_eligible)
    rate = transmission_rate(parameters, steps)
    if shocks is not None:
        rate *= np.cumprod(shocks)[calendar_years(steps) - START_YEAR]
    return Trajectory(*run(model, rate, np.exp(parameters[LOG_IOTA]), True, path))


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
    model: Model, rate: np.ndarray, iota: float, adjust_population: bool, path: int = 0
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
    # By stage as on ART, and by whether they left it one stage healthier.
    interrupted = np.zeros((STAGES, 2))
    at_start, mortality, lost = np.zeros(STAGES), np.zeros(STAGES), np.zeros(STAGES)
    own_coverage = 0.0

    for step in range(len(first_eligible)):
        year = (step + 5) // STEPS_A_YEAR
        now = min(year, len(history.loss) - 1)  # the row of this year's rates
        off_art = untreated.sum() + interrupted.sum()
        before = off_art + treated.sum()
        everyone = susceptible + before
        if step % STEPS_A_YEAR == 0:
            susceptible_by_year[year] = susceptible
            copy(untreated, untreated_by_year[year])
            copy(treated, treated_by_year[year])
            outputs[m.PLHIV, year] = before
            outputs[m.ON_ART_MID_YEAR, year] = treated.sum()

        force = force_of_infection(history, rate[step], off_art, treated.sum(), everyone)
        if step == SEED_STEP:
            force += iota
        infections = DT * force * susceptible
        exit_rate = demography.exit_rate[step]
        copy(untreated, at_start)
        untreated_mortality(history, now, untreated, treated, interrupted, mortality)
        deaths = advance_untreated(
            history, now, exit_rate, infections, mortality, at_start, untreated
        )
        deaths += advance_treated(history, now, exit_rate, treated, lost)
        deaths += advance_interrupted(history, now, exit_rate, interrupted)
        untreated += lost
        if step >= SEED_STEP:
            add_infected_entrants(history, now, everyone, untreated, treated)

        # The group as a whole has its entrants and exits; the susceptible are the rest of it.
        plhiv = untreated.sum() + interrupted.sum() + treated.sum()
        everyone += DT * (demography.entrants[step] - exit_rate * everyone) - deaths
        susceptible = everyone - plhiv

        if year < len(art.paths):
            own_coverage = coverage_on_path(art.paths[:, path], step)
        interrupt_art(art.cut_off[step], treated, interrupted)
        resume_art(art.returning[step] * plhiv, treated, interrupted)
        wanted = art_wanted(art, step, plhiv, own_coverage)
        need = min(wanted, m.ART_CAP * plhiv) - treated.sum()
        if need > 0 and history.lowest_stage_first:
            start_art_from_lowest_stage(need, first_eligible[step], at_start, untreated, treated)
        elif need > 0:
            start_art(history, now, need, first_eligible[step], at_start, untreated, treated)
        elif need < 0:
            stop_art(-need, untreated, treated)
        if art.remember[step] and plhiv > 0:
            own_coverage = treated.sum() / plhiv

        outputs[m.NEW_INFECTIONS, year] += infections
        outputs[m.DEATHS, year] += deaths
        if step % STEPS_A_YEAR == 4:
            outputs[m.ON_ART, year] = treated.sum()
            outputs[m.PLHIV_YEAR_END, year] = plhiv
            outputs[m.ART_WANTED, year] = wanted

        if adjust_population:
            scale = demography.population[step + 1] / everyone
            susceptible *= scale
            untreated *= scale
            treated *= scale
            interrupted *= scale

    return susceptible_by_year, untreated_by_year, treated_by_year, outputs


@compiled()
def copy(source: np.ndarray, target: np.ndarray) -> None:
    # Slice assignment would do, but takes numba seconds to compile.
    for index in range(source.size):
        target.flat[index] = source.flat[index]


@compiled()
def force_of_infection(
    history: NaturalHistory, rate: float, off_art: float, on_art: float, everyone: float
) -> float:
    infectious = off_art + (1 - history.art_transmission_reduction) * on_art
    return min(rate * infectious / everyone, m.MAX_FORCE)


@compiled()
def untreated_mortality(
    history: NaturalHistory,
    now: int,
    untreated: np.ndarray,
    treated: np.ndarray,
    interrupted: np.ndarray,
    mortality: np.ndarray,
) -> None:
    """Fill `mortality`. Those most at risk in a stage start ART first, which lowers the rest's."""
    for stage in range(STAGES):
        mortality[stage] = history.mortality[now, stage]
        in_stage = untreated[stage] + treated[stage].sum() + interrupted[stage].sum()
        if history.scales_mortality and in_stage > 0:
            mortality[stage] *= untreated[stage] / in_stage


@compiled()
def advance_untreated(
    history: NaturalHistory,
    now: int,
    exit_rate: float,
    infections: float,
    mortality: np.ndarray,
    at_start: np.ndarray,
    untreated: np.ndarray,
) -> float:
    """Infection, CD4 decline, exit and death over one step. Returns the HIV deaths."""
    deaths = arriving = 0.0
    for stage in range(STAGES):
        people = at_start[stage]
        progressing = DT * history.progression[now, stage] * people
        dying = DT * mortality[stage] * people
        leaving = DT * (exit_rate + history.untreated_exit[now, stage]) * people
        infected = history.initial_cd4[now, stage] * infections
        untreated[stage] += infected + arriving - progressing - dying - leaving
        deaths += dying
        arriving = progressing
    return deaths


@compiled()
def advance_treated(
    history: NaturalHistory, now: int, exit_rate: float, treated: np.ndarray, lost: np.ndarray
) -> float:
    """Time on ART, routine loss, exit and death over one step. Returns the HIV deaths.

    Fills `lost` with those who rejoin each untreated stage.
    """
    deaths = 0.0
    leaving = exit_rate + history.treated_exit[now] + history.loss[now]
    for stage in range(STAGES):
        arriving = lost[stage] = 0.0
        for duration in range(DURATIONS):
            people, is_long = treated[stage, duration], duration == DURATIONS - 1
            mortality = history.art_mortality[now, stage, duration]
            moving_on = 0.0 if is_long else m.ART_AGEING * people
            treated[stage, duration] += DT * (arriving - moving_on - (leaving + mortality) * people)
            rejoins = max(stage - 1, 0) if is_long and history.recovers_a_stage else stage
            lost[rejoins] += DT * history.loss[now] * people
            deaths += DT * mortality * people
            arriving = moving_on
    return deaths


@compiled()
def advance_interrupted(
    history: NaturalHistory, now: int, exit_rate: float, interrupted: np.ndarray
) -> float:
    """Those cut off from ART decline and die at the unscaled rates. Returns the HIV deaths."""
    deaths = arriving = 0.0
    for recovered in (1, 0):  # so that the last who had recovered can lose that stage again
        overflow, arriving = arriving, 0.0
        for stage in range(recovered, STAGES):
            people = interrupted[stage, recovered]
            progressing = DT * history.progression[now, stage - recovered] * people
            dying = DT * history.mortality[now, stage - recovered] * people
            leaving = DT * (exit_rate + history.treated_exit[now]) * people
            interrupted[stage, recovered] += arriving - progressing - dying - leaving
            deaths += dying
            arriving = progressing
        interrupted[STAGES - 1, 0] += overflow
    return deaths


@compiled()
def add_infected_entrants(
    history: NaturalHistory, now: int, everyone: float, untreated: np.ndarray, treated: np.ndarray
) -> None:
    for stage in range(STAGES):
        untreated[stage] += DT * history.untreated_entrants[now, stage] * everyone
        treated[stage, DURATIONS - 1] += DT * history.treated_entrants[now, stage] * everyone


@compiled()
def coverage_on_path(path: np.ndarray, step: int) -> float:
    """A straight line from the last year's end to this one's."""
    year, into_year = divmod(step + 5, STEPS_A_YEAR)
    start = np.float64(path[max(year - 1, 0)])
    return start + (into_year + 1) / STEPS_A_YEAR * (path[year] - start)


@compiled()
def interrupt_art(share: float, treated: np.ndarray, interrupted: np.ndarray) -> None:
    """After a year on ART, people leave it one CD4 stage healthier than they began it."""
    for stage in range(STAGES):
        for duration in range(DURATIONS):
            recovered = int(duration == DURATIONS - 1 and stage > 0)
            interrupted[stage, recovered] += share * treated[stage, duration]
            treated[stage, duration] *= 1 - share


@compiled()
def resume_art(people: float, treated: np.ndarray, interrupted: np.ndarray) -> None:
    """They return as treated for over a year. A stage recovered is not gained a second time."""
    if people > 0 and interrupted.sum() > 0:
        share = min(people / interrupted.sum(), 1.0)
        for stage in range(STAGES):
            treated[stage, DURATIONS - 1] += share * interrupted[stage].sum()
        interrupted *= 1 - share


@compiled()
def art_wanted(art: ArtSteps, step: int, plhiv: float, own_coverage: float) -> float:
    return art.people[step] + (art.coverage[step] + art.held[step] * own_coverage) * plhiv


@compiled()
def start_art(
    history: NaturalHistory,
    now: int,
    need: float,
    first_eligible: int,
    at_start: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
) -> None:
    """Share new patients among eligible stages: some by expected deaths, the rest by size."""
    mortality, w = history.mortality[now], history.allocation_by_deaths
    all_eligible = all_deaths = 0.0
    for stage in range(first_eligible, STAGES):
        all_eligible += at_start[stage]
        all_deaths += mortality[stage] * at_start[stage]
    for stage in range(first_eligible, STAGES):
        eligible = at_start[stage]
        by_size = eligible / all_eligible if all_eligible > 0 else 0.0
        by_deaths = mortality[stage] * eligible / all_deaths if all_deaths > 0 else 0.0
        starting = min(need * ((1 - w) * by_size + w * by_deaths), eligible, untreated[stage])
        untreated[stage] -= starting
        treated[stage, 0] += starting


@compiled()
def start_art_from_lowest_stage(
    need: float,
    first_eligible: int,
    at_start: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
) -> None:
    """Spectrum's allocation method 4."""
    for stage in range(STAGES - 1, first_eligible - 1, -1):
        starting = min(need, at_start[stage], untreated[stage])
        untreated[stage] -= starting
        treated[stage, 0] += starting
        need -= starting


@compiled()
def stop_art(people: float, untreated: np.ndarray, treated: np.ndarray) -> None:
    """Take people off ART in proportion. After a year on it they return one CD4 stage higher."""
    share = min(people / treated.sum(), 1.0)
    for stage in range(STAGES):
        for duration in range(DURATIONS):
            stopping = share * treated[stage, duration]
            treated[stage, duration] -= stopping
            untreated[max(stage - 1, 0) if duration == DURATIONS - 1 else stage] += stopping
