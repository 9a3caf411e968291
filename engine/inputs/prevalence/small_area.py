"""The small-area model: prevalence in every leaf and year, from observations of any areas.

    probit prevalence[leaf, year] = trend[year] + level[leaf] + slope[leaf] * year + AR(1) term

Two things in it are not linear and normal: a larger area is a mean of prevalences, not of their
probits, and samples are binomial. Each is replaced by its best linear, normal stand-in over the
current posterior, until that posterior stops moving.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.special import erfcx, ndtri

from data.study.settings import FIRST_FITTED_YEAR
from engine.inputs.hierarchy import Hierarchy
from engine.inputs.prevalence import trends
from engine.inputs.prevalence.observations import (
    mean_prevalence,
    normal_density,
)
from engine.inputs.prevalence.variances import MEDIANS, Variances, VarianceSearch
from engine.inputs.smoothing.nested_normal import Filter, Link, Moments, NestedNormal
from engine.inputs.smoothing.spatial import spatial_field
from engine.inputs.smoothing.tiers import Tiers
from engine.inputs.yearly import column
from engine.threads import one_thread

FREE_BIAS_SD = 10.0  # so wide that antenatal rows, and other groups', say nothing about the level
TOLERANCE = 0.002  # on the probit scale: under 1% of prevalence
MAX_ROUNDS = 50
FULL_STEPS = 4  # later rounds move half-way, which ends any oscillation
QUADRATURE = np.polynomial.hermite_e.hermegauss(9)


@dataclass(frozen=True)
class SmallAreaFit:
    """The normal approximation to each leaf's probit prevalence, from 1995 on."""

    mean: np.ndarray  # [leaf, year]
    covariance: np.ndarray  # [leaf, year, year]
    variances: Variances
    settled: bool


def fit_small_area(
    areas: Hierarchy, rows: pd.DataFrame, people: np.ndarray, last_year: int, correlation: float
) -> SmallAreaFit:
    """Fit the model to one country's `read_observations`. `correlation` is that of a series."""
    with one_thread():
        model = _Model(areas, rows, people, last_year, correlation)
        search = VarianceSearch(model.deviance, _uninformed(rows, areas))
        # The stand-ins and the variances depend on each other, so they take turns.
        model.settle(MEDIANS)
        model.settle(search.mode())
        search.mode()
        return model.settle(search.mean())


def _uninformed(rows: pd.DataFrame, areas: Hierarchy) -> set[str]:
    """The variances that these rows say nothing about."""
    informed = {
        ("level_sd", "spatial_share", "slope_sd", "wander_sd"): rows["area"] != areas.top,
        ("survey_bias_sd",): ~rows["series"] & ~rows["antenatal"] & (rows["group"] == ""),
        ("clustering",): rows["binomial"] & ~rows["assumed"],
        ("antenatal_area_sd", "antenatal_year_sd"): rows["antenatal"],
    }
    return {name for names, by in informed.items() if not by.any() for name in names}


