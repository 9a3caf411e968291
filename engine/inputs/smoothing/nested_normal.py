"""A model over areas and years once it is linear and normal: its marginal likelihood and posterior.

A few effects are shared by the whole country: the trend, the yearly biases and the spatial
patterns. Given those, leaves are independent until an observation of a larger area ties them.
So a Kalman filter can run up the hierarchy (leaves, provinces, country) and a smoother back down,
with every mean kept as a linear function of the shared effects. No matrix grows beyond one
area's years or the shared effects, and the cost is linear in the number of leaves.

The last axis of such a mean is: a constant, the trend by year, the biases, and the spatial
patterns. Leaves omit the patterns, which act on them as a shift of the whole trend.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse


class Belief(NamedTuple):
    """The latent value of some areas, given the shared effects."""

    mean: np.ndarray  # [area, year, effect]
    covariance: np.ndarray  # [area, year, year]


class Moments(NamedTuple):
    """The latent value of some areas, as [area, year]."""

    mean: np.ndarray
    variance: np.ndarray


class Link(NamedTuple):
    """A larger area's value is its `offset` plus the sum of its parts' times their `weight`."""

    whole: np.ndarray  # [part]: the larger area that it belongs to
    weight: np.ndarray  # [part, year]
    offset: np.ndarray  # [whole, year]


@dataclass(frozen=True)
class Batch:
    """The observations of some areas as [area, slot]; areas with fewer leave slots unused."""

    areas: np.ndarray
    row: np.ndarray  # in the table of observations
    used: np.ndarray
    year: np.ndarray  # counted from the first
    bias: np.ndarray  # the effect that holds its bias; 0 if it has none
    antenatal: np.ndarray
    correlation: np.ndarray  # [area, slot, slot], of the errors


@dataclass(frozen=True)
class NestedNormal:
    """Observations, the links between levels, and the prior."""

    leaves: list[Batch]
    provinces: Batch
    country: Batch
    value: np.ndarray  # [observation]
    sd: np.ndarray
    antenatal_area_sd: float
    antenatal_year_sd: float

    to_province: Link
    to_country: Link

    prior_mean: float
    shared_precision: np.ndarray  # of the trend and the biases
    patterns: np.ndarray  # [leaf, pattern], each with a standard normal coefficient
    level_variance: np.ndarray  # [leaf]: what the patterns leave of it
    drift_covariance: np.ndarray  # [year, year], or one for each leaf: how it moves over time


class Filter:
    """The pass up the hierarchy. `deviance` is -2 log marginal likelihood, up to a constant."""

    def __init__(self, model: NestedNormal) -> None:
        self._model = model
        self._years = model.drift_covariance.shape[-1]
        self._trend = slice(1, 1 + self._years)
        self._leaf_effects = 1 + len(model.shared_precision)
        self._information = linalg.block_diag(
            0, model.shared_precision, np.eye(model.patterns.shape[1])
        )
        self._log_determinant = -np.linalg.slogdet(model.shared_precision).logabsdet

        self._province_prior = self._absorb_leaves()
        self._provinces = self._absorb(self._province_prior, model.provinces)
        self._country_prior = _add_up(
            self._provinces, model.to_country.weight, model.to_country.whole
        )
        self._country_prior.mean[..., 0] += model.to_country.offset
        self._country = self._absorb(self._country_prior, model.country)

        self._root = linalg.cholesky(self._information[1:, 1:], lower=True)
        self._score = linalg.solve_triangular(self._root, self._information[1:, 0], lower=True)
        misfit = self._information[0, 0] - self._score @ self._score
        self.deviance = misfit + self._log_determinant + 2 * np.log(np.diag(self._root)).sum()

    def smooth(self) -> tuple[list[Moments], np.ndarray]:
        """The posterior of leaves, provinces and country, and the leaves' covariances by year."""
        model = self._model
        # Rewrite the effects as their posterior mean plus standard normal noise.
        spread = linalg.solve_triangular(self._root, np.eye(len(self._root)), lower=True).T
        standard = linalg.block_diag(1, spread)
        standard[1:, 0] = -spread @ self._score

        def standardise(belief: Belief) -> Belief:
            return Belief(belief.mean @ standard, belief.covariance)

        country = standardise(self._country)
        news = _news(standardise(self._country_prior), country)
        link = model.to_country
        provinces = _pass_down(standardise(self._provinces), link.weight, link.whole, news)
        news = _news(standardise(self._province_prior), provinces)

        link = model.to_province
        mean = np.empty_like(link.weight)
        covariance = np.empty((*mean.shape, self._years))
        for batch in model.leaves:
            own, _, _ = self._observe(self._leaf_prior(batch), batch)
            shift = model.patterns[batch.areas] @ standard[self._leaf_effects :]
            effects = own.mean @ standard[: self._leaf_effects]
            effects += own.mean[..., self._trend].sum(axis=2, keepdims=True) * shift[:, None]
            parts = Belief(effects, own.covariance)
            leaves = _pass_down(parts, link.weight[batch.areas], link.whole[batch.areas], news)
            mean[batch.areas], covariance[batch.areas] = _marginal(leaves)
        tiers = [(mean, covariance), _marginal(provinces), _marginal(country)]
        return [Moments(m, np.einsum("att->at", c).copy()) for m, c in tiers], covariance

    def _leaf_prior(self, batch: Batch) -> Belief:
        model = self._model
        mean = np.eye(self._years, self._leaf_effects, k=1)
        mean[:, 0] = model.prior_mean
        drift = model.drift_covariance
        drift = drift[batch.areas] if drift.ndim == 3 else drift
        covariance = drift + model.level_variance[batch.areas, None, None]
        return Belief(np.broadcast_to(mean, (batch.areas.size, *mean.shape)), covariance)

    def _absorb_leaves(self) -> Belief:
        """Take in the leaves' observations, and return the provinces that they add up to."""
        model, link, effects = self._model, self._model.to_province, self._leaf_effects
        mean = np.zeros((*link.offset.shape, len(self._information)))
        mean[..., 0] = link.offset
        covariance = np.zeros((*link.offset.shape, self._years))
        response = np.empty_like(link.weight)  # to a shift in the leaf's level
        for batch in model.leaves:
            leaves, residual, log_determinant = self._observe(self._leaf_prior(batch), batch)
            self._log_determinant += log_determinant
            patterns = model.patterns[batch.areas]
            level = residual[..., self._trend].sum(axis=2)
            cross = patterns.T @ np.einsum("as,ase->ae", level, residual)
            scaled = patterns * np.linalg.norm(level, axis=1, keepdims=True)
            self._information[:effects, :effects] += _gram(residual)
            self._information[effects:, :effects] += cross
            self._information[:effects, effects:] += cross.T
            self._information[effects:, effects:] += _gram(scaled)

            provinces, whole = np.unique(link.whole[batch.areas], return_inverse=True)
            total = _add_up(leaves, link.weight[batch.areas], whole)
            mean[provinces, :, :effects] += total.mean
            covariance[provinces] += total.covariance
            response[batch.areas] = leaves.mean[..., self._trend].sum(axis=2)
        response *= link.weight
        for province in range(len(mean)):
            inside = link.whole == province
            mean[province, :, effects:] = response[inside].T @ model.patterns[inside]
        return Belief(mean, covariance)

    def _absorb(self, prior: Belief, batch: Batch) -> Belief:
        belief, residual, log_determinant = self._observe(prior, batch)
        self._information += _gram(residual)
        self._log_determinant += log_determinant
        return belief

    def _observe(self, prior: Belief, batch: Batch) -> tuple[Belief, np.ndarray, float]:
        """The Kalman update, the whitened residuals, and their covariance's log determinant."""
        if not batch.used.any():
            return prior, prior.mean[:, :0], 0.0
        model = self._model
        area, slot = np.indices(batch.year.shape)
        antenatal = batch.antenatal

        residual = prior.mean[area, batch.year]
        residual[..., 0] -= model.value[batch.row]
        residual[area, slot, batch.bias] += batch.bias > 0
        cross = prior.covariance[area, batch.year]

        sd = model.sd[batch.row]
        total = np.take_along_axis(cross, batch.year[:, None, :], axis=2)
        total += batch.correlation * _outer(sd) + model.antenatal_area_sd**2 * _outer(antenatal)
        total *= _outer(batch.used)
        total[area, slot, slot] += model.antenatal_year_sd**2 * antenatal + ~batch.used

        root = np.linalg.cholesky(total)
        whiten = np.linalg.inv(root) * batch.used[:, None, :]
        residual, cross = whiten @ residual, whiten @ cross
        belief = Belief(prior.mean - cross.mT @ residual, prior.covariance - cross.mT @ cross)
        return belief, residual, 2 * np.log(root[area, slot, slot]).sum()


