"""The cohort model's years and steps. Loops over age are innermost, where they vectorise.

`untreated` is [sex, stage, age] and `treated` [sex, stage, duration, age].
"""

import numpy as np

from engine.models.cohorts import model as c
from engine.models.cohorts.model import AGES, UNDER_50, CohortRates, Drivers, Flows, People
from engine.models.compiling import INNER_LOOP, compiled
from engine.models.epp.grid import DT, STEPS_A_YEAR
from engine.models.epp.model import ART_AGEING, ART_CAP, DURATIONS, STAGES

LONG = DURATIONS - 1  # on ART for over a year
TINY = 1e-30

# NaN has a meaning in the rates, which full fastmath would optimise away.
kernel = compiled(**INNER_LOOP, fastmath={"reassoc", "contract", "arcp", "nsz"})


def simulate(rates: CohortRates, drivers: Drivers) -> tuple[People, Flows]:
    years = len(drivers.infections)
    if (
        min(len(rates.loss), len(rates.entrant_prevalence), *map(len, drivers)) < years
    ):  # the kernel checks no bounds
        raise ValueError("The rates or the drivers end before the infections do.")
    people = People(*np.zeros((len(People._fields), years, 2, AGES)))
    by_duration = {"treated_deaths", "treated_years"}
    flows = Flows(
        *(
            np.zeros((years, STAGES, DURATIONS) if name in by_duration else (years, STAGES))
            for name in Flows._fields
        )
    )
    untreated, treated = np.zeros((2, STAGES, AGES)), np.zeros((2, STAGES, DURATIONS, AGES))
    run(rates, drivers, untreated, treated, np.zeros((5, 2, AGES)), people, flows)
    return people, flows


@kernel
def run(
    rates: CohortRates,
    drivers: Drivers,
    untreated: np.ndarray,
    treated: np.ndarray,
    scratch: np.ndarray,
    people: People,
    flows: Flows,
) -> None:
    cohort, infections, arriving, scale = scratch[0], scratch[1], scratch[2], scratch[3]
    susceptible = scratch[4]
    for year in range(1, len(drivers.infections)):
        grow_older(drivers.population, year, cohort, untreated, treated, flows)
        add_entrants(rates, drivers, year, people, cohort, untreated, treated, flows)
        before, after = drivers.coverage[year - 1], drivers.coverage[year]
        has_art = before + after + total(flows.treated[year - 1]) > 0
        has_art = has_art or total(flows.treated_entrants[year]) > 0
        count_susceptible(cohort, untreated, treated, susceptible)
        has_hiv = has_art or drivers.infections[year] > 0 or total(untreated) > 0
        for step in range(STEPS_A_YEAR if has_hiv else 0):
            share_infections(rates, drivers, year, susceptible, infections, people)
            for sex in range(2):
                advance_untreated(
                    rates, year, sex, infections, arriving, untreated, treated, people, flows
                )
                if has_art:
                    advance_treated(rates, year, sex, untreated, treated, people, flows)
            if has_art:
                coverage = before + (after - before) * (step + 1) / STEPS_A_YEAR
                meet_coverage(rates, drivers, year, coverage, untreated, treated)
        match_population(drivers.population, year, cohort, scale, untreated, treated, people, flows)


@kernel
def total(values: np.ndarray) -> float:
    result = 0.0
    for at in range(values.size):
        result += values.flat[at]
    return result


@kernel
def one_year_on(by_age: np.ndarray) -> None:
    by_age[AGES - 1] += by_age[AGES - 2]
    for age in range(AGES - 2, 0, -1):
        by_age[age] = by_age[age - 1]
    by_age[0] = 0.0


@kernel
def grow_older(
    population: np.ndarray,
    year: int,
    cohort: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
    flows: Flows,
) -> None:
    for sex in range(2):
        for age in range(AGES):
            cohort[sex, age] = population[year - 1, sex, age]
        one_year_on(cohort[sex])
        cohort[sex, 0] = population[year, sex, 0]
        for stage in range(STAGES):
            one_year_on(untreated[sex, stage])
            flows.untreated_exits[year, stage] += untreated[sex, stage, UNDER_50]
            for duration in range(DURATIONS):
                one_year_on(treated[sex, stage, duration])
                flows.treated_exits[year, stage] += treated[sex, stage, duration, UNDER_50]


