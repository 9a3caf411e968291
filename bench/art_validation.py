"""Leave out each survey of ART coverage in turn, and predict its districts from everything else.

Usage: python -m bench.art_validation STUDY
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bench.accuracy import with_model
from bench.surveys import print_check, without_survey
from data.study.schema import Study
from engine.inputs.complete import complete_country
from engine.inputs.prevalence.observations import mean_prevalence
from engine.inputs.yearly import column


def leave_one_survey_out(study: Study) -> pd.DataFrame:
    """Root mean square errors, weighted by sample size, with the common offset removed."""
    rows = study.art[study.art["sample_size"].notna() & study.art["area_id"].isin(study.leaves)]
    results = []
    rows = rows.assign(country=rows["area_id"].map(study.areas["country_id"]))
    for (country_id, source, year), survey in rows.groupby(["country", "source", "year"]):
        rest = without_survey(study, source, year).only([country_id])
        studies = {
            "counts": replace(rest, anc=rest.anc.assign(already_on_art=np.nan)),
            "counts_and_antenatal": rest,
        }
        errors = {
            "as_reported": _error(survey, _coverage(with_model(rest, art="as_reported"), year)),
            "national": _error(survey, pd.Series(0.0, rest.leaves)),
            **{name: _error(survey, _coverage(each, year)) for name, each in studies.items()},
        }
        results.append({"survey": source, "districts": len(survey), **errors})
    return pd.DataFrame(results)


def _coverage(study: Study, year: int) -> pd.Series:
    """At mid-year, by leaf."""
    found = {}
    for leaf in complete_country(study).leaves:
        given = leaf.art[[column(year - 1), column(year)]].mean()
        prevalence = mean_prevalence(leaf.probit_mean, np.diag(leaf.probit_covariance))
        plhiv = leaf.population[column(year)] * np.interp(year, leaf.prevalence_years, prevalence)
        found[leaf.area_id] = given / plhiv if leaf.art_is_count else given
    return pd.Series(found)


def _error(survey: pd.DataFrame, predicted: pd.Series) -> float:
    miss, weights = survey["coverage"] - survey["area_id"].map(predicted), survey["sample_size"]
    miss -= np.average(miss, weights=weights)
    return float(np.sqrt(np.average(miss**2, weights=weights)))


def main() -> None:
    needs = "This study needs district rows of ART coverage with a sample_size."
    print_check(leave_one_survey_out, __doc__, needs, "{:.1%}")


if __name__ == "__main__":
    main()
