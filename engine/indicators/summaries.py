"""From an area's draws of counts to every indicator, and their summaries."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.indicators.definitions import INDICATORS, IPR_TARGET, REDUCTION_STEPS, REDUCTION_TARGET
from engine.models.epp import model as m

COUNT_ROWS = m.ON_ART + 1  # the simulator's first outputs, which add up over areas
POSITION = {indicator_id: at for at, indicator_id in enumerate(INDICATORS)}
TARGETS = {"p_infections_target": "infections_reduction", "p_deaths_target": "deaths_reduction"}
TINY = np.float32(1e-12)  # people; keeps ratios finite where an epidemic has died out


@dataclass(frozen=True, eq=False)
class Counts:
    """What adds up over areas, by year from the study's first."""

    draws: np.ndarray  # [row, year, draw], float32
    population: np.ndarray

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.draws + other.draws, self.population + other.population)


class Summary(NamedTuple):
    estimates: np.ndarray  # [indicator, year, (mean, lower, upper)]
    targets: np.ndarray  # [TARGETS, REDUCTION_STEPS, year]: draws that fell at least that far


def add_to(sums: dict[str, Counts], area_id: str, counts: Counts) -> None:
    sums[area_id] = sums[area_id] + counts if area_id in sums else counts


def indicator_draws(counts: Counts, indicator_id: str, baseline: int) -> np.ndarray:
    """[year, draw], NaN where undefined. `baseline` is that year's position among the years.

    A probability's draws are 1 where its condition is met and 0 elsewhere.
    """
    draws = counts.draws
    population = counts.population.astype(np.float32)[:, None]

    def of(other: str) -> np.ndarray:
        return indicator_draws(counts, other, baseline)

    def per_plhiv(row: int) -> np.ndarray:
        values = draws[row] / np.maximum(draws[m.PLHIV], TINY)
        values[draws[m.PLHIV].max(axis=1) == 0] = np.nan  # before the seed
        return values

    def ratio(other: str) -> np.ndarray:
        values = np.maximum(of(other), TINY)
        values /= values[baseline].copy()
        values[: baseline + 1] = np.nan
        return values

    def annualised(other: str) -> np.ndarray:
        years = np.maximum(np.arange(len(population), dtype=np.float32) - baseline, 1)
        return np.log(ratio(other)) / years[:, None]

    def met(values: np.ndarray, condition: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(values), values, condition)

    match indicator_id:
        case "new_infections":
            return draws[m.NEW_INFECTIONS]
        case "deaths":
            return draws[m.DEATHS]
        case "plhiv":
            return draws[m.PLHIV]
        case "on_art":
            return draws[m.ON_ART]
        case "population":
            return np.broadcast_to(population, draws[0].shape)
        case "incidence":
            return draws[m.NEW_INFECTIONS] * (100_000 / population)
        case "mortality":
            return draws[m.DEATHS] * (100_000 / population)
        case "incidence_uninfected":
            return 1000 * draws[m.NEW_INFECTIONS] / np.maximum(population - draws[m.PLHIV], TINY)
        case "prevalence":
            return draws[m.PLHIV] / population
        case "art_coverage":
            return per_plhiv(m.ON_ART_MID_YEAR)
        case "ipr":
            return per_plhiv(m.NEW_INFECTIONS)
        case "deaths_per_plhiv":
            return per_plhiv(m.DEATHS)
        case "infections_reduction":
            return 1 - ratio("new_infections")
        case "deaths_reduction" | "incidence_reduction" | "mortality_reduction":
            return 1 - ratio(indicator_id.removesuffix("_reduction"))
        case "incidence_arc" | "mortality_arc":
            return annualised(indicator_id.removesuffix("_arc"))
        case "p_infections_target" | "p_deaths_target":
            return met(fallen := of(TARGETS[indicator_id]), fallen >= REDUCTION_TARGET)
        case "p_infections_increase":
            return met(fallen := of("infections_reduction"), fallen < 0)
        case "p_deaths_increase":
            return met(fallen := of("deaths_reduction"), fallen < 0)
        case "p_ipr_target":
            return met(ipr := of("ipr"), ipr < IPR_TARGET)
    raise KeyError(indicator_id)


def interval(ordered: np.ndarray) -> np.ndarray:
    """The 2.5% and 97.5% quantiles [..., 2] of draws sorted along the last axis."""
    fraction, below = np.modf(np.array([0.025, 0.975]) * (ordered.shape[-1] - 1))
    low, high = ordered[..., below.astype(int)], ordered[..., below.astype(int) + 1]
    return low + fraction * (high - low)


def summarise(counts: Counts, baseline: int) -> Summary:
    years = len(counts.population)
    estimates = np.full((len(INDICATORS), years, 3), np.nan, dtype=np.float32)
    targets = np.zeros((len(TARGETS), len(REDUCTION_STEPS), years), dtype=np.uint16)
    reductions, steps = list(TARGETS.values()), np.array(REDUCTION_STEPS, dtype=np.float32)
    for row, indicator in zip(estimates, INDICATORS.values(), strict=True):
        if indicator.id == "population":
            row[:] = counts.population[:, None]
            continue
        start = baseline + 1 if indicator.scale == "diverging" else 0
        draws = indicator_draws(counts, indicator.id, baseline)[start:]
        row[start:, 0] = draws.mean(axis=1)
        if indicator.format == "probability":
            continue
        ordered = np.sort(draws, axis=1)
        row[start:, 1:] = interval(ordered)
        if indicator.id in reductions:
            table = targets[reductions.index(indicator.id)]
            for year, fallen in enumerate(ordered, start):
                table[:, year] = len(fallen) - fallen.searchsorted(steps)
    return Summary(estimates, targets)
