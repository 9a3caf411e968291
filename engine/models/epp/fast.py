"""The simulator that every fit uses: float32, with 64 draws side by side in vector lanes.

It follows `plain` step for step, with three savings. Compartments are shares of the population,
so the susceptible are what is left and the population adjustment is one factor, applied as the
next step loads them. The transmission rate is updated without calling `exp`. And the years
before the seed, and the treated compartments before ART, are skipped.

All working values live in one flat array, a row of lanes each, at offsets that are compile-time
constants. That is what lets LLVM prove the lanes independent and vectorise the loops over them.
"""

import numpy as np
from numba import float32 as f32

from engine.models.compiling import INNER_LOOP, VECTOR_MATH, compiled
from engine.models.epp import model as m
from engine.models.epp.grid import (
    DT,
    SEED_STEP,
    START_YEAR,
    STEPS_A_WALK,
    STEPS_A_YEAR,
    WALK_STEP,
    step_count,
)
from engine.models.epp.model import STAGES, Model, NaturalHistory
from engine.models.epp.parameters import (
    LOG_ALPHA,
    LOG_IOTA,
    LOG_R0,
    LOG_R_INF,
    T_MID,
    WALK,
    parameter_count,
)

LANES = 64

# One row for each stage: compartments, then rates a step. J0 and J1 are those whose treatment is
# interrupted, J1 having recovered a stage; CUT is both at the start of the step.
U, A0, A1, A2, ELIGIBLE, PROGRESS, MU, MU_A0, MU_A1, MU_A2, J0, J1, CUT = (
    block * STAGES * LANES for block in range(13)
)
# Single rows. UNTREATED, TREATED and NEED are before the pending population adjustment, SCALE.
(
    UNTREATED, TREATED, SCALE, NEED, BY_SIZE, BY_DEATHS, WANTED, OWN, PATH_FROM, PATH_TO,
    INTERRUPTED, CUT_DEATHS, INFECTIONS, DEATHS,
    RATE, ODDS, ODDS_DECAY, LOGISTIC, SPAN, DRIFT, IOTA,
    ON_PROGRESS, ON_MU, ON_MU_A, SIZE,  # the natural-history factors
) = (CUT + (STAGES + row) * LANES for row in range(25))  # fmt: skip
# In an array of their own, the rates a step that all lanes share: by stage, then single ones.
INITIAL, EXIT, ENTER_U, ENTER_A, EXIT_A = (at * STAGES for at in range(5))
LOSS, LOSS_TO_SAME, LOSS_TO_HIGHER, SCALING, SHARED = range(EXIT_A + 1, EXIT_A + 6)

ZERO, ONE, TINY = np.float32(0), np.float32(1), np.float32(1e-30)
MOVING_ON, MAX_FORCE = np.float32(m.ART_AGEING * DT), np.float32(m.MAX_FORCE * DT)

kernel = compiled(**INNER_LOOP, fastmath=VECTOR_MATH)


class Checkpoint:
    """Every draw's state as `year` begins. The first run that is given it fills it in.

    Later runs start there, so they must differ from the first in nothing before that year, and
    their outputs for earlier years are zero.
    """

    def __init__(self, year: int) -> None:
        self.step = step_count(year - 1)
        self.states = np.empty((0, 0), dtype=np.float32)


