"""Compare surveys of the same or adjacent years, district by district, with no model.

Usage: python -m bench.survey_agreement STUDY
"""

from itertools import combinations

import numpy as np
import pandas as pd

from bench.surveys import district_samples, print_check
from data.study.schema import Study


def compare_surveys(study: Study) -> pd.DataFrame:
    """A row for each such pair of a country's surveys that share at least two leaves.

    `design_effect` is the one that sampling error alone would need to explain their differences.
    `beyond_shift` is the same once the difference common to all districts is taken out.
    """
    results = []
    for country_id, rows in district_samples(study).groupby("country"):
        for (_, first), (_, second) in combinations(rows.groupby(["year", "source"]), 2):
            both = first.merge(second, on="area_id", suffixes=("_1", "_2"))
            if len(both) > 1 and both["year_2"].iloc[0] - both["year_1"].iloc[0] <= 1:
                label = both[["source_1", "year_1", "source_2", "year_2"]].iloc[0].to_dict()
                results.append({"country": country_id} | label | _disagreement(both))
    return pd.DataFrame(results)


def _disagreement(both: pd.DataFrame) -> dict[str, float]:
    # On this scale a sample's variance is one over its size, whatever the prevalence.
    first, second = 2 * np.arcsin(np.sqrt(both[["mean_1", "mean_2"]].to_numpy(float).T))
    weight = 1 / (1 / both["sample_size_1"] + 1 / both["sample_size_2"]).to_numpy(float)
    difference = first - second
    rest = difference - np.average(difference, weights=weight)
    return {
        "districts": len(both),
        "design_effect": weight @ difference**2 / len(both),
        "beyond_shift": weight @ rest**2 / (len(both) - 1),
    }


def main() -> None:
    needs = "This study needs two surveys, at most a year apart, with district sample sizes."
    print_check(compare_surveys, __doc__, needs, "{:.1f}")


if __name__ == "__main__":
    main()