def _add_up(parts: Belief, weight: np.ndarray, whole: np.ndarray) -> Belief:
    """Weighted sums of independent parts."""
    within = sparse.csr_array((np.ones(whole.size), (whole, np.arange(whole.size))))

    def total(values: np.ndarray) -> np.ndarray:
        return (within @ values.reshape(whole.size, -1)).reshape(-1, *values.shape[1:])

    return Belief(total(parts.mean * weight[..., None]), total(parts.covariance * _outer(weight)))


def _news(prior: Belief, posterior: Belief) -> Belief:
    """What was learnt about some sums since their parts were added up, per unit of covariance."""
    precision = np.linalg.inv(prior.covariance)
    narrowing = precision @ (posterior.covariance - prior.covariance) @ precision
    return Belief(precision @ (posterior.mean - prior.mean), narrowing)


def _pass_down(parts: Belief, weight: np.ndarray, whole: np.ndarray, news: Belief) -> Belief:
    gain = parts.covariance * weight[:, None, :]
    narrowing = gain @ news.covariance[whole] @ gain.mT
    return Belief(parts.mean + gain @ news.mean[whole], parts.covariance + narrowing)


def _marginal(standardised: Belief) -> tuple[np.ndarray, np.ndarray]:
    noise = standardised.mean[..., 1:]
    covariance = standardised.covariance + noise @ noise.mT
    return standardised.mean[..., 0], (covariance + covariance.mT) / 2


def _outer(values: np.ndarray) -> np.ndarray:
    return values[:, :, None] * values[:, None, :]


def _gram(values: np.ndarray) -> np.ndarray:
    rows = values.reshape(np.prod(values.shape[:-1]), values.shape[-1])
    return rows.T @ rows