class _Model:
    """One country's model, with its current stand-ins."""

    def __init__(
        self,
        areas: Hierarchy,
        rows: pd.DataFrame,
        people: np.ndarray,
        last_year: int,
        correlation: float,
    ) -> None:
        self.years = np.arange(FIRST_FITTED_YEAR, max(last_year, rows["year"].max()) + 1)
        self.people = people[:, column(self.years[0]) : column(self.years[-1]) + 1]
        self.field = spatial_field(areas.neighbours)
        self.value, self.sd = rows["probit"].to_numpy(copy=True), rows["sd"].to_numpy(copy=True)

        # Each year's antenatal rows share a bias, and so do its rows that belong to no series.
        other_group = (rows["source"] + " " + rows["group"]).where(rows["group"] != "", "")
        rows = rows.assign(other=other_group, free=rows["antenatal"] | (other_group != ""))
        kinds = rows[~rows["series"]].groupby(["antenatal", "year", "other"])
        self.free_biases = kinds["free"].first().to_numpy(dtype=bool)
        placed = rows.assign(
            step=rows["year"] - FIRST_FITTED_YEAR,
            bias=(1 + self.years.size + kinds.ngroup()).reindex(rows.index, fill_value=0),
            lasting=rows["series"].astype(float),
            memory=correlation,
            smoothness=1.0,
        )
        self.tiers = Tiers(areas, placed)
        self.rows = self.tiers.rows

        trend = trends.trend_covariance(self.years, self._free_years(last_year))
        self.trend_precision = np.linalg.inv(trend)
        self.clustered = (rows["binomial"] & ~rows["assumed"]).to_numpy()
        start = np.median(self.value[~rows["antenatal"]])
        self.moments = [
            Moments(np.full(shape, start), np.zeros(shape))
            for shape in ((count, self.years.size) for count in self.tiers.sizes)
        ]
        self._link()

    def settle(self, variances: Variances) -> SmallAreaFit:
        """Renew the stand-ins until the posterior stops moving."""
        for round_ in range(MAX_ROUNDS):
            moments, covariance = Filter(self._linear(variances)).smooth()
            settled = np.abs(moments[0].mean - self.moments[0].mean).max() < TOLERANCE
            if settled and round_ > 0:
                break
            step = 1 if round_ < FULL_STEPS else 0.5
            self.moments = [
                Moments(*(step * np.array(new) + (1 - step) * np.array(old)))
                for new, old in zip(moments, self.moments, strict=True)
            ]
            self._link()
            self._match_binomials()
        return SmallAreaFit(moments[0].mean, covariance, variances, bool(settled))

    def deviance(self, variances: Variances) -> float:
        """-2 log marginal likelihood of the current stand-ins, up to a constant."""
        return Filter(self._linear(variances)).deviance

    def _free_years(self, last_year: int) -> np.ndarray:
        """The years into which the trend may step freely.

        A yearly series is smooth already, and smoothing it again would flatten it. When it runs
        to the study's end, later observations must not bend that end: they give the pattern only.
        """
        in_series = self.rows["year"][self.rows["series"]].unique()
        continued = np.isin(self.years, in_series) | (self.years > last_year)
        return np.isin(self.years - 1, in_series) & continued

    def _link(self) -> None:
        leaves, provinces, country = self.moments
        self.to_province, people, provinces = _link(
            leaves, self.people, self.tiers.province, provinces
        )
        self.to_country, _, _ = _link(provinces, people, np.zeros(len(people), int), country)

    def _match_binomials(self) -> None:
        for tier, rows in self.rows[self.rows["binomial"]].groupby("tier"):
            at = rows["place"].to_numpy(), rows["step"].to_numpy()
            mean, variance = self.moments[tier]
            self.value[rows.index], self.sd[rows.index] = _match_binomial(
                rows["mean"].to_numpy(), rows["sample_size"].to_numpy(), mean[at], variance[at]
            )

    def _linear(self, variances: Variances) -> NestedNormal:
        spatial = variances.level_sd**2 * variances.spatial_share
        bias_sd = np.where(self.free_biases, FREE_BIAS_SD, variances.survey_bias_sd)
        return NestedNormal(
            leaves=self.tiers.leaves,
            provinces=self.tiers.provinces,
            country=self.tiers.country,
            value=self.value,
            sd=self.sd * np.sqrt(1 + variances.clustering * self.clustered),
            antenatal_area_sd=variances.antenatal_area_sd,
            antenatal_year_sd=variances.antenatal_year_sd,
            to_province=self.to_province,
            to_country=self.to_country,
            prior_mean=trends.TREND_MEAN,
            shared_precision=linalg.block_diag(self.trend_precision, np.diag(bias_sd**-2)),
            patterns=np.sqrt(spatial) * self.field.patterns,
            level_variance=variances.level_sd**2 - spatial + spatial * self.field.remainder,
            drift_covariance=trends.drift_covariance(self.years, variances),
        )


def _link(
    parts: Moments, people: np.ndarray, whole: np.ndarray, wholes: Moments
) -> tuple[Link, np.ndarray, Moments]:
    """The line through a population-weighted mean, and the wholes' people and moments on it.

    It matches expected prevalence, not prevalence at the expected probit. The two differ by
    a quarter or more where prevalence is low and the parts are uncertain.
    """

    def total(values: np.ndarray) -> np.ndarray:
        sums = np.zeros_like(wholes.mean)
        np.add.at(sums, whole, values)
        return sums

    def steepness(moments: Moments) -> np.ndarray:
        scale = np.sqrt(1 + moments.variance)
        return normal_density(moments.mean / scale) / scale

    population = total(people)
    share = people / population[whole]
    expected = total(share * mean_prevalence(*parts))
    wholes = Moments(ndtri(expected) * np.sqrt(1 + wholes.variance), wholes.variance)
    weight = share * steepness(parts) / steepness(wholes)[whole]
    return Link(whole, weight, wholes.mean - total(weight * parts.mean)), population, wholes


def _match_binomial(
    share: np.ndarray, size: np.ndarray, mean: np.ndarray, variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The normal observation whose log-likelihood has the binomial's mean slope and curvature."""
    nodes, weights = QUADRATURE
    probit = mean + np.sqrt(variance) * nodes[:, None]
    # The density over each tail's probability, in a form that cannot underflow.
    up, down = (np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2)) for z in (-probit, probit))
    slope = share * up - (1 - share) * down
    curvature = share * up * (up + probit) + (1 - share) * down * (down - probit)
    slope, curvature = (size * np.average(x, axis=0, weights=weights) for x in (slope, curvature))
    return mean + slope / curvature, 1 / np.sqrt(curvature)
