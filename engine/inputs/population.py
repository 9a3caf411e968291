"""A population, and its rates of entry and exit, for every leaf and year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.study.schema import Study
from engine.inputs.cautions import Caution
from engine.inputs.hierarchy import COUNTRY, DISTRICT, PROVINCE, Hierarchy
from engine.inputs.yearly import YEARS, column, fallback, has_any, interpolate, span

DEFAULT_RATES = {"aged_15": 0.05, "aged_49": 0.012, "background_mortality": 0.004}
DEFAULT_GROWTH = 0.03  # a year, where no area of the country has two years
GROWTH_YEARS = 10  # growth is extended at its mean over this many of the nearest years
GROWTH_LIMITS = (-0.02, 0.05)  # so that one odd pair of years is not extended for decades
NOTABLE_SCALING = 0.1


@dataclass(frozen=True)
class Population:
    """Mid-year values as [leaf, year], over `YEARS`."""

    people: np.ndarray
    entrants: np.ndarray
    exit_rate: np.ndarray
    cautions: list[list[Caution]]  # by leaf


def population_by_leaf(study: Study) -> pd.DataFrame:
    """People aged 15-49 at mid-year: a row for each leaf, a column for 1970 to `project_to` + 1."""
    end = column(study.settings.project_to) + 2
    tables = []
    for country in (study.only([country_id]) for country_id in study.countries):
        people = complete_population(Hierarchy(country), country.population).people
        tables.append(pd.DataFrame(people[:, :end], index=country.leaves, columns=YEARS[:end]))
    return pd.concat(tables).loc[study.leaves].rename_axis(index="area_id", columns="year")


def complete_population(areas: Hierarchy, table: pd.DataFrame) -> Population:
    """Fill every year, make the leaves add up to larger areas, and give each its rates."""
    leaves = slice(areas.leaf_count)
    cautions: list[list[Caution]] = [[] for _ in range(areas.leaf_count)]
    reported = areas.yearly(table, "population")

    log_people = np.where(span(reported), interpolate(np.log(reported)), np.nan)
    growth = np.diff(log_people)
    if not has_any(growth).any():
        for notes in cautions:
            notes.append(Caution.of("population_of_one_year", growth=DEFAULT_GROWTH))
    path = np.pad(np.cumsum(_complete_growth(areas, growth), axis=1), ((0, 0), (1, 0)))
    unscaled = np.exp(path + interpolate(log_people - path))

    people = unscaled[leaves].copy()
    for level in (PROVINCE, COUNTRY):
        factor = np.where(span(reported), unscaled / (areas.members @ people), np.nan)
        people *= fallback(areas.of_ancestor(interpolate(factor), level), 1)
    change = fallback(people / reported[leaves] - 1, 0)
    largest = np.abs(change).max(axis=1)
    for leaf in np.flatnonzero(largest > NOTABLE_SCALING):
        cautions[leaf].append(Caution.of("population_scaled", change=float(largest[leaf])))

    def rate(name: str, per: np.ndarray | float) -> np.ndarray:
        return _inherit(areas, areas.yearly(table, name) / per, DEFAULT_RATES[name])[leaves]

    exit_rate = rate("aged_49", unscaled) + rate("background_mortality", 1)
    return Population(people, rate("aged_15", unscaled) * people, exit_rate, cautions)


def _complete_growth(areas: Hierarchy, growth: np.ndarray) -> np.ndarray:
    """Outside its own years an area grows as its parent does, which keeps its share."""
    complete = np.full_like(growth, np.nan)
    for level in (COUNTRY, PROVINCE, DISTRICT):
        for area in areas.at_level(level):
            inherited = complete[areas.parent[area]]
            if level != COUNTRY and has_any(inherited):
                complete[area] = fallback(growth[area], inherited)
            elif has_any(growth[area]):
                complete[area] = _extend(growth[area])
    known = has_any(complete)
    return fallback(complete, np.median(complete[known], axis=0) if known.any() else DEFAULT_GROWTH)


def _extend(growth: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(~np.isnan(growth))
    early, late = growth[known[:GROWTH_YEARS]].mean(), growth[known[-GROWTH_YEARS:]].mean()
    outside = np.where(np.arange(growth.size) < known[0], early, late)
    return fallback(growth, np.clip(outside, *GROWTH_LIMITS))


def _inherit(areas: Hierarchy, own: np.ndarray, default: float) -> np.ndarray:
    """An area's own rates within their years, else its parent's, else its nearest, else default."""
    within, rates = span(own), interpolate(own)
    for level in (PROVINCE, DISTRICT):
        rows = areas.at_level(level)
        inherited = fallback(rates[areas.parent[rows]], rates[rows])
        rates[rows] = np.where(within[rows], rates[rows], inherited)
    return fallback(rates, default)
