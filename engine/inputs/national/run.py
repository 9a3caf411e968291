"""Fit a country as one area, run the cohorts on its infections, and fit again with their rates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from data.study.cohorts import default_parameters
from data.study.schema import Study
from data.study.settings import Settings
from engine.inputs.art.reported import Reports, complete_art
from engine.inputs.assumptions import cohort_rates, eligibility, natural_history
from engine.inputs.hierarchy import Hierarchy
from engine.inputs.national.pattern import Pattern, art_rows, calibration_rows, womens_odds
from engine.inputs.national.region import Region
from engine.inputs.population import Population
from engine.inputs.prevalence.series import Prevalence
from engine.inputs.structure import Structure, by_single_age
from engine.inputs.yearly import (
    YEARS,
    at_year_end,
    column,
    correlation_over_years,
    divide,
    fallback,
    has_any,
    interpolate,
)
from engine.models.cohorts import simulator
from engine.models.cohorts.averages import average_rates
from engine.models.cohorts.model import ENTRANT_LAG, Drivers
from engine.models.epp import fast
from engine.models.epp import model as m
from engine.models.epp.grid import START_YEAR
from engine.models.epp.parameters import parameter_count
from engine.sampling import coordinates, imis, prior
from engine.sampling.likelihood import Likelihood
from engine.sampling.streams import stream

ROUNDS = 3  # with constant rates, then twice with the cohorts'. A fourth changes nothing.
# Of the probit of the summed prevalence. Only the mode is used, which these hardly move.
SERIES_SD, SERIES_CORRELATION = 0.015, 0.8


@dataclass(frozen=True, eq=False)
class Nation:
    regions: list[Region]  # by leaf
    entrant_scale: np.ndarray  # [leaf, year]: its infected 15-year-olds over its region's
    pattern: Pattern
    art: pd.DataFrame  # every row, as ages 15-49
    calibration: pd.DataFrame  # likewise
    plhiv: np.ndarray  # [leaf, year], at year end and as it will be calibrated


def run_nation(
    country: Study,
    areas: Hierarchy,
    population: Population,
    prevalence: list[Prevalence],
    structure: Structure,
) -> Nation:
    top = areas.ids[areas.top]
    settings = country.settings.model_copy(
        update={"model": country.settings.model.for_country(top)}
    )
    expected = np.array([series.expected() for series in prevalence])
    years = np.unique(np.concatenate([series.years for series in prevalence]))
    region_of = _regions(country, areas)
    runs = {
        region: _RegionRun(
            country, settings, areas.ids[region], region_of == region, population, structure
        ).observing(years, expected)
        for region in np.unique(region_of)
    }
    by_sex = country.by_group["art"][country.by_group["art"]["area_id"] == top]
    converts = len(country.by_group["art"]) + len(country.by_group["calibration"]) > 0
    rounds = ROUNDS if converts or settings.model.rates == "national" else 1
    pattern = Pattern.first_guess(sum(run.by_age for run in runs.values()))  # type: ignore[arg-type]
    for done in range(rounds + 1):
        art, calibration = art_rows(country, pattern), calibration_rows(country, pattern)
        plhiv = at_year_end(
            _as_calibrated(settings, areas, calibration, population.people * expected)
        )
        if done == rounds:
            break
        reported = art[~art["final"]]
        if len(runs) == 1:
            on_art = Reports(areas, reported, plhiv).national * plhiv
        else:
            on_art = complete_art(areas, reported, plhiv, settings.last_year).people
        odds = womens_odds(by_sex, pattern, plhiv.sum(axis=0))
        first, *others = (run.advance(on_art, plhiv, odds) for run in runs.values())
        pattern = sum(others, first)

    regions = {region: run.region() for region, run in runs.items()}
    when_born = np.maximum(np.arange(YEARS.size) - ENTRANT_LAG, 0)
    scale = expected / np.array([runs[region].prevalence for region in region_of])
    by_leaf = [regions[region] for region in region_of]
    return Nation(by_leaf, scale[:, when_born], pattern, art, calibration, plhiv)


class _RegionRun:
    def __init__(
        self,
        country: Study,
        settings: Settings,
        area_id: str,
        leaves: np.ndarray,
        population: Population,
        structure: Structure,
    ) -> None:
        self.settings, self.area_id, self.leaves = settings, area_id, leaves
        self.has_parameters = area_id in country.cohorts
        self.rates = cohort_rates(country.cohorts.get(area_id, default_parameters()))
        self.history = natural_history(settings.model)
        self.weights = population.people[leaves]
        self.people, self.entrants = (
            self.weights.sum(axis=0),
            population.entrants[leaves].sum(axis=0),
        )
        exit_rate = (self.weights * population.exit_rate[leaves]).sum(axis=0) / self.people
        self.demography = m.Demography.from_years(
            self.people, self.entrants, exit_rate, settings.project_to
        )
        self.structure = structure.of(np.flatnonzero(leaves))
        self.by_age = by_single_age(self.structure, self.people)
        self.mode = np.empty(0)

    def observing(self, years: np.ndarray, prevalence: np.ndarray) -> "_RegionRun":
        """`prevalence` is every leaf's mean, which the data give in `years`."""
        summed = (self.weights * prevalence[self.leaves]).sum(axis=0) / self.people
        self.prevalence = summed.clip(1e-7, 1 - 1e-7)
        covariance = SERIES_SD**2 * correlation_over_years(years, SERIES_CORRELATION)
        self.series = years, ndtri(self.prevalence[column(years)]), covariance
        return self

    def advance(self, on_art: np.ndarray, plhiv: np.ndarray, odds: np.ndarray) -> Pattern:
        """One round, given every leaf's people on ART and with HIV."""
        settings, end = self.settings, column(self.settings.project_to) + 1
        coverage = on_art[self.leaves].sum(axis=0) / plhiv[self.leaves].sum(axis=0)
        held = np.minimum(np.arange(end), column(settings.last_year))
        coverage, self.odds = np.minimum(coverage[held], m.ART_CAP), odds
        outputs = self._fit(coverage)

        thresholds = eligibility(settings.model, with_symptoms=True)
        eligible = m.first_eligible_by_year(thresholds, settings.project_to)
        drivers = Drivers(self.by_age, outputs[m.NEW_INFECTIONS], coverage, odds, eligible)
        people, flows = simulator.simulate(self.rates, drivers)
        if settings.model.rates == "national":
            # EPP scales its people to the population, so this is the rate at which they leave.
            growth = np.diff(at_year_end(self.people), prepend=self.people[0])[:end]
            exit_rate = (self.entrants[:end] - growth - outputs[m.DEATHS]) / self.people[:end]
            reduction = settings.model.art_transmission_reduction
            self.history = average_rates(self.rates, flows, self.by_age, exit_rate, reduction)
        return Pattern.of_run(self.by_age, people)

    def region(self) -> Region:
        parts = self.history, self.rates, self.structure, self.odds, self.mode
        return Region(self.area_id, self.has_parameters, *parts)

    def _fit(self, coverage: np.ndarray) -> np.ndarray:
        """The outputs [row, year] of the most probable epidemic."""
        settings, last = self.settings.model, self.settings.project_to
        thresholds = eligibility(settings, with_symptoms=settings.rates == "national")
        art = m.ArtSteps.from_years(coverage, False, last)
        model = m.Model(
            self.history, self.demography, art, m.first_eligible_stages(thresholds, last)
        )
        likelihood = Likelihood(model, *self.series)
        if not self.mode.size:
            rng = stream(self.settings.seed, self.area_id, "national")
            points, evaluation = imis.sample_prior(likelihood, imis.NO_CHANGE, rng)
            self.mode = points[:, evaluation.log_posterior.argmax()]
        self.mode = imis.find_mode(likelihood, self.mode, imis.NO_CHANGE)
        normal = coordinates.to_normal(self.mode[:, None])[0]
        normal = np.pad(normal, ((0, parameter_count(last) - len(normal)), (0, 0)))
        outputs = fast.simulate(
            model, prior.to_parameters(normal), np.ones((3, 1)), START_YEAR, last
        )
        return np.nan_to_num(outputs[..., 0].astype(np.float64))


def _regions(country: Study, areas: Hierarchy) -> np.ndarray:
    """For each leaf, the smallest area around it that has parameters, else the country."""
    region_of = np.full(areas.leaf_count, areas.top)
    own = areas.ids.get_indexer(list(country.cohorts))
    for area in own[np.argsort(areas.level[own])]:
        region_of[areas.members[[area]].nonzero()[1]] = area
    return region_of


def _as_calibrated(
    settings: Settings, areas: Hierarchy, table: pd.DataFrame, plhiv: np.ndarray
) -> np.ndarray:
    """Scaled to the study's targets, so that a count turned into coverage comes out whole."""
    table = table[table["year"].between(settings.first_year, settings.last_year)]
    targets = areas.yearly(table, "plhiv")
    for level in np.unique(areas.level[has_any(targets)])[::-1]:
        log_factor = interpolate(np.log(divide(targets, areas.members @ plhiv)))
        plhiv = plhiv * np.exp(fallback(areas.of_ancestor(log_factor, level), 0))
    return plhiv