def simulate(
    model: Model,
    parameters: np.ndarray,
    factors: np.ndarray,
    first_year: int,
    last_year: int,
    plhiv_only: bool = False,
    paths: np.ndarray | None = None,
    shocks: np.ndarray | None = None,
    checkpoint: Checkpoint | None = None,
) -> np.ndarray:
    """The outputs named in `model`, as [row, year, draw].

    `parameters` is [parameter, draw] and `factors` [3, draw]; see `prior`. `paths` gives each
    draw's column of the ART paths. `shocks` [year from 1970, draw] multiply the transmission rate
    for good as each year begins.
    """
    draws = parameters.shape[1]
    paths = np.zeros(draws, dtype=np.int64) if paths is None else paths
    shocks = np.empty((0, draws), dtype=np.float32) if shocks is None else shocks
    steps = step_count(last_year)
    # The kernel checks no bounds.
    if steps > len(model.first_eligible) or len(parameters) < parameter_count(last_year):
        raise ValueError(f"The model or its parameters end before {last_year}.")
    if factors.shape != (3, parameters.shape[1]):
        raise ValueError("There must be three natural-history factors for each draw.")
    if paths.shape != (draws,) or shocks.shape[1] != draws:
        raise ValueError("There must be a path and shocks for each draw.")
    if not 0 <= paths.min() <= paths.max() < model.art.paths.shape[1]:
        raise ValueError("The model has no such path.")
    rows = 1 if plhiv_only else m.OUTPUTS
    out = np.zeros((rows, last_year - first_year + 1, draws), dtype=np.float32)
    resumes = checkpoint is not None and checkpoint.states.size > 0
    blocks = -(-draws // LANES) if checkpoint else 0
    checkpoint = checkpoint or Checkpoint(START_YEAR)
    if not resumes:
        checkpoint.states = np.zeros((blocks, SIZE + SHARED + 2), dtype=np.float32)
    if len(checkpoint.states) != blocks:
        raise ValueError("The checkpoint is of other draws.")
    run(
        model,
        np.ascontiguousarray(parameters, dtype=np.float64),
        np.ascontiguousarray(factors, dtype=np.float32),
        np.ascontiguousarray(paths, dtype=np.int64),
        np.ascontiguousarray(shocks, dtype=np.float32),
        first_year - START_YEAR,
        steps,
        np.empty(SIZE + LANES, dtype=np.float32),
        np.empty(SHARED, dtype=np.float32),
        checkpoint.states,
        checkpoint.step,
        resumes,
        out,
    )
    return out


@kernel
def run(
    model: Model,
    parameters: np.ndarray,
    factors: np.ndarray,
    paths: np.ndarray,
    shocks: np.ndarray,
    first_year: int,
    steps: int,
    memory: np.ndarray,
    shared: np.ndarray,
    states: np.ndarray,
    saved_step: int,
    resumes: bool,
    out: np.ndarray,
) -> None:
    history, demography, art, first_eligible = model
    # A row that straddles cache lines costs two loads for one.
    s = memory[(-memory.ctypes.data & 63) // 4 :]
    draws = parameters.shape[1]
    art_weight = f32(1 - history.art_transmission_reduction)
    by_deaths, last_rates = f32(history.allocation_by_deaths), len(history.loss) - 1
    for first in range(0, draws, LANES):
        lanes = min(LANES, draws - first)
        if resumes:
            art_began, interrupted = restore(states[first // LANES], s, shared)
        else:
            art_began = interrupted = False
            start_block(s, parameters, factors, first, lanes)
        for step in range(saved_step if resumes else SEED_STEP, steps):
            if step == saved_step and not resumes:
                save(states[first // LANES], s, shared, art_began, interrupted)
            since_1970, into_year = divmod(step + 5, STEPS_A_YEAR)
            year = since_1970 - first_year
            people = demography.population[step]
            if step % STEPS_A_YEAR == 0 and year >= 0:
                record_mid_year(s, f32(people), out, year, first, lanes)
            if step > SEED_STEP:
                update_rate(s, parameters, step, first, lanes)
            if into_year == 0 or step == SEED_STEP:
                now = min(since_1970, last_rates)
                if since_1970 == now or step == SEED_STEP:
                    load_rates(s, shared, history, now)
                    art_began = art_began or history.treated_entrants[now].sum() > 0
                if since_1970 < len(art.paths) and art.held[step : step + STEPS_A_YEAR].sum() > 0:
                    load_paths(s, art.paths, since_1970, paths[first:], lanes)
                if since_1970 < len(shocks):
                    shock(s, shocks[since_1970, first:], lanes)

            staying = f32(1 - DT * demography.exit_rate[step])
            growth = staying + f32(DT * demography.entrants[step] / people)
            art_began = art_began or art.people[step] + art.coverage[step] + art.held[step] > 0
            if art_began:
                interrupted = interrupted or art.cut_off[step] > 0
                if interrupted:
                    step_interrupted(s, shared, staying)
                step_untreated(s, shared, staying, f32(people), art_weight, first_eligible[step])
                step_treated(s, shared, staying, growth, f32(people))
                if interrupted:
                    interrupt_and_resume(s, f32(art.cut_off[step]), f32(art.returning[step]))
                if since_1970 < len(art.paths):
                    follow_path(s, f32((into_year + 1) / STEPS_A_YEAR))
                count, coverage = f32(art.people[step] / people), f32(art.coverage[step])
                find_need(s, count, coverage, f32(art.held[step]), by_deaths)
                if history.lowest_stage_first:
                    start_art_from_lowest_stage(s)
                else:
                    start_art(s)
                stop_art(s)
                if art.remember[step]:
                    remember_coverage(s)
            else:
                step_before_art(s, shared, staying, growth, f32(people))

            if step == SEED_STEP:
                clear(s, IOTA)
            if step % STEPS_A_YEAR == 4 and len(out) > 1:
                if year >= 0:
                    record_year_end(s, f32(people), out, year, first, lanes)
                clear(s, INFECTIONS)
                clear(s, DEATHS)


@kernel
def save(
    state: np.ndarray, s: np.ndarray, shared: np.ndarray, art_began: bool, interrupted: bool
) -> None:
    for i in range(SIZE):
        state[i] = s[i]
    for i in range(SHARED):
        state[SIZE + i] = shared[i]
    state[SIZE + SHARED], state[SIZE + SHARED + 1] = art_began, interrupted


@kernel
def restore(state: np.ndarray, s: np.ndarray, shared: np.ndarray) -> tuple[bool, bool]:
    for i in range(SIZE):
        s[i] = state[i]
    for i in range(SHARED):
        shared[i] = state[SIZE + i]
    return state[SIZE + SHARED] > 0, state[SIZE + SHARED + 1] > 0


@kernel
def clear(s: np.ndarray, row: int) -> None:
    for i in range(LANES):
        s[row + i] = ZERO


@kernel
def start_block(
    s: np.ndarray, parameters: np.ndarray, factors: np.ndarray, first: int, lanes: int
) -> None:
    """Set the state at the seed. Spare lanes have no transmission, and nothing reads them."""
    for i in range(SIZE):
        s[i] = ZERO
    for i in range(STAGES * LANES):
        s[CUT + i] = TINY  # which keeps an empty stage's untreated share finite
    for i in range(lanes):
        draw = first + i
        alpha = np.exp(parameters[LOG_ALPHA, draw])
        years_to_mid = parameters[T_MID, draw] - (START_YEAR + 0.5 + SEED_STEP * DT)
        odds = np.exp(min(alpha * years_to_mid, 87.0))  # float32 ends at e^88
        span = parameters[LOG_R_INF, draw] - parameters[LOG_R0, draw]
        s[ODDS + i] = odds
        s[ODDS_DECAY + i] = np.exp(-alpha * DT)
        s[SPAN + i] = span
        s[LOGISTIC + i] = span / (1 + odds)
        s[RATE + i] = DT * np.exp(parameters[LOG_R0, draw] + span / (1 + odds))
        s[IOTA + i] = DT * np.exp(parameters[LOG_IOTA, draw])
        s[SCALE + i] = ONE
        s[ON_PROGRESS + i], s[ON_MU + i] = factors[0, draw], factors[1, draw]
        s[ON_MU_A + i] = factors[2, draw]


@kernel
def load_rates(s: np.ndarray, shared: np.ndarray, history: NaturalHistory, now: int) -> None:
    for stage in range(STAGES):
        row, on_art = stage * LANES, history.art_mortality[now, stage]
        progression, untreated = history.progression[now, stage], history.mortality[now, stage]
        first, second, later = on_art[0], on_art[1], on_art[2]
        for i in range(LANES):
            s[PROGRESS + row + i] = f32(DT * progression) * s[ON_PROGRESS + i]
            s[MU + row + i] = f32(DT * untreated) * s[ON_MU + i]
            s[MU_A0 + row + i] = f32(DT * first) * s[ON_MU_A + i]
            s[MU_A1 + row + i] = f32(DT * second) * s[ON_MU_A + i]
            s[MU_A2 + row + i] = f32(DT * later) * s[ON_MU_A + i]
        shared[INITIAL + stage] = history.initial_cd4[now, stage]
        shared[EXIT + stage] = DT * history.untreated_exit[now, stage]
        shared[ENTER_U + stage] = DT * history.untreated_entrants[now, stage]
        shared[ENTER_A + stage] = DT * history.treated_entrants[now, stage]
    shared[EXIT_A], shared[LOSS] = DT * history.treated_exit[now], DT * history.loss[now]
    shared[LOSS_TO_HIGHER] = shared[LOSS] if history.recovers_a_stage else ZERO
    shared[LOSS_TO_SAME] = shared[LOSS] - shared[LOSS_TO_HIGHER]
    shared[SCALING] = history.scales_mortality


@kernel
def load_paths(
    s: np.ndarray, paths: np.ndarray, year: int, columns: np.ndarray, lanes: int
) -> None:
    before, after = paths[year - 1], paths[year]
    for i in range(lanes):
        column = np.uint64(columns[i])
        s[PATH_FROM + i], s[PATH_TO + i] = before[column], after[column]


@kernel
def follow_path(s: np.ndarray, along: float) -> None:
    for i in range(LANES):
        s[OWN + i] = s[PATH_FROM + i] + along * (s[PATH_TO + i] - s[PATH_FROM + i])


@kernel
def shock(s: np.ndarray, shocks: np.ndarray, lanes: int) -> None:
    for i in range(lanes):
        s[RATE + i] *= shocks[i]


@kernel
def update_rate(s: np.ndarray, parameters: np.ndarray, step: int, first: int, lanes: int) -> None:
    """The logistic's exponential is a geometric sequence, and log r moves little in one step."""
    walked = step - WALK_STEP
    if walked >= 0 and walked % STEPS_A_WALK == 0:
        walk = parameters[WALK + walked // STEPS_A_WALK, first:]
        for i in range(lanes):
            s[DRIFT + i] = walk[i] * DT / np.sqrt(5)
    if walked >= STEPS_A_WALK:  # the walk alone
        for i in range(LANES):
            s[RATE + i] += s[RATE + i] * exp_less_one(s[DRIFT + i])
        return
    blend = f32(max(walked / STEPS_A_WALK, 0.0))
    for i in range(LANES):
        odds = max(s[ODDS + i] * s[ODDS_DECAY + i], f32(1e-12))
        logistic = s[SPAN + i] / (ONE + odds)
        x = (ONE - blend) * (logistic - s[LOGISTIC + i]) + blend * s[DRIFT + i]
        s[RATE + i] += s[RATE + i] * exp_less_one(x)
        s[ODDS + i] = odds
        s[LOGISTIC + i] = logistic


@kernel
def exp_less_one(x: np.float32) -> np.float32:
    return x * (ONE + x * (f32(1 / 2) + x * (f32(1 / 6) + x * f32(1 / 24))))


@kernel
def infect(force: np.float32, iota: np.float32, plhiv: np.float32) -> np.float32:
    return (min(force, MAX_FORCE) + iota) * max(ONE - plhiv, ZERO)


@kernel
def by_stage(shared: np.ndarray, at: int) -> tuple:
    """Read before a loop over lanes, which otherwise needs a scalar twin in case they change."""
    rates = shared[at:]
    return rates[0], rates[1], rates[2], rates[3], rates[4], rates[5], rates[6]


@kernel
def step_before_art(
    s: np.ndarray, shared: np.ndarray, staying: float, growth: float, people: float
) -> None:
    initial, leaving = by_stage(shared, INITIAL), by_stage(shared, EXIT)
    entering = by_stage(shared, ENTER_U)
    for i in range(LANES):
        scale = s[SCALE + i]
        plhiv = s[UNTREATED + i] * scale
        infections = infect(s[RATE + i] * plhiv, s[IOTA + i], plhiv)
        arriving = deaths = untreated = ZERO
        for stage in range(STAGES):
            at = stage * LANES + i
            u = s[U + at] * scale
            progressing, dying = s[PROGRESS + at] * u, s[MU + at] * u
            u = (staying - leaving[stage]) * u - progressing - dying + arriving
            u += initial[stage] * infections + entering[stage]
            s[U + at] = u
            untreated += u
            deaths += dying
            arriving = progressing
        s[UNTREATED + i] = untreated
        s[SCALE + i] = ONE / (growth - deaths)
        s[INFECTIONS + i] += people * infections
        s[DEATHS + i] += people * deaths


@kernel
def step_untreated(
    s: np.ndarray,
    shared: np.ndarray,
    staying: float,
    people: float,
    art_weight: float,
    first_eligible: int,
) -> None:
    initial, leaving = by_stage(shared, INITIAL), by_stage(shared, EXIT)
    entering, scaling = by_stage(shared, ENTER_U), shared[SCALING]
    loss, to_same, to_higher = shared[LOSS], shared[LOSS_TO_SAME], shared[LOSS_TO_HIGHER]
    for i in range(LANES):
        scale = s[SCALE + i]
        off, on = s[UNTREATED + i] * scale, s[TREATED + i] * scale
        infections = infect(s[RATE + i] * (off + art_weight * on), s[IOTA + i], off + on)
        arriving = all_eligible = eligible_deaths = ZERO
        deaths, untreated = s[CUT_DEATHS + i], s[INTERRUPTED + i]
        for stage in range(STAGES):
            at = stage * LANES + i
            u, a2 = s[U + at] * scale, s[A2 + at] * scale
            first_year = (s[A0 + at] + s[A1 + at]) * scale
            progressing, at_risk = s[PROGRESS + at] * u, s[MU + at] * u
            dying = at_risk * (u / (u + scaling * (first_year + a2) + s[CUT + at]))
            admitted = ONE if stage >= first_eligible else ZERO
            s[ELIGIBLE + at] = admitted * u
            all_eligible += admitted * u
            eligible_deaths += admitted * at_risk
            lost = loss * first_year + (loss if stage == 0 else to_same) * a2
            if stage < STAGES - 1:
                lost += to_higher * s[A2 + at + LANES] * scale
            u = (staying - leaving[stage]) * u - progressing - dying + arriving
            u += initial[stage] * infections + entering[stage] + lost
            s[U + at] = u
            untreated += u
            deaths += dying
            arriving = progressing
        s[UNTREATED + i] = untreated
        s[BY_SIZE + i], s[BY_DEATHS + i] = all_eligible, eligible_deaths
        s[NEED + i] = deaths  # borrowed until `step_treated`
        s[INFECTIONS + i] += people * infections


@kernel
def step_treated(
    s: np.ndarray, shared: np.ndarray, staying: float, growth: float, people: float
) -> None:
    entering = by_stage(shared, ENTER_A)
    staying -= shared[EXIT_A] + shared[LOSS]
    for i in range(LANES):
        scale = s[SCALE + i]
        deaths, treated = s[NEED + i], ZERO
        for stage in range(STAGES):
            at = stage * LANES + i
            a0, a1, a2 = s[A0 + at] * scale, s[A1 + at] * scale, s[A2 + at] * scale
            dying0, dying1, dying2 = s[MU_A0 + at] * a0, s[MU_A1 + at] * a1, s[MU_A2 + at] * a2
            a2 = staying * a2 - dying2 + MOVING_ON * a1 + entering[stage]
            a1 = (staying - MOVING_ON) * a1 - dying1 + MOVING_ON * a0
            a0 = (staying - MOVING_ON) * a0 - dying0
            s[A0 + at], s[A1 + at], s[A2 + at] = a0, a1, a2
            treated += a0 + a1 + a2
            deaths += dying0 + dying1 + dying2
        s[TREATED + i] = treated
        s[SCALE + i] = ONE / (growth - deaths)
        s[DEATHS + i] += people * deaths


@kernel
def step_interrupted(s: np.ndarray, shared: np.ndarray, staying: float) -> None:
    """Before `step_untreated`, which counts them among its own and takes up their deaths."""
    staying, scaling = staying - shared[EXIT_A], shared[SCALING]
    for i in range(LANES):
        scale = s[SCALE + i]
        arriving0 = arriving1 = deaths = left = ZERO
        for stage in range(STAGES):
            at, higher = stage * LANES + i, max(stage - 1, 0) * LANES + i
            j0, j1 = s[J0 + at] * scale, s[J1 + at] * scale
            s[CUT + at] = scaling * (j0 + j1) + TINY
            progressing0, progressing1 = s[PROGRESS + at] * j0, s[PROGRESS + higher] * j1
            dying0, dying1 = s[MU + at] * j0, s[MU + higher] * j1
            j0 = staying * j0 - progressing0 - dying0 + arriving0
            j1 = staying * j1 - progressing1 - dying1 + arriving1
            if stage == STAGES - 1:
                j0 += progressing1
            s[J0 + at], s[J1 + at] = j0, j1
            left += j0 + j1
            deaths += dying0 + dying1
            arriving0, arriving1 = progressing0, progressing1
        s[INTERRUPTED + i], s[CUT_DEATHS + i] = left, deaths


@kernel
def interrupt_and_resume(s: np.ndarray, cut_off: float, returning: float) -> None:
    kept = ONE - cut_off
    for i in range(LANES):
        leaving = cut_off * s[TREATED + i]
        waiting = s[INTERRUPTED + i] + leaving
        back = min(returning * (s[UNTREATED + i] + s[TREATED + i]) / max(waiting, TINY), ONE)
        for stage in range(STAGES):
            at = stage * LANES + i
            a0, a1, a2 = s[A0 + at], s[A1 + at], s[A2 + at]
            j0 = s[J0 + at] + cut_off * (a0 + a1 + (a2 if stage == 0 else ZERO))
            j1 = s[J1 + at] + cut_off * (ZERO if stage == 0 else a2)
            s[A0 + at], s[A1 + at], s[A2 + at] = kept * a0, kept * a1, kept * a2 + back * (j0 + j1)
            s[J0 + at], s[J1 + at] = (ONE - back) * j0, (ONE - back) * j1
        s[UNTREATED + i] += leaving - back * waiting
        s[TREATED + i] = kept * s[TREATED + i] + back * waiting


@kernel
def find_need(s: np.ndarray, count: float, coverage: float, held: float, by_deaths: float) -> None:
    for i in range(LANES):
        plhiv = s[UNTREATED + i] + s[TREATED + i]
        wanted = count + (coverage + held * s[OWN + i]) * plhiv
        need = min(wanted, f32(m.ART_CAP) * plhiv) - s[TREATED + i]
        s[WANTED + i], s[NEED + i] = wanted, need
        need = max(need, ZERO)
        s[BY_SIZE + i] = (ONE - by_deaths) * need / max(s[BY_SIZE + i], TINY)
        s[BY_DEATHS + i] = by_deaths * need / max(s[BY_DEATHS + i], TINY)


@kernel
def start_art_from_lowest_stage(s: np.ndarray) -> None:
    for i in range(LANES):
        need, started = max(s[NEED + i], ZERO), ZERO
        for higher in range(STAGES):
            at = (STAGES - 1 - higher) * LANES + i
            starting = min(min(need, s[ELIGIBLE + at]), s[U + at])
            s[U + at] -= starting
            s[A0 + at] += starting
            need -= starting
            started += starting
        s[UNTREATED + i] -= started
        s[TREATED + i] += started


@kernel
def start_art(s: np.ndarray) -> None:
    for i in range(LANES):
        started = ZERO
        for stage in range(STAGES):
            at = stage * LANES + i
            share = min(s[BY_SIZE + i] + s[BY_DEATHS + i] * s[MU + at], ONE)
            starting = min(share * s[ELIGIBLE + at], s[U + at])
            s[U + at] -= starting
            s[A0 + at] += starting
            started += starting
        s[UNTREATED + i] -= started
        s[TREATED + i] += started


@kernel
def stop_art(s: np.ndarray) -> None:
    lanes_over_target = 0
    for i in range(LANES):
        lanes_over_target += s[NEED + i] < ZERO
    if lanes_over_target == 0:
        return
    for i in range(LANES):
        treated = s[TREATED + i]
        share = min(max(-s[NEED + i], ZERO) / max(treated, TINY), ONE)
        kept = ONE - share
        for stage in range(STAGES):
            at = stage * LANES + i
            a0, a1, a2 = s[A0 + at], s[A1 + at], s[A2 + at]
            s[U + at] += share * (a0 + a1)
            s[U + max(stage - 1, 0) * LANES + i] += share * a2
            s[A0 + at], s[A1 + at], s[A2 + at] = kept * a0, kept * a1, kept * a2
        s[UNTREATED + i] += share * treated
        s[TREATED + i] = kept * treated


@kernel
def remember_coverage(s: np.ndarray) -> None:
    for i in range(LANES):
        s[OWN + i] = s[TREATED + i] / max(s[UNTREATED + i] + s[TREATED + i], TINY)


@kernel
def record_mid_year(
    s: np.ndarray, people: float, out: np.ndarray, year: int, first: int, lanes: int
) -> None:
    plhiv = out[m.PLHIV, year, first:]
    for i in range(lanes):
        plhiv[i] = people * min(s[SCALE + i] * (s[UNTREATED + i] + s[TREATED + i]), ONE)
    if len(out) > 1:
        on_art = out[m.ON_ART_MID_YEAR, year, first:]
        for i in range(lanes):
            on_art[i] = people * s[SCALE + i] * s[TREATED + i]


@kernel
def record_year_end(
    s: np.ndarray, people: float, out: np.ndarray, year: int, first: int, lanes: int
) -> None:
    infections, deaths = out[m.NEW_INFECTIONS, year, first:], out[m.DEATHS, year, first:]
    on_art, wanted = out[m.ON_ART, year, first:], out[m.ART_WANTED, year, first:]
    plhiv = out[m.PLHIV_YEAR_END, year, first:]
    # A loop each, since the compiler cannot know that these rows do not overlap.
    for i in range(lanes):
        infections[i] = s[INFECTIONS + i]
    for i in range(lanes):
        deaths[i] = s[DEATHS + i]
    for i in range(lanes):
        on_art[i] = people * s[TREATED + i]
    for i in range(lanes):
        plhiv[i] = people * (s[UNTREATED + i] + s[TREATED + i])
    for i in range(lanes):
        wanted[i] = people * s[WANTED + i]
