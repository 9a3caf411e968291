"""Leave out each household survey in turn, and predict its districts from everything else.

Usage: python -m bench.survey_validation STUDY
"""

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtr, ndtri

from bench.surveys import district_samples, print_check, without_survey
from data.study.schema import Study
from data.study.settings import FIRST_FITTED_YEAR
from engine.inputs.hierarchy import Hierarchy
from engine.inputs.population import complete_population
from engine.inputs.prevalence.observations import mean_prevalence, read_observations
from engine.inputs.prevalence.small_area import SmallAreaFit, fit_small_area
from engine.inputs.structure import Structure
from engine.inputs.yearly import column

NORMAL_QUANTILES = ndtri((np.arange(400) + 0.5) / 400)


def leave_one_survey_out(study: Study) -> pd.DataFrame:
    """A row for each survey, which is the leaves' sampled rows of one country, source and year.

    `covered` is the share of its values inside their 95% predictive intervals, which hold the
    survey bias and clustering estimated from the other surveys; `covered_binomial` leaves those
    two out. The errors are mean absolute ones: of the prediction, and of giving every district
    the survey's own national figure, which the model has not seen.
    """
    sampled = district_samples(study)
    sampled = sampled[sampled["year"].between(FIRST_FITTED_YEAR, study.settings.last_year)]
    results = []
    for (country_id, source, year), survey in sampled.groupby(["country", "source", "year"]):
        rest = without_survey(study, source, year).only([country_id])
        if not (rest.prevalence["year"] >= FIRST_FITTED_YEAR).any():
            continue  # nothing is left to predict it from
        label = {"country": country_id, "survey": source, "year": year}
        results.append(label | _score(rest, survey, year))
    return pd.DataFrame(results)


def fit_prevalence(country: Study) -> tuple[SmallAreaFit, Hierarchy, np.ndarray]:
    """With the areas, and their people by leaf and year."""
    areas, settings = Hierarchy(country), country.settings
    people = complete_population(areas, country.population).people
    correlation = settings.model.for_country(country.countries[0]).prevalence_correlation
    structure = Structure(country, areas, people).of(np.arange(areas.leaf_count))
    rows = read_observations(country, areas, people, structure)
    return fit_small_area(areas, rows, people, settings.last_year, correlation), areas, people


def _score(rest: Study, survey: pd.DataFrame, year: int) -> dict[str, float]:
    fit, areas, people = fit_prevalence(rest)
    leaves, step = areas.ids.get_indexer(survey["area_id"]), year - FIRST_FITTED_YEAR
    mean, variance = fit.mean[leaves, step], fit.covariance[leaves, step, step]
    observed, size = survey["mean"].to_numpy(), survey["sample_size"].to_numpy()
    as_surveyed = variance + fit.variances.survey_bias_sd**2
    national = np.average(observed, weights=people[leaves, column(year)])
    return {
        "districts": len(survey),
        "covered": covered(observed, size / (1 + fit.variances.clustering), mean, as_surveyed),
        "covered_binomial": covered(observed, size, mean, variance),
        "model_error": np.abs(mean_prevalence(mean, variance) - observed).mean(),
        "national_error": np.abs(national - observed).mean(),
    }


def covered(share: np.ndarray, size: np.ndarray, mean: np.ndarray, variance: np.ndarray) -> float:
    """How many binomial samples lie within the central 95%, given a normal probit."""
    prevalence = ndtr(mean + np.sqrt(variance) * NORMAL_QUANTILES[:, None])
    # A continuous mid-p value, since effective sample sizes are not whole numbers.
    fewer = 1 - betainc(share * size + 0.5, (1 - share) * size + 0.5, prevalence).mean(axis=0)
    return np.mean((fewer >= 0.025) & (fewer <= 0.975))


def main() -> None:
    needs = "This study needs district rows with a sample_size, and other rows beside them."
    print_check(leave_one_survey_out, __doc__, needs, "{:.1%}")


if __name__ == "__main__":
    main()
