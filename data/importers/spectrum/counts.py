"""A Spectrum file's people and events by sex and age, at the times that a study uses."""

import numpy as np
import pandas as pd

from data.importers.spectrum.blocks import Blocks
from data.messages import listing, message

AGES = 81
FIRST_ADULT, LAST_CORE_AGE, BAND = 15, 49, 5
SEXES = ("male", "female")
MOST_PEOPLE = 1e10

# The first kind of block lists men aged 0-80 and then women; the second lists both, men and
# women for each age in turn, and older versions leave its "both" rows at zero.
BY_SEX_THEN_AGE = {
    "population": "BigPop MV3",
    "plhiv": "HIVBySingleAge MV2",
    "deaths": "AidsDeathsByAge MV2",
    "other_deaths": "DeathsByAge MV2",
}
BY_AGE_THEN_SEX = {"new_infections": "NewInfectionsBySingleAge MV", "on_art": "OnARTBySingleAge MV"}
TAGS = BY_SEX_THEN_AGE | BY_AGE_THEN_SEX
MEANINGS = {
    "plhiv": message("people living with HIV"),
    "new_infections": message("new infections"),
    "deaths": message("HIV deaths"),
    "on_art": message("people on ART"),
}
AT_MID_YEAR = ("population", "plhiv")

Counts = dict[str, np.ndarray]  # for each quantity: by sex, age from 15, and year


def read_counts(results: Blocks, years: pd.RangeIndex, sound_to: int) -> Counts:
    """Children's cells are not looked at. After `sound_to`, a bad cell is NaN and no fault."""
    counts = {
        quantity: results.grid(tag, 3, 2 * AGES, len(years)).reshape(2, AGES, -1)
        for quantity, tag in BY_SEX_THEN_AGE.items()
    } | {
        quantity: results.grid(tag, 2, 3 * AGES, len(years))
        .reshape(AGES, 3, -1)[:, 1:]
        .swapaxes(0, 1)
        for quantity, tag in BY_AGE_THEN_SEX.items()
    }
    for quantity, cells in counts.items():
        adults = cells[:, FIRST_ADULT:]
        # Spectrum's own rounding leaves a few cells a fraction of a person below zero.
        bad = ~((adults > -1) & (adults < MOST_PEOPLE))
        if len(places := np.argwhere(bad & (years <= sound_to))):
            _, age, at = places[0]
            cause = message(
                "The block <{tag}> lacks a valid number for age {age} in {year}.",
                tag=TAGS[quantity],
                age=FIRST_ADULT + age,
                year=years[at],
            )
            raise results.error(cause)
        counts[quantity] = np.where(bad, np.nan, adults.clip(0))
    _check_epidemic(results, counts, years)
    return counts


def _check_epidemic(results: Blocks, counts: Counts, years: pd.RangeIndex) -> None:
    totals = {quantity: aged_15_49(cells) for quantity, cells in counts.items()}
    if empty := [quantity for quantity in MEANINGS if not (totals[quantity] > 0).any()]:
        cause = message(
            "At ages 15-49 it holds only zeros for: {quantities} ({tags}).",
            quantities=listing([MEANINGS[quantity] for quantity in empty]),
            tags=listing([f"<{TAGS[quantity]}>" for quantity in empty]),
        )
        raise results.error(cause)
    if len(crowded := years[totals["population"] <= totals["plhiv"]]):
        cause = message(
            "In {year} its population is no larger than its number with HIV.", year=crowded[0]
        )
        raise results.error(cause)


def aged_15_49(cells: np.ndarray) -> np.ndarray:
    return cells[:, : LAST_CORE_AGE + 1 - FIRST_ADULT].sum(axis=(0, 1))


def retimed(quantity: str, cells: np.ndarray, at_year_end: bool) -> np.ndarray:
    """People at mid-year, those on ART at year end, and events by calendar year."""
    if quantity == "other_deaths":  # only its rate is used, which hardly moves in half a year
        return cells
    if quantity in AT_MID_YEAR:
        before = np.concatenate([cells[..., :1], cells[..., :-1]], axis=-1)
        return (before + cells) / 2 if at_year_end else cells
    return on_31_december(cells, at_year_end)


def on_31_december(cells: np.ndarray, at_year_end: bool) -> np.ndarray:
    after = np.concatenate([cells[..., 1:], np.nan * cells[..., :1]], axis=-1)
    return cells if at_year_end else (cells + after) / 2


def core_series(counts: Counts, years: pd.RangeIndex, at_year_end: bool) -> pd.DataFrame:
    """Both sexes aged 15-49, by year."""
    totals = {quantity: aged_15_49(cells) for quantity, cells in counts.items()}
    series = pd.DataFrame({q: retimed(q, totals[q], at_year_end) for q in totals}, index=years)
    series["background_mortality"] = series.pop("other_deaths") / totals["population"]
    for age in (FIRST_ADULT, LAST_CORE_AGE):
        people = counts["population"][:, age - FIRST_ADULT].sum(axis=0)
        series[f"aged_{age}"] = retimed("population", people, at_year_end)
    return series


def five_year_bands(counts: Counts, years: pd.RangeIndex, at_year_end: bool) -> pd.DataFrame:
    """Indexed by `sex`, `first_age` and `year`. The last band is 80 and over."""
    starts = np.arange(FIRST_ADULT, AGES, BAND)
    index = pd.MultiIndex.from_product([SEXES, starts, years], names=["sex", "first_age", "year"])
    sums = {q: np.add.reduceat(counts[q], starts - FIRST_ADULT, axis=1) for q in counts}
    del sums["other_deaths"]
    return pd.DataFrame({q: retimed(q, sums[q], at_year_end).ravel() for q in sums}, index)
