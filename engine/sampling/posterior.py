"""An area's 1,000 draws, ten for each natural-history set, and paired draws after an edit."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.models.epp.model import Model
from engine.models.epp.parameters import LOG_R_INF, WALK
from engine.sampling import imis
from engine.sampling.likelihood import Likelihood
from engine.sampling.mixture import Mixture
from engine.sampling.prior import DRAWS
from engine.sampling.ridge import follow_ridge

PROPOSALS_A_DRAW = 3.2  # in one round: 32 for a set
MAX_ROUNDS = 40
TOP_UP = 0.375  # a bent Gaussian seldom falls far short, so its later rounds are this much smaller
RIDGE_ROUNDS = 9  # a bent Gaussian that needs more gives way to an adapted mixture
# Stricter than the sampler's own rule, because weights normalised within a small set are biased.
ENOUGH_DISTINCT = 800
# Moved proposals must keep this share of their distinct draws, or the edit is fitted afresh.
PAIRING_EFFICIENCY = 0.93


class NoEpidemicError(FloatingPointError):
    """No simulated epidemic comes near the prevalence series."""


class Sets(NamedTuple):
    """What the data do not reweight: each set's natural history, and its column of ART paths."""

    log_factors: np.ndarray  # [3, set]
    paths: np.ndarray  # [set]

    @property
    def centre(self) -> tuple[np.ndarray, int]:
        """The first column of paths is their mean."""
        path = int(self.paths[0]) if len(self.paths) == 1 else 0
        return self.log_factors.mean(axis=1, keepdims=True), path


@dataclass(frozen=True, eq=False)
class Batch:
    """The draws of the sets that one mixture serves, and what it takes to pair new ones."""

    points: np.ndarray  # [parameter, draw] in standard normal space
    converged: bool
    distinct: float  # expected, for every 1,000 draws
    mixture: Mixture
    rounds: int
    sets: Sets
    seed: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Posterior:
    likelihood: Likelihood
    batches: list[Batch]

    @property
    def points(self) -> np.ndarray:
        """[parameter, draw]; consecutive draws share a set."""
        return np.hstack([batch.points for batch in self.batches])

    @property
    def converged(self) -> bool:
        return all(batch.converged for batch in self.batches)