@kernel
def add_entrants(
    rates: CohortRates,
    drivers: Drivers,
    year: int,
    people: People,
    cohort: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
    flows: Flows,
) -> None:
    """Those infected as children turn 15. The treated among them have been so for over a year."""
    born, plhiv, adults = max(year - c.ENTRANT_LAG, 0), 0.0, TINY
    for sex in range(2):
        for age in range(UNDER_50):
            plhiv += people.plhiv[born, sex, age]
            adults += drivers.population[born, sex, age]
    coverage = rates.entrant_coverage[year]
    if np.isnan(coverage):
        coverage = c.ENTRANT_COVERAGE * drivers.coverage[year - 1]
    for sex in range(2):
        prevalence = rates.entrant_prevalence[year, sex]
        if np.isnan(prevalence):
            prevalence = c.ENTRANT_PREVALENCE * plhiv / adults
        for stage in range(STAGES):
            entering = prevalence * cohort[sex, 0] * c.ENTRANT_CD4[stage]
            untreated[sex, stage, 0] = (1 - coverage) * entering
            treated[sex, stage, LONG, 0] = coverage * entering
            flows.untreated_entrants[year, stage] += (1 - coverage) * entering
            flows.treated_entrants[year, stage] += coverage * entering


@kernel
def count_susceptible(
    cohort: np.ndarray, untreated: np.ndarray, treated: np.ndarray, susceptible: np.ndarray
) -> None:
    """As the year begins. Until it ends, only infection changes their number."""
    for sex in range(2):
        for age in range(AGES):
            susceptible[sex, age] = cohort[sex, age]
        for stage in range(STAGES):
            for age in range(AGES):
                plhiv = untreated[sex, stage, age] + treated[sex, stage, 0, age]
                plhiv += treated[sex, stage, 1, age] + treated[sex, stage, LONG, age]
                susceptible[sex, age] = max(susceptible[sex, age] - plhiv, 0.0)


@kernel
def share_infections(
    rates: CohortRates,
    drivers: Drivers,
    year: int,
    susceptible: np.ndarray,
    infections: np.ndarray,
    people: People,
) -> None:
    """Fill `infections`, a step's: between the sexes by their ratio, within them by the ages'."""
    men = women = TINY
    for age in range(UNDER_50):
        men += susceptible[c.MALE, age]
        women += susceptible[c.FEMALE, age] * rates.sex_ratio[year]
    for sex in range(2):
        weight = TINY
        for age in range(UNDER_50):
            weight += susceptible[sex, age] * rates.age_ratio[year, sex, age]
        of_sex = drivers.infections[year] * (women if sex == c.FEMALE else men) / (men + women)
        for age in range(AGES):
            risk = min(of_sex * rates.age_ratio[year, sex, age] / weight, 1.0)
            infections[sex, age] = DT * risk * susceptible[sex, age]
            people.new_infections[year, sex, age] += infections[sex, age]
            susceptible[sex, age] -= infections[sex, age]


@kernel
def advance_untreated(
    rates: CohortRates,
    year: int,
    sex: int,
    infections: np.ndarray,
    arriving: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
    people: People,
    flows: Flows,
) -> None:
    """Infection, CD4 decline and death over one step."""
    scaling = 1.0 if rates.scales_mortality else 0.0
    deaths, exits = people.deaths[year, sex], people.other_exits[year, sex]
    for age in range(AGES):
        arriving[sex, age] = 0.0
    for stage in range(STAGES):
        off = on = infected_all = progressed = died = left = 0.0
        for age in range(AGES):
            now = untreated[sex, stage, age]
            on_art = treated[sex, stage, 0, age] + treated[sex, stage, 1, age]
            on_art = scaling * (on_art + treated[sex, stage, LONG, age])
            # Those most at risk in a stage start ART first, which lowers the rest's mortality.
            dying = DT * rates.mortality[sex, stage, age] * now * now / (now + on_art + TINY)
            progressing = DT * rates.progression[sex, stage, age] * now
            leaving = DT * rates.excess_untreated[sex, stage, age] * now
            infected = rates.initial_cd4[sex, stage, age] * infections[sex, age]
            untreated[sex, stage, age] += (
                infected + arriving[sex, age] - progressing - dying - leaving
            )
            arriving[sex, age] = progressing
            deaths[age] += dying
            exits[age] += leaving
            counts = 1.0 if age < UNDER_50 else 0.0
            off += counts * now
            on += counts * on_art
            infected_all += counts * infected
            progressed += counts * progressing
            died += counts * dying
            left += counts * leaving
        flows.untreated_years[year, stage] += DT * off
        flows.at_risk_years[year, stage] += DT * off * off / (off + on + TINY)
        flows.infected[year, stage] += infected_all
        flows.progressed[year, stage] += progressed
        flows.untreated_deaths[year, stage] += died
        flows.untreated_exits[year, stage] += left


