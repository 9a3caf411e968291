"""How far a simulated epidemic lies from an area's prevalence series."""

from copy import copy
from typing import NamedTuple

import numpy as np

from engine.models.epp import fast, grid
from engine.models.epp.model import PLHIV, Model
from engine.models.epp.parameters import parameter_count
from engine.sampling import coordinates
from engine.sampling.probit import probit

# Central differences this wide stay clear of float32 rounding.
DIFFERENCE = 0.01


class Evaluation(NamedTuple):
    """Of points in the sampler's coordinates. Densities are up to a constant."""

    misfit: np.ndarray  # [year, draw], whitened
    normal: np.ndarray  # [parameter, draw], in the prior's standard normal space
    log_jacobian: np.ndarray

    @property
    def residuals(self) -> np.ndarray:
        """Data and prior as one least-squares problem."""
        return np.vstack([self.misfit, self.normal]).astype(np.float64)

    @property
    def log_prior(self) -> np.ndarray:
        return self.log_jacobian - 0.5 * np.einsum("pd,pd->d", self.normal, self.normal)

    @property
    def log_posterior(self) -> np.ndarray:
        log_likelihood = -0.5 * np.einsum("yd,yd->d", self.misfit, self.misfit)
        return np.fmax(self.log_prior + log_likelihood, -np.inf)  # NaN has no weight


class Linearisation(NamedTuple):
    """The residuals at one point, and their slopes."""

    residuals: np.ndarray
    by_parameter: np.ndarray  # [residual, parameter]
    by_factor: np.ndarray  # [residual, log natural-history factor]

    @property
    def precision(self) -> np.ndarray:
        """The Gauss-Newton curvature J'J. The ridge keeps it invertible far from the data."""
        slopes = self.by_parameter
        return slopes.T @ slopes + 1e-3 * np.eye(slopes.shape[1])


class Likelihood:
    """The probit of mid-year prevalence in `years` is multivariate normal."""

    def __init__(
        self, model: Model, years: np.ndarray, mean: np.ndarray, covariance: np.ndarray
    ) -> None:
        self.model = model
        self.path = 0  # the column of the ART paths that draws follow unless told otherwise
        self.first_year, self.last_year = int(years[0]), int(years[-1])
        self.dimensions = parameter_count(self.last_year)
        self._rows = years - self.first_year
        population = model.demography.population[[grid.mid_year_step(year) for year in years]]
        self._population = population.astype(np.float32)[:, None]
        self._mean = mean.astype(np.float32)[:, None]
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance)).astype(np.float32)

    def following(self, path: int) -> "Likelihood":
        other = copy(self)
        other.path = path
        return other

    def evaluate(
        self, points: np.ndarray, log_factors: np.ndarray, paths: np.ndarray | None = None
    ) -> Evaluation:
        """`points` is [parameter, draw], and `log_factors` [3, draw] or [3, 1]."""
        paths = np.full(points.shape[1], self.path) if paths is None else paths
        normal, log_jacobian, parameters = coordinates.to_normal(points)
        factors = np.exp(log_factors) * np.ones(points.shape[1])
        years = self.first_year, self.last_year
        plhiv = fast.simulate(self.model, parameters, factors, *years, True, paths)[PLHIV]
        misfit = self._whiten @ (probit(plhiv[self._rows] / self._population) - self._mean)
        return Evaluation(misfit, normal, log_jacobian)

    def linearise(self, point: np.ndarray, log_factors: np.ndarray) -> Linearisation:
        """Finite differences at one point, all in one block of lanes."""
        size = self.dimensions + 3
        offsets = DIFFERENCE * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
        around = self.evaluate(point[:, None] + offsets[:-3], log_factors + offsets[-3:]).residuals
        slopes = (around[:, 1 : size + 1] - around[:, size + 1 :]) / (2 * DIFFERENCE)
        return Linearisation(around[:, 0], slopes[:, :-3], slopes[:, -3:])
