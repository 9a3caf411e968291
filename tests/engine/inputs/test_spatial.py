import numpy as np
from pytest import approx

from engine.inputs.neighbours import adjacency
from engine.inputs.smoothing import spatial
from tests.engine.inputs.countries import grid, scaled_icar


def lattice(side):
    return adjacency(grid(side, side).query("area_level == 2").geometry.to_numpy())


def covariance_of(field):
    return field.patterns @ field.patterns.T + np.diag(field.remainder)


def test_a_small_country_has_the_exact_scaled_field():
    links = lattice(6)
    assert np.allclose(covariance_of(spatial.spatial_field(links)), scaled_icar(links))


def test_a_large_country_keeps_its_variances_by_either_method(monkeypatch):
    links = lattice(20)
    exact = scaled_icar(links)
    dense = covariance_of(spatial.spatial_field(links))
    monkeypatch.setattr(spatial, "DENSE_LIMIT", 0)
    probed = covariance_of(spatial.spatial_field(links))
    assert np.diag(dense) == approx(np.diag(exact))
    assert np.diag(probed) == approx(np.diag(exact), rel=0.1)
    assert np.linalg.norm(probed - exact) < 0.1 * np.linalg.norm(exact)