@kernel
def advance_treated(
    rates: CohortRates,
    year: int,
    sex: int,
    untreated: np.ndarray,
    treated: np.ndarray,
    people: People,
    flows: Flows,
) -> None:
    """Death, routine loss and time on ART over one step."""
    deaths, exits = people.deaths[year, sex], people.other_exits[year, sex]
    lost, moving_on = DT * rates.loss[year], DT * ART_AGEING
    trend = rates.art_mortality_trend[year]
    trend0, trend1, trend2 = DT * trend[0], DT * trend[1], DT * trend[LONG]
    for stage in range(STAGES):
        # Flat, since offsets that the compiler knows let it vectorise.
        patients = treated[sex, stage].reshape(DURATIONS * AGES)
        mortality = rates.art_mortality[sex, stage].reshape(DURATIONS * AGES)
        rejoins = max(stage - 1, 0) if rates.recovers_a_stage else stage
        for age in range(AGES):
            untreated[sex, stage, age] += lost * (patients[age] + patients[AGES + age])
        for age in range(AGES):
            untreated[sex, rejoins, age] += lost * patients[2 * AGES + age]
        years0 = years1 = years2 = died0 = died1 = died2 = left = 0.0
        for age in range(AGES):
            a0, a1, a2 = patients[age], patients[AGES + age], patients[2 * AGES + age]
            dying0, dying1 = trend0 * mortality[age] * a0, trend1 * mortality[AGES + age] * a1
            dying2 = trend2 * mortality[2 * AGES + age] * a2
            excess = DT * rates.excess_treated[sex, stage, age]
            staying, leaving = 1 - lost - excess, excess * (a0 + a1 + a2)
            patients[age] = (staying - moving_on) * a0 - dying0
            patients[AGES + age] = (staying - moving_on) * a1 - dying1 + moving_on * a0
            patients[2 * AGES + age] = staying * a2 - dying2 + moving_on * a1
            deaths[age] += dying0 + dying1 + dying2
            exits[age] += leaving
            counts = 1.0 if age < UNDER_50 else 0.0
            years0, died0 = years0 + counts * a0, died0 + counts * dying0
            years1, died1 = years1 + counts * a1, died1 + counts * dying1
            years2, died2 = years2 + counts * a2, died2 + counts * dying2
            left += counts * leaving
        for duration in range(DURATIONS):
            flows.treated_years[year, stage, duration] += DT * (years0, years1, years2)[duration]
            flows.treated_deaths[year, stage, duration] += (died0, died1, died2)[duration]
        flows.treated_exits[year, stage] += left


@kernel
def under_50(untreated: np.ndarray, treated: np.ndarray) -> tuple[float, float]:
    """One sex's people with HIV, and those of them on ART."""
    off = on = 0.0
    for stage in range(STAGES):
        for age in range(UNDER_50):
            off += untreated[stage, age]
            on += treated[stage, 0, age] + treated[stage, 1, age] + treated[stage, LONG, age]
    return off + on, on


@kernel
def meet_coverage(
    rates: CohortRates,
    drivers: Drivers,
    year: int,
    coverage: float,
    untreated: np.ndarray,
    treated: np.ndarray,
) -> None:
    """Older people start and stop at the rates that bring ages 15-49 to their coverage."""
    men, men_on_art = under_50(untreated[c.MALE], treated[c.MALE])
    women, women_on_art = under_50(untreated[c.FEMALE], treated[c.FEMALE])
    coverage, odds = min(coverage, ART_CAP), drivers.womens_odds[year]
    of_men = mens_coverage(coverage, women / (men + women + TINY), odds)
    of_women = odds * of_men / (1 + (odds - 1) * of_men)
    for sex in range(2):
        on_art = women_on_art if sex == c.FEMALE else men_on_art
        need = (of_women * women if sex == c.FEMALE else of_men * men) - on_art
        first = drivers.first_eligible[year]
        if need < 0:
            stop_art(-need / on_art, untreated[sex], treated[sex])
        elif rates.lowest_stage_first:
            start_art_from_lowest_stage(need, first, untreated[sex], treated[sex])
        else:
            by_deaths = rates.allocation_by_deaths
            start_art(need, first, by_deaths, rates.mortality[sex], untreated[sex], treated[sex])


