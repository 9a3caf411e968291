import numpy as np

from engine.models import vector_math


def test_exp_and_log_are_as_good_as_float32_allows():
    x = np.linspace(-30, 30, 2001, dtype=np.float32)
    np.testing.assert_allclose(list(map(vector_math.exp, x)), np.exp(x.astype(float)), rtol=2e-6)
    np.testing.assert_allclose(list(map(vector_math.log, np.exp(x))), x, rtol=1e-6, atol=3e-7)


def test_exp_stays_positive_and_finite_far_out():
    assert 0 < vector_math.exp(np.float32(-1e4)) < vector_math.exp(np.float32(1e4)) < np.inf
