"""The time grid. Step `k` starts at 1970.5 + k / 10; times are compared as integers only."""

import numpy as np

START_YEAR = 1970
STEPS_A_YEAR = 10
DT = 1 / STEPS_A_YEAR
SEED_STEP = 50  # 1975.5
WALK_STEP = 325  # 2003.0, where the random walk starts to take over from the logistic curve
STEPS_A_WALK = 50


def mid_year_step(year: int) -> int:
    return (year - START_YEAR) * STEPS_A_YEAR


def year_end_step(year: int) -> int:
    """The last step of a calendar year, which starts at `year + 0.9`."""
    return mid_year_step(year) + 4


def step_count(last_year: int) -> int:
    return year_end_step(last_year) + 1


def walk_count(last_year: int) -> int:
    """How many five-year pieces of the random walk a run through `last_year` uses."""
    return max(0, (year_end_step(last_year) - WALK_STEP) // STEPS_A_WALK + 1)


def calendar_years(steps: int) -> np.ndarray:
    return START_YEAR + (np.arange(steps) + 5) // STEPS_A_YEAR


def from_mid_years(yearly: np.ndarray, steps: int) -> np.ndarray:
    """Values at the start of each step, from mid-year values since 1970; flat outside."""
    return np.interp(np.arange(steps), STEPS_A_YEAR * np.arange(len(yearly)), yearly)


def from_year_ends(yearly: np.ndarray, steps: int) -> np.ndarray:
    """Values for each step, from year-end values since 1970; flat outside."""
    knots = year_end_step(START_YEAR) + STEPS_A_YEAR * np.arange(len(yearly))
    return np.interp(np.arange(steps), knots, yearly)
