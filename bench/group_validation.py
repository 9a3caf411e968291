"""Leave out each household survey, and predict its districts' prevalence by sex and at ages 15-24.

Usage: python -m bench.group_validation STUDY
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bench.survey_validation import covered, fit_prevalence
from bench.surveys import district_samples, print_check, without_survey
from data.study.schema import Study
from engine.results.snapshot import Results
from engine.running.run import fit

GROUPS = (("female", 49), ("male", 49), ("both", 24))


def leave_one_survey_out(study: Study) -> pd.DataFrame:
    """A row for each survey and group, scored as `survey_validation` scores ages 15-49.

    `wider` is the median width of the group's interval, over its mean, against that at 15-49.
    """
    rows = pd.concat([study.by_group["prevalence"], study.restated["prevalence"]])
    rows = rows[rows["area_id"].isin(study.leaves) & rows["sample_size"].notna()]
    surveys = district_samples(study)[["country", "source", "year"]].drop_duplicates()
    scores = []
    for country_id, source, year in surveys.itertuples(index=False):
        rest = without_survey(study, source, year).only([country_id])
        results, variances = fit(rest), fit_prevalence(rest)[0].variances
        survey = rows[(rows["source"] == source) & (rows["year"] == year)]
        for sex, last_age in GROUPS:
            own = _observed(survey[survey["area_id"].isin(rest.leaves)], sex, last_age)
            if own.empty:
                continue
            group = results.of_group(sex, f"15-{last_age}")
            (mean, lower, upper), base = (_prevalence(r, own.index, year) for r in (group, results))
            centre, sd = (ndtri(lower) + ndtri(upper)) / 2, (ndtri(upper) - ndtri(lower)) / 3.92
            size = own["size"].to_numpy() / (1 + variances.clustering)
            variance = sd**2 + variances.survey_bias_sd**2
            scores.append(
                {
                    "survey": source,
                    "group": f"{sex} 15-{last_age}",
                    "districts": len(own),
                    "covered": covered(own["share"].to_numpy(), size, centre, variance),
                    "wider": np.median((upper - lower) / mean * base[0] / (base[2] - base[1])),
                }
            )
    return pd.DataFrame(scores)


def _observed(survey: pd.DataFrame, sex: str, last_age: int) -> pd.DataFrame:
    """By area: the group's own row, else those of its parts taken together."""
    sexes = ("female", "male") if sex == "both" else (sex,)
    rows = survey[
        survey["sex"].isin(sexes) & survey["age_from"].ge(15) & survey["age_to"].le(last_age)
    ]
    ages = rows["age_to"] - rows["age_from"] + 1
    is_whole = ages == last_age - 14
    rows = rows.assign(positive=rows["mean"] * rows["sample_size"], ages=ages)
    rows = rows[is_whole == is_whole.groupby([rows["area_id"], rows["sex"]]).transform("any")]
    sums = rows.groupby("area_id")[["positive", "sample_size", "ages"]].sum()
    sums = sums[sums["ages"] == len(sexes) * (last_age - 14)]
    return pd.DataFrame(
        {"share": sums["positive"] / sums["sample_size"], "size": sums["sample_size"]}
    )


def _prevalence(results: Results, area_ids: pd.Index, year: int) -> np.ndarray:
    return results.estimates("prevalence", area_ids).sel(year=year).to_numpy().T.astype(float)


def main() -> None:
    needs = "This study needs district rows by sex and age with a sample_size."
    print_check(leave_one_survey_out, __doc__, needs, "{:.2f}")


if __name__ == "__main__":
    main()
