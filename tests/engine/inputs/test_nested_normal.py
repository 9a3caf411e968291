"""The filter on the hierarchy, against the same model written as one dense normal."""

from dataclasses import replace

import numpy as np
from pytest import approx
from scipy import linalg

from engine.inputs.smoothing.nested_normal import Batch, Filter, Link, NestedNormal

LEAVES, YEARS, BIASES, SLOTS = 7, 5, 2, 4


def random_model(random):
    def batch(areas, first_row):
        shape = (len(areas), SLOTS)
        return Batch(
            areas=np.array(areas),
            row=first_row + np.arange(np.prod(shape)).reshape(shape),
            used=random.random(shape) < 0.7,
            year=random.integers(YEARS, size=shape),
            bias=random.choice([0, 0, 1 + YEARS, 2 + YEARS], size=shape),
            antenatal=random.random(shape) < 0.4,
            correlation=np.tile(linalg.toeplitz(0.6 ** np.arange(SLOTS)), (len(areas), 1, 1)),
        )

    def link(whole):
        weight = random.uniform(0.1, 0.6, (len(whole), YEARS))
        return Link(np.array(whole), weight, random.normal(size=(max(whole) + 1, YEARS)))

    return NestedNormal(
        leaves=[batch([5, 0, 3], 0), batch([1, 2, 4, 6], 12)],
        provinces=batch([0, 1, 2], 28),
        country=batch([0], 40),
        value=random.normal(size=44),
        sd=random.uniform(0.1, 0.5, 44),
        antenatal_area_sd=0.3,
        antenatal_year_sd=0.2,
        to_province=link([0, 0, 1, 1, 1, 2, 0]),
        to_country=link([0, 0, 0]),
        prior_mean=-1.0,
        shared_precision=linalg.block_diag(linalg.toeplitz([2, -0.9, 0, 0, 0]), np.eye(BIASES)),
        patterns=random.normal(0, 0.3, (LEAVES, 3)),
        level_variance=random.uniform(0.05, 0.2, LEAVES),
        drift_covariance=0.1 * linalg.toeplitz(0.8 ** np.arange(YEARS)),
    )


def dense(model):
    """The deviance, each tier's posterior means and variances, and the leaves' covariance."""
    shared = np.linalg.inv(model.shared_precision)
    level = model.patterns @ model.patterns.T + np.diag(model.level_variance)
    field = np.kron(np.ones((LEAVES, LEAVES)), shared[:YEARS, :YEARS])
    field += np.kron(level, np.ones((YEARS, YEARS)))
    field += np.kron(np.eye(LEAVES), model.drift_covariance)
    # The state is a constant 1, the leaves by year, and the biases.
    prior = linalg.block_diag(0, field, shared[YEARS:, YEARS:])
    mean = np.r_[1, np.full(len(field), model.prior_mean), np.zeros(BIASES)]

    tiers = [np.eye(len(field), len(mean), k=1).reshape(LEAVES, YEARS, -1)]
    for whole, weight, offset in (model.to_province, model.to_country):
        sums = np.zeros((*offset.shape, len(mean)))
        np.add.at(sums, whole, weight[..., None] * tiers[-1])
        sums[..., 0] += offset
        tiers.append(sums)

    design, values, noise = [], [], []
    batches = [(0, b) for b in model.leaves] + [(1, model.provinces), (2, model.country)]
    for tier, batch in batches:
        for i, area in enumerate(batch.areas):
            used = batch.used[i]
            bias, sd = batch.bias[i, used], model.sd[batch.row[i, used]]
            antenatal = batch.antenatal[i, used]
            rows = tiers[tier][area, batch.year[i, used]]
            rows[:, -BIASES:] = bias[:, None] == 1 + YEARS + np.arange(BIASES)
            design.append(rows)
            values.append(model.value[batch.row[i, used]])
            noise.append(
                batch.correlation[i][np.ix_(used, used)] * np.outer(sd, sd)
                + model.antenatal_area_sd**2 * np.outer(antenatal, antenatal)
                + model.antenatal_year_sd**2 * np.diag(antenatal)
            )
    design = np.vstack(design)
    total = design @ prior @ design.T + linalg.block_diag(*noise)
    residual = np.concatenate(values) - design @ mean
    gain = prior @ design.T @ np.linalg.inv(total)
    mean, covariance = mean + gain @ residual, prior - gain @ design @ prior
    deviance = residual @ np.linalg.solve(total, residual) + np.linalg.slogdet(total)[1]
    moments = [(t @ mean, np.einsum("ati,ij,atj->at", t, covariance, t)) for t in tiers]
    return deviance, moments, tiers[0] @ covariance @ tiers[0].mT


def test_the_posterior_is_exact():
    model = random_model(np.random.default_rng(1))
    _, expected, expected_covariance = dense(model)
    moments, covariance = Filter(model).smooth()
    for found, wanted in zip(moments, expected, strict=True):
        assert np.allclose(found, wanted, rtol=0, atol=1e-10)
    assert np.allclose(covariance, expected_covariance, rtol=0, atol=1e-10)


def test_the_deviance_is_exact_up_to_a_constant():
    first = random_model(np.random.default_rng(2))
    second = replace(
        first,
        patterns=2 * first.patterns,
        antenatal_area_sd=0.1,
        shared_precision=2 * first.shared_precision,
        drift_covariance=first.drift_covariance / 3,
    )
    difference = Filter(first).deviance - Filter(second).deviance
    assert difference == approx(dense(first)[0] - dense(second)[0])
