"""How far a simulated epidemic lies from an area's prevalence series."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.epp import fast, grid, prior
from engine.epp.model import PLHIV, Model

# Central differences this wide stay clear of float32 rounding.
DIFFERENCE = 0.01


class Linearisation(NamedTuple):
    """The whitened residuals at one point, and their slopes."""

    residuals: np.ndarray
    by_parameter: np.ndarray  # [year, parameter]
    by_factor: np.ndarray  # [year, log natural-history factor]

    @property
    def precision(self) -> np.ndarray:
        """The Gauss-Newton curvature of the log posterior, J'J + I."""
        slopes = self.by_parameter
        return slopes.T @ slopes + np.eye(slopes.shape[1])


class Likelihood:
    """The probit of mid-year prevalence in `years` is multivariate normal.

    Points are [parameter, draw] in standard normal space, so the prior is N(0, I).
    """

    def __init__(
        self, model: Model, years: np.ndarray, mean: np.ndarray, covariance: np.ndarray
    ) -> None:
        self.model = model
        self.first_year, self.last_year = int(years[0]), int(years[-1])
        self.dimensions = prior.parameter_count(self.last_year)
        self.observations = len(years)
        self._rows = years - self.first_year
        population = model.demography.population[[grid.mid_year_step(year) for year in years]]
        self._population = population.astype(np.float32)[:, None]
        self._mean = mean.astype(np.float32)[:, None]
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance)).astype(np.float32)

    def residuals(self, points: np.ndarray, log_factors: np.ndarray) -> np.ndarray:
        """Whitened residuals [year, draw]. `log_factors` is [3, draw] or [3, 1]."""
        factors = np.broadcast_to(np.exp(log_factors), (3, points.shape[1]))
        parameters = prior.to_parameters(points)
        years = self.first_year, self.last_year
        plhiv = fast.simulate(self.model, parameters, factors, *years, plhiv_only=True)[PLHIV]
        prevalence = np.clip(plhiv[self._rows] / self._population, 1e-30, 1 - 1e-6)
        return self._whiten @ (ndtri(prevalence) - self._mean)

    def log_posterior(self, points: np.ndarray, log_factors: np.ndarray) -> np.ndarray:
        """Up to a constant."""
        residuals = self.residuals(points, log_factors)
        squares = np.einsum("yd,yd->d", residuals, residuals) + np.square(points).sum(axis=0)
        return -0.5 * np.nan_to_num(squares.astype(np.float64), nan=np.inf)

    def linearise(self, point: np.ndarray, log_factors: np.ndarray) -> Linearisation:
        """Finite differences at one point, all in one block of lanes."""
        size = self.dimensions + 3
        offsets = DIFFERENCE * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])
        residuals = self.residuals(point[:, None] + offsets[:-3], log_factors + offsets[-3:])
        residuals = residuals.astype(np.float64)
        slopes = (residuals[:, 1 : size + 1] - residuals[:, size + 1 :]) / (2 * DIFFERENCE)
        return Linearisation(residuals[:, 0], slopes[:, :-3], slopes[:, -3:])
