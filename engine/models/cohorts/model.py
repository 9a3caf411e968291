"""What the cohort model takes and gives. Years count from 1970, and ages from 15."""

from typing import NamedTuple

import numpy as np

MALE, FEMALE = 0, 1
SEXES = ("male", "female")
FIRST_AGE, LAST_AGE = 15, 80  # the last holds everyone older
AGES = LAST_AGE - FIRST_AGE + 1
UNDER_50 = 50 - FIRST_AGE
AGE_GROUPS = ((15, 24), (25, 49), (50, LAST_AGE))  # by which results are kept

# Those infected as children, where no Spectrum file says how many turn 15.
ENTRANT_LAG = 14  # years since their birth
ENTRANT_PREVALENCE = 0.115  # of that at ages 15-49 when they were born
ENTRANT_COVERAGE = 0.85  # of the adults'
ENTRANT_CD4 = (0.17, 0.22, 0.174, 0.086, 0.123, 0.073, 0.154)
WOMENS_ODDS_OF_ART = 2.0  # over men's, where ART is not given by sex


class CohortRates(NamedTuple):
    """Yearly rates, as [sex, stage, age] unless noted."""

    initial_cd4: np.ndarray
    progression: np.ndarray  # already corrected for the length of a step
    mortality: np.ndarray
    art_mortality: np.ndarray  # [sex, stage, duration, age]
    excess_untreated: np.ndarray  # deaths that are not from AIDS
    excess_treated: np.ndarray

    art_mortality_trend: np.ndarray  # [year, duration]
    loss: np.ndarray  # [year]
    sex_ratio: np.ndarray  # [year]: women's incidence over men's
    age_ratio: np.ndarray  # [year, sex, age]
    entrant_prevalence: np.ndarray  # [year, sex]; NaN to follow the adults
    entrant_coverage: np.ndarray  # [year]; likewise

    allocation_by_deaths: float
    lowest_stage_first: bool
    scales_mortality: bool
    recovers_a_stage: bool


class Drivers(NamedTuple):
    """One area's history, by year. Infections and coverage are of ages 15-49."""

    population: np.ndarray  # [year, sex, age], at year end
    infections: np.ndarray
    coverage: np.ndarray  # at year end
    womens_odds: np.ndarray  # of being on ART, over men's
    first_eligible: np.ndarray


class People(NamedTuple):
    """As [year, sex, age]. Stocks are at year end, and flows cover the year."""

    plhiv: np.ndarray
    on_art: np.ndarray
    new_infections: np.ndarray
    deaths: np.ndarray
    other_exits: np.ndarray  # of people with HIV: other deaths and net migration


class Flows(NamedTuple):
    """People and person-years at ages 15-49, as [year, stage]."""

    infected: np.ndarray
    progressed: np.ndarray
    untreated_deaths: np.ndarray
    untreated_years: np.ndarray
    at_risk_years: np.ndarray  # those years times the stage's untreated share
    treated_deaths: np.ndarray  # [year, stage, duration]
    treated_years: np.ndarray  # likewise
    untreated: np.ndarray  # at year end
    treated: np.ndarray
    untreated_exits: np.ndarray  # turning 50, other deaths and net migration
    treated_exits: np.ndarray
    untreated_entrants: np.ndarray
    treated_entrants: np.ndarray
