"""The Gaussian mixture that proposes parameters, and follows the natural history."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from engine.models.epp.parameters import LOG_ALPHA, LOG_IOTA
from engine.sampling.likelihood import Linearisation

# Than the local curvature says: the posterior's tails are heavier than a Gaussian's.
WIDER = 1.1
LOOSE = slice(LOG_ALPHA, LOG_IOTA + 1)  # the coordinates that prevalence says little about
FARTHEST = 4  # SDs, beyond which a polynomial is not trusted


class Bend(NamedTuple):
    """Adds a polynomial in the loose coordinates to the others, which changes no volume."""

    tight: np.ndarray  # those others
    origin: np.ndarray
    scale: np.ndarray
    degree: int
    coefficients: np.ndarray  # [tight coordinate, term]

    def standardised(self, loose: np.ndarray) -> np.ndarray:
        scaled = (loose - self.origin[:, None]) / self.scale[:, None]
        return scaled.clip(-FARTHEST, FARTHEST).astype(loose.dtype)

    def apply(self, points: np.ndarray) -> np.ndarray:
        bent, loose = points.copy(), self.standardised(points[LOOSE])
        bent[self.tight] += self.coefficients.astype(loose.dtype) @ polynomial(loose, self.degree)
        return bent


def polynomial(values: np.ndarray, degree: int) -> np.ndarray:
    """Every product [term, draw] of up to `degree` rows, the lowest degrees first."""
    terms: dict[tuple[int, ...], np.ndarray] = {(): np.ones_like(values[0])}
    for power in range(1, degree + 1):
        for rows in combinations_with_replacement(range(len(values)), power):
            terms[rows] = terms[rows[:-1]] * values[rows[-1]]
    return np.array(list(terms.values()))


@dataclass(frozen=True, eq=False)
class Component:
    """A Gaussian around `centre + response @ (change in log natural-history factors)`."""

    centre: np.ndarray
    root: np.ndarray  # R, with precision R'R
    gain: np.ndarray  # [parameter, residual]: how the mode moves when the residuals change
    response: np.ndarray  # [parameter, 3]

    @classmethod
    def at(cls, centre: np.ndarray, local: Linearisation) -> "Component":
        precision = local.precision
        gain = -np.linalg.solve(precision, local.by_parameter.T)
        root = np.linalg.cholesky(precision).T / WIDER
        return cls(centre, root, gain, gain @ local.by_factor)

    @cached_property
    def _colour(self) -> np.ndarray:
        return np.column_stack([np.linalg.inv(self.root), self.response, self.centre]).astype("f4")

    @cached_property
    def whiten(self) -> np.ndarray:
        """The affine map from `stacked(points, change)` to standard normal values."""
        shift = np.column_stack([self.response, self.centre])
        return np.hstack([self.root, -self.root @ shift]).astype(np.float32)

    @cached_property
    def log_height(self) -> float:
        return float(np.log(self.root.diagonal()).sum())

    def place(self, normal: np.ndarray, change: np.ndarray) -> np.ndarray:
        """Points from standard normal values."""
        return self._colour @ stacked(normal, change)


def stacked(points: np.ndarray, change: np.ndarray) -> np.ndarray:
    rows = np.empty((len(points) + 4, points.shape[1]), dtype=np.float32)
    rows[:-4], rows[-4:-1], rows[-1] = points, change, 1
    return rows


def log_densities(
    components: list[Component], points: np.ndarray, change: np.ndarray
) -> np.ndarray:
    """Each component's log density [component, draw], up to a constant that all share."""
    rows = stacked(points, change)
    result = np.empty((len(components), points.shape[1]), dtype=np.float32)
    for row, component in zip(result, components, strict=True):
        normal = component.whiten @ rows
        np.einsum("pd,pd->d", normal, normal, out=row)
        row *= -0.5
        row += component.log_height
    return result


def log_sum(log_terms: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The log of the weighted sum over the first axis."""
    peak = log_terms.max(axis=0)
    # The floor keeps denormal numbers, which are slow, out of the sum.
    terms = np.exp(np.maximum(log_terms - peak, -60))
    return peak + np.log(weights.astype(np.float32) @ terms)


@dataclass(frozen=True, eq=False)
class Mixture:
    components: list[Component]
    weights: np.ndarray
    log_factors: np.ndarray  # [3, 1]: the natural history at which it was fitted
    bend: Bend | None = None

    def bent(self, points: np.ndarray) -> np.ndarray:
        """The sampler's coordinates of its centres and proposals."""
        return self.bend.apply(points) if self.bend else points

    def propose(
        self, uniform: np.ndarray, normal: np.ndarray, log_factors: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Points, each shifted for its own natural history, and their log density."""
        change = log_factors - self.log_factors
        if len(self.components) == 1:
            return self.components[0].place(normal, change), -0.5 * (normal * normal).sum(axis=0)
        chosen = np.searchsorted(np.cumsum(self.weights)[:-1], uniform)
        points = np.empty_like(normal)
        for index, component in enumerate(self.components):
            draws = np.flatnonzero(chosen == index)
            points[:, draws] = component.place(normal[:, draws], change[:, draws])
        return points, log_sum(log_densities(self.components, points, change), self.weights)
