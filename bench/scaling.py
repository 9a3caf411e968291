"""The cost a district of ten Nigerias as one country, beside that of Nigeria.

    python -m bench.scaling

Districts have three surveys instead of a series, so that the small-area model runs.
"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from bench.continent import measure_fit
from data.bundled import BUNDLED_STUDY
from data.study.reading import read_study
from data.study.schema import TARGET_QUANTITIES, Study
from data.study.writing import make_study, write_study
from engine.inputs.population import population_by_leaf

COUNTRY = "NGA"
SURVEY_YEARS, SAMPLE_SIZE = (2005, 2011, 2017), 400


def surveyed(nigeria: Study, copies: int) -> Study:
    """Copies of the country's provinces, side by side, with ids of their own."""
    rng = np.random.default_rng(0)

    def copied(table: pd.DataFrame, *counts: str) -> pd.DataFrame:
        is_national = table["area_id"] == COUNTRY
        national, local = table[is_national].copy(), table[~is_national]
        national[list(counts)] *= copies
        parts = [local.assign(area_id=local["area_id"] + f"+{k}") for k in range(copies)]
        return pd.concat([national, *parts], ignore_index=True)

    areas = nigeria.areas.reset_index(names="area_id").drop(columns="country_id")
    below = areas[areas["area_level"] > 0]
    parts = [areas[areas["area_level"] == 0].assign(geometry=None)]
    for k in range(copies):
        parent = below["parent_area_id"].where(
            below["area_level"] == 1, below["parent_area_id"] + f"+{k}"
        )
        parts.append(
            below.assign(
                area_id=below["area_id"] + f"+{k}",
                area_name=below["area_name"] + f" {k}",
                parent_area_id=parent,
                geometry=below.translate(xoff=12.1 * k),
            )
        )

    series = nigeria.prevalence[nigeria.prevalence["area_id"].isin(nigeria.leaves)]
    prevalence = series.pivot(index="area_id", columns="year", values="mean")
    people = population_by_leaf(nigeria)[prevalence.columns]
    mean = (prevalence * people).sum() / people.sum()
    national = pd.DataFrame({"mean": mean, "lower": 0.9 * mean, "upper": 1.1 * mean})
    surveys = copied(series.loc[series["year"].isin(SURVEY_YEARS), ["area_id", "year", "mean"]])
    surveys = surveys.assign(
        mean=rng.binomial(SAMPLE_SIZE, surveys["mean"]) / SAMPLE_SIZE,
        sample_size=SAMPLE_SIZE,
        source="Survey " + surveys["year"].astype(str),
    )
    totals = [c for c in nigeria.calibration if c.startswith(TARGET_QUANTITIES)]
    tables = {
        "population": copied(nigeria.population, "population", "aged_15", "aged_49"),
        "prevalence": pd.concat([national.reset_index().assign(area_id=COUNTRY), surveys]),
        "art": copied(nigeria.art, "on_art"),
        "calibration": copied(nigeria.calibration, *totals),
    }
    geometry = pd.concat(parts, ignore_index=True).set_crs(4326, allow_override=True)
    return make_study(geometry, tables, nigeria.settings.model_dump())


def main() -> None:
    nigeria = read_study(BUNDLED_STUDY).only([COUNTRY])
    each = []
    for copies in (1, 10):
        with TemporaryDirectory() as scratch:
            os.environ["HIVATLAS_CACHE"] = scratch
            study = surveyed(nigeria, copies)
            write_study(study, Path(scratch, "study"), areas_format="parquet")
            cost = measure_fit(Path(scratch, "study"))
        each.append(cost.seconds / len(study.leaves))
        print(f"{cost.report} {1000 * each[-1]:.1f} ms a district, {cost.peak_mb:,.0f} MB")
    print(f"Ten Nigerias cost {each[1] / each[0]:.2f} times as much a district (at most 1.5)")


if __name__ == "__main__":
    main()