@kernel
def mens_coverage(coverage: float, share_female: float, odds: float) -> float:
    """The root of the quadratic that makes the sexes average to `coverage` at those odds."""
    a = (1 - share_female) * (odds - 1)
    b = 1 - share_female + share_female * odds - coverage * (odds - 1)
    return 2 * coverage / (b + np.sqrt(b * b + 4 * a * coverage))


@kernel
def start_share(share: float, stage: int, untreated: np.ndarray, treated: np.ndarray) -> None:
    for age in range(AGES):
        starting = share * untreated[stage, age]
        untreated[stage, age] -= starting
        treated[stage, 0, age] += starting


@kernel
def describe_stage(
    stage: int, untreated: np.ndarray, mortality: np.ndarray
) -> tuple[float, float, float]:
    """Its untreated people, those of them under 50, and their unscaled mortality."""
    size = younger = TINY
    deaths = 0.0
    for age in range(AGES):
        people = untreated[stage, age]
        size += people
        younger += people if age < UNDER_50 else 0.0
        deaths += people * mortality[stage, age]
    return size, younger, deaths / size


@kernel
def start_art(
    need: float,
    first_eligible: int,
    by_deaths: float,
    mortality: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
) -> None:
    """Among stages partly by expected deaths and the rest by size; within a stage by size."""
    all_eligible = all_deaths = younger = younger_deaths = 0.0
    for stage in range(first_eligible, STAGES):
        size, young, death_rate = describe_stage(stage, untreated, mortality)
        all_eligible += size
        all_deaths += size * death_rate
        younger += young
        younger_deaths += young * death_rate
    by_size, by_risk = (1 - by_deaths) / all_eligible, by_deaths / (all_deaths + TINY)
    starting = need / (by_size * younger + by_risk * younger_deaths + TINY)  # at all ages
    for stage in range(first_eligible, STAGES):
        _, _, death_rate = describe_stage(stage, untreated, mortality)
        start_share(
            min(starting * (by_size + by_risk * death_rate), 1.0), stage, untreated, treated
        )


@kernel
def start_art_from_lowest_stage(
    need: float, first_eligible: int, untreated: np.ndarray, treated: np.ndarray
) -> None:
    for stage in range(STAGES - 1, first_eligible - 1, -1):
        _, size, _ = describe_stage(stage, untreated, untreated)
        starting = min(need, size)
        start_share(starting / size, stage, untreated, treated)
        need -= starting


@kernel
def stop_art(share: float, untreated: np.ndarray, treated: np.ndarray) -> None:
    """As in EPP: after a year on ART, people leave it one CD4 stage higher."""
    for stage in range(STAGES):
        for duration in range(DURATIONS):
            rejoins = max(stage - 1, 0) if duration == LONG else stage
            for age in range(AGES):
                stopping = share * treated[stage, duration, age]
                treated[stage, duration, age] -= stopping
                untreated[rejoins, age] += stopping


@kernel
def match_population(
    population: np.ndarray,
    year: int,
    cohort: np.ndarray,
    scale: np.ndarray,
    untreated: np.ndarray,
    treated: np.ndarray,
    people: People,
    flows: Flows,
) -> None:
    """Scale each cohort's survivors to this year's population, for other deaths and migration."""
    for sex in range(2):
        plhiv, on_art = people.plhiv[year, sex], people.on_art[year, sex]
        exits = people.other_exits[year, sex]
        for age in range(AGES):
            survivors = cohort[sex, age] - people.deaths[year, sex, age] - exits[age]
            scale[sex, age] = population[year, sex, age] / max(survivors, TINY)
        for stage in range(STAGES):
            left, stayed = rescale(untreated[sex, stage], scale[sex], plhiv, exits)
            flows.untreated_exits[year, stage] += left
            flows.untreated[year, stage] += stayed
            for duration in range(DURATIONS):
                left, stayed = rescale(treated[sex, stage, duration], scale[sex], on_art, exits)
                flows.treated_exits[year, stage] += left
                flows.treated[year, stage] += stayed
        for age in range(AGES):
            plhiv[age] += on_art[age]


@kernel
def rescale(
    by_age: np.ndarray, scale: np.ndarray, stock: np.ndarray, exits: np.ndarray
) -> tuple[float, float]:
    """Adds to `stock` and `exits`. Returns those under 50 who left, and who stayed."""
    left = stayed = 0.0
    for age in range(AGES):
        leaving = by_age[age] * (1 - scale[age])
        by_age[age] -= leaving
        stock[age] += by_age[age]
        exits[age] += leaving
        counts = 1.0 if age < UNDER_50 else 0.0
        left += counts * leaving
        stayed += counts * by_age[age]
    return left, stayed
