"""Whether the intervals that users see hold the truth."""

import pytest

from bench import backtest, pipeline_coverage

pytestmark = pytest.mark.slow


def test_the_whole_pipeline_covers_made_up_districts():
    table = pipeline_coverage.run(countries=12)
    for name in pipeline_coverage.INDICATORS:
        assert 0.90 <= table[name].mean() <= 0.98, name


def test_projections_from_2019_cover_2024(public):
    scores = backtest.backtest(public / "africa-2024" / "unaids", 2019).groupby("quantity")
    assert (scores.size() >= 30).all()
    assert (scores["covered"].mean() >= 0.85).all()
