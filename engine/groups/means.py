"""A leaf's mean people in each cell, from a run of the cohort model on its own epidemic."""

import numpy as np

from engine.fitting.district import District
from engine.groups import parts as p
from engine.groups.group import CELLS, YOUNGER
from engine.indicators.counts import Counts
from engine.inputs import cascade
from engine.inputs.assumptions import eligibility
from engine.inputs.by_group import shift_odds
from engine.inputs.national.pattern import Pattern, mid_year
from engine.inputs.structure import by_single_age
from engine.models.cohorts import simulator
from engine.models.cohorts.model import AGE_GROUPS, FIRST_AGE, Drivers
from engine.models.epp import model as m

_STARTS = [first - FIRST_AGE for first, _ in AGE_GROUPS]
_WOMEN = (np.arange(CELLS) >= len(AGE_GROUPS))[:, None]
TINY = 1e-30


def leaf_means(district: District, earlier: np.ndarray, counts: Counts) -> np.ndarray:
    """[part, cell, year], given its results and its uncalibrated outputs through `first_year`."""
    means = counts.draws.mean(axis=2, dtype=np.float64)
    pattern, years = _run_cohorts(district, earlier, means), len(counts.population)

    def by_cell(by_age: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_age, _STARTS, axis=2).reshape(len(by_age), CELLS)

    on_art, plhiv = by_cell(pattern.on_art), by_cell(pattern.plhiv_year_end)
    treated, untreated = mid_year(on_art), mid_year(np.maximum(plhiv - on_art, 1e-3 * plhiv))
    infections, deaths = by_cell(pattern.new_infections), by_cell(pattern.deaths)
    shares = [infections, deaths, untreated, untreated, treated, treated, on_art]
    ratios = np.array([*shares, mid_year(by_cell(pattern.population))]).swapaxes(1, 2)[..., -years:]
    totals = np.vstack([p.to_parts(means), counts.population])
    for step, pair in ((cascade.AWARE, p.UNTREATED), (cascade.SUPPRESSED, p.TREATED)):
        ratios[pair] *= _split_by_sex(
            ratios[pair][0], totals[pair], district.inputs.cascade_odds[step]
        )
    return shared_out(totals, ratios).astype(np.float32)


def like_the_others(counts: Counts, others: np.ndarray) -> np.ndarray:
    """For a leaf without a fit, given the summed means of those with one."""
    totals = np.vstack([p.to_parts(counts.draws.mean(axis=2)), counts.population])
    return shared_out(totals, others).astype(np.float32)


def shared_out(totals: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Scale `ratios` [..., part, cell, year] so that ages 15-49 add up to `totals`."""
    return ratios * (totals / np.maximum(younger_total(ratios), TINY))[..., None, :]


def younger_total(means: np.ndarray) -> np.ndarray:
    return means[..., YOUNGER, :].sum(axis=-2)


def _run_cohorts(district: District, earlier: np.ndarray, means: np.ndarray) -> Pattern:
    inputs, region, settings = district.inputs, district.inputs.region, district.settings
    before = earlier.mean(axis=2, dtype=np.float64)
    factor = means[m.NEW_INFECTIONS, 0] / max(before[m.NEW_INFECTIONS, -1], TINY)
    infections = np.append(factor * before[m.NEW_INFECTIONS, :-1], means[m.NEW_INFECTIONS])
    # The number with HIV at a year's end lies half-way to the next mid-year.
    plhiv = np.append(before[m.PLHIV, :-1], means[m.PLHIV])
    plhiv[-len(means.T) :] += np.gradient(means[m.PLHIV]) / 2 if len(means.T) > 1 else 0
    on_art = np.append(before[m.ON_ART, :-1], means[m.ON_ART])
    structure = inputs.structure if inputs.structure.size else region.structure
    thresholds = eligibility(settings.model, with_symptoms=True)
    drivers = Drivers(
        population=by_single_age(structure, inputs.population),
        infections=infections,
        coverage=np.minimum(on_art / np.maximum(plhiv, TINY), m.ART_CAP),
        womens_odds=region.womens_odds,
        first_eligible=m.first_eligible_by_year(thresholds, settings.project_to),
    )
    rates = region.cohort_rates
    entrants = rates.entrant_prevalence[: len(infections)] * inputs.entrant_scale[:, None]
    people, _ = simulator.simulate(
        rates._replace(entrant_prevalence=np.minimum(entrants, 0.5)), drivers
    )
    return Pattern.of_run(drivers.population, people)


def _split_by_sex(people: np.ndarray, totals: np.ndarray, womens_odds: np.ndarray) -> np.ndarray:
    """Each cell's shares [2, cell, year] without and with a step that `totals` give for all."""
    share = totals[1] / np.maximum(totals.sum(axis=0), TINY)
    women = younger_total(people * _WOMEN) / np.maximum(younger_total(people), TINY)
    a = (1 - women) * (womens_odds - 1)
    b = 1 - women + women * womens_odds - share * (womens_odds - 1)
    of_men = 2 * share / (b + np.sqrt(b * b + 4 * a * share))
    of_women = shift_odds(of_men, np.array(0.5), womens_odds / (1 + womens_odds))
    met = np.clip(np.where(_WOMEN, of_women, of_men), 1e-6, 1 - 1e-6)
    return np.array([1 - met, met])
