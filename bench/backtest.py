"""Cut the UNAIDS estimates at a year, give the later coverage as a plan, and project five years.

    python -m bench.backtest [WORKBOOK] [--cut YEAR]...

Without a workbook, it downloads that of 2025.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from bench.public import unaids_2025
from bench.spectrum import down_to_level
from data.importers.unaids.importer import import_unaids
from data.study.schema import COLUMNS, Study
from engine.inputs.complete import complete_country
from engine.inputs.yearly import column
from engine.results.snapshot import Results
from engine.running.run import fit

AHEAD, PROVINCES = 5, 6
LOWEST_PREVALENCE = 0.005
QUANTITIES = ("new_infections", "deaths")


def by_province(workbook: Path) -> Study:
    """The countries above that prevalence, each as a few equal provinces without data.

    Their own walks then mostly cancel, as districts' do, at a twentieth of the cost.
    """
    study = import_unaids(workbook).study
    latest = study.prevalence.sort_values("year").groupby("area_id")["mean"].last()
    study = down_to_level(study.only(latest.index[latest > LOWEST_PREVALENCE]), 1)
    areas = study.areas[study.areas.groupby("parent_area_id").cumcount() < PROVINCES]
    areas = pd.concat([study.areas.loc[study.countries], areas[areas["area_level"] == 1]])
    national = study.population[study.population["area_id"].isin(study.countries)]
    provinces = areas.loc[areas["area_level"] == 1, []].reset_index(names="area_id")
    population = pd.concat([national, provinces.assign(year=2020, population=1e5)])
    return replace(study, areas=areas, population=population.reset_index(drop=True))


def cut_at(study: Study, year: int) -> Study:
    def known(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["year"] <= year]

    later = np.arange(year + 1, year + AHEAD + 1)
    plans = []
    for country_id in study.countries:
        country = study.only([country_id])
        [whole] = complete_country(down_to_level(country, 0)).leaves
        coverage = whole.national_coverage[column(later)]
        plans += [
            pd.DataFrame({"area_id": leaf, "year": later, "coverage": coverage, "final": True})
            for leaf in country.leaves
        ]
    tables = {name: known(getattr(study, name)) for name in COLUMNS if name != "population"}
    tables["art"] = pd.concat([tables["art"], *plans], ignore_index=True).fillna({"source": ""})
    by_group = {k: rows if k == "population" else known(rows) for k, rows in study.by_group.items()}
    settings = study.settings.model_copy(update={"last_year": year, "project_to": year + AHEAD})
    return replace(study, settings=settings, by_group=by_group, **tables)


def score(study: Study, results: Results) -> pd.DataFrame:
    """A row for each country and quantity at ages 15+, in the last projected year.

    `z` sets the error in its change since the cut against the SD that the draws give that change.
    """
    cut, year = results.study.settings.last_year, results.study.settings.project_to
    rows = study.by_group["calibration"].query("age_from == 15 and age_to == 80")
    published = rows.groupby(["area_id", "year"])[list(QUANTITIES)].sum(min_count=1)
    adults, scores = results.of_group("both", "15plus"), []
    for country in study.countries:
        for name in QUANTITIES:
            before, truth = (published[name].get((country, y), np.nan) for y in (cut, year))
            estimates = adults.estimates(name, [country]).sel(area=country)
            mean, lower, upper = estimates.sel(year=year).to_numpy()
            draws = adults.paired_counts(country)[0]
            change = np.log(getattr(draws, name)[-1] / getattr(draws, name)[-1 - AHEAD])
            scores.append(
                {
                    "country": country,
                    "quantity": name,
                    "covered": lower <= truth <= upper,
                    "width": (upper - lower) / mean,
                    "error": np.log(truth / before) - change.mean(),
                    "sd": change.std(),
                }
            )
    table = pd.DataFrame(scores).dropna()
    return table.assign(z=table["error"] / table["sd"])


def backtest(workbook: Path, cut: int) -> pd.DataFrame:
    study = by_province(workbook)
    return score(study, fit(cut_at(study, cut)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workbook", type=Path, nargs="?")
    parser.add_argument("--cut", type=int, action="append")
    arguments = parser.parse_args()
    workbook = arguments.workbook or unaids_2025()
    for cut in arguments.cut or (2014, 2019):
        table = backtest(workbook, cut)
        summary = table.groupby("quantity").agg(
            countries=("covered", "size"),
            covered=("covered", "mean"),
            median_width=("width", "median"),
            change_covered=("z", lambda z: (z.abs() < 1.96).mean()),
            mean_error=("error", "mean"),
            rms_error=("error", lambda error: np.sqrt((error**2).mean())),
            stated_sd=("sd", "mean"),
        )
        missed = table[~table["covered"]].groupby("quantity")["country"].agg(" ".join)
        print(f"Cut at {cut}:\n{summary.round(3).to_string()}\nMissed:\n{missed.to_string()}")


if __name__ == "__main__":
    main()
