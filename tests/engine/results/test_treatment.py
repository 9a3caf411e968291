import numpy as np
import pandas as pd

from engine.groups import parts
from engine.groups.group import CELLS, YOUNGER
from engine.results.treatment import for_all_adults


def test_a_steady_coverage_at_ages_15_plus_stays_steady_in_the_last_year():
    mid_year = 1 + 0.1 * np.arange(5)  # older people, who grow in number
    means = np.ones((parts.POPULATION + 1, CELLS, 5))
    means[:, ~YOUNGER] = mid_year
    means[parts.YEAR_END, ~YOUNGER] = mid_year + 0.05
    counts = {"plhiv": 100.0, "used": 90.0, "placed": 90.0, "shortfall": 0.0}
    art = pd.DataFrame(counts | {"national_coverage": 0.9}, index=range(2026, 2031))
    np.testing.assert_allclose(for_all_adults(art, means)["coverage"], 0.9)