def sample(
    likelihood: Likelihood,
    log_factors: np.ndarray,
    seed: tuple[int, ...],
    exact: bool = False,
    start: np.ndarray | None = None,
) -> Posterior:
    """Fit under the natural-history sets `log_factors` [3, set], which share the draws equally.

    Where the model has ART paths, each set follows its own.

    `exact` adapts a mixture to every set. Otherwise one mixture, adapted to their centre, is
    shifted to each. From a `start`, such as the country's own mode, one Gaussian along the ridge
    is tried first, which costs a third.
    """
    sets = log_factors.shape[1]
    paths = path_of_each_set(likelihood.model, sets)
    groups = [
        Sets(log_factors[:, at], paths[at])
        for at in np.split(np.arange(sets), sets if exact else 1)
    ]
    batches = [
        _fit(likelihood, group, DRAWS // len(groups), (*seed, index), start)
        for index, group in enumerate(groups)
    ]
    return Posterior(likelihood, batches)


def path_of_each_set(model: Model, sets: int) -> np.ndarray:
    return np.arange(1, sets + 1) * (len(model.art.paths) > 0)


def resample(baseline: Posterior, likelihood: Likelihood) -> Posterior:
    """Fit a changed model to the same series, with the baseline's random numbers.

    Each component moves by the linear response of its mode, and the proposals are simulated and
    weighted anew. A small change therefore moves the draws a little, and adds no sampling noise.
    """
    batches = []
    for before in baseline.batches:
        mixture, draws = before.mixture, before.points.shape[1]
        centres = mixture.bent(np.column_stack([each.centre for each in mixture.components]))
        new, old = (
            each.following(before.sets.centre[1]).evaluate(centres, mixture.log_factors).residuals
            for each in (likelihood, baseline.likelihood)
        )
        change = new - old
        moved = [
            replace(component, centre=component.centre + component.gain @ change[:, index])
            for index, component in enumerate(mixture.components)
        ]
        mixture = replace(mixture, components=moved)
        after = _draw(likelihood, mixture, before.sets, draws, before.seed, before.rounds)
        if after.distinct >= PAIRING_EFFICIENCY * before.distinct:
            batches.append(replace(after, converged=after.converged and before.converged))
        else:
            start = centres[:, 0] if mixture.bend else None
            batches.append(_fit(likelihood, before.sets, draws, before.seed, start))
    return Posterior(likelihood, batches)


def _fit(
    likelihood: Likelihood, sets: Sets, draws: int, seed: tuple[int, ...], start: np.ndarray | None
) -> Batch:
    log_factors, path = sets.centre
    rng = np.random.default_rng((*seed, 1))
    if start is not None:
        with suppress(NoEpidemicError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            mixture = follow_ridge(likelihood.following(path), log_factors, start, rng)
            batch = _draw(likelihood, mixture, sets, draws, seed, most_rounds=RIDGE_ROUNDS)
            if batch.distinct > ENOUGH_DISTINCT:
                return batch
    mixture, converged = imis.adapt(likelihood.following(path), log_factors, rng)
    batch = _draw(likelihood, mixture, sets, draws, seed)
    return replace(batch, converged=batch.converged and converged)


def _draw(
    likelihood: Likelihood,
    mixture: Mixture,
    given: Sets,
    draws: int,
    seed: tuple[int, ...],
    rounds: int | None = None,
    most_rounds: int = MAX_ROUNDS,
) -> Batch:
    """Resample each set from its own fresh proposals: `rounds` of them, or until enough."""
    rng = np.random.default_rng((*seed, 2))
    dimensions, sets = likelihood.dimensions, len(given.paths)
    each = draws // sets
    # Drawn first, so that they do not depend on the number of rounds.
    positions = (rng.random((sets, 1)) + np.arange(each)) / each
    positions = rng.permuted(positions, axis=1)  # or draw j would rank alike in every area

    # A set with a mixture of its own is cheap to sample well.
    size = max(round(PROPOSALS_A_DRAW * each), imis.ROUND_SAMPLES // sets)
    shift = _response_to_paths(likelihood, mixture, given)
    points = np.empty((dimensions, sets, 0), dtype=np.float32)
    log_weights = np.empty((sets, 0))
    for done in range(1, (rounds or most_rounds) + 1):
        if done == 2 and mixture.bend:
            size = round(TOP_UP * size)
        factors, paths, shifts = (np.repeat(by_set, size, axis=-1) for by_set in (*given, shift))
        uniform = ((rng.random((sets, 1)) + np.arange(size)) / size).ravel()
        normal = rng.standard_normal((dimensions, sets * size), dtype=np.float32)
        fresh, log_proposal = mixture.propose(uniform, normal, factors)
        evaluation = likelihood.evaluate(mixture.bent(fresh + shifts), factors, paths)
        log_weight = evaluation.log_posterior - log_proposal
        points = np.concatenate([points, evaluation.normal.reshape(-1, sets, size)], axis=2)
        log_weights = np.hstack([log_weights, log_weight.reshape(sets, size)])
        weights = imis.normalised(log_weights)
        distinct = imis.expected_distinct(weights, each) * DRAWS / draws
        if rounds is None and distinct > ENOUGH_DISTINCT:
            break
    if not np.isfinite(weights).all():
        raise NoEpidemicError

    chosen = _systematic(points, weights, positions).reshape(dimensions, draws)
    converged = distinct > imis.ENOUGH_DISTINCT
    return Batch(chosen, converged, distinct, mixture, done, given, seed)


def _response_to_paths(likelihood: Likelihood, mixture: Mixture, sets: Sets) -> np.ndarray:
    """[parameter, set]: how far the mode moves on each set's path. The whole mixture follows."""
    main, paths = mixture.components[0], np.append(sets.centre[1], sets.paths)
    if not (paths - paths[0]).any():
        return np.zeros((likelihood.dimensions, len(sets.paths)), dtype=np.float32)
    centres = np.repeat(mixture.bent(main.centre[:, None]), len(paths), axis=1)
    residuals = likelihood.evaluate(centres, mixture.log_factors, paths).residuals
    return (main.gain @ (residuals[:, 1:] - residuals[:, :1])).astype(np.float32)


def _systematic(points: np.ndarray, weights: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Resample each set along its late transmission rate, which spreads the draws evenly."""
    late_rate = points[LOG_R_INF] + 0.4 * points[WALK:].sum(axis=0)
    order = np.argsort(late_rate, axis=1)
    cumulative = np.cumsum(np.take_along_axis(weights, order, axis=1), axis=1)
    sets, size = weights.shape
    row = np.arange(sets)[:, None]
    ranks = np.searchsorted((cumulative + row).ravel(), positions + row) - row * size
    return points[:, row, order[row, np.clip(ranks, 0, size - 1)]]
