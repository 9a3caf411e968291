"""The cohort model, EPP with national rates, and the groups, beside Spectrum's own results.

    python -m bench.spectrum [FILE.PJNZ...]

Without a file, it downloads four public ones.
"""

import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from bench.accuracy import with_model
from bench.public import SPECTRUM_FILES, fetched
from data.importers.spectrum.file import Projection, read_spectrum
from data.importers.spectrum.importer import import_spectrum
from data.study.schema import COLUMNS, Study
from engine.inputs.assumptions import cohort_rates, eligibility
from engine.inputs.by_group import in_groups
from engine.inputs.complete import complete_country
from engine.inputs.national.pattern import Pattern, art_rows, womens_odds
from engine.inputs.structure import by_single_age
from engine.inputs.yearly import YEARS, column
from engine.models.cohorts.model import UNDER_50, Drivers, People
from engine.models.cohorts.simulator import simulate
from engine.models.epp.model import first_eligible_by_year
from engine.running.run import fit

FIRST_YEAR = 2000
GROUPS = {
    "women": (("female", "15plus"), "sex == 'female'"),
    "women 15-24": (("female", "15-24"), "sex == 'female' and age_to < 25"),
    "ages 50+": (("both", "50plus"), "age_from >= 50"),
}


@cache
def read(path: Path) -> tuple[Study, Projection]:
    """The file's country as one area, and the file."""
    return down_to_level(import_spectrum(path).study, 0), read_spectrum(path)[0]


def down_to_level(study: Study, level: int) -> Study:
    """Without smaller areas or their rows."""
    areas = study.areas[study.areas["area_level"] <= level]

    def kept(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["area_id"].isin(areas.index)]

    tables = {name: kept(getattr(study, name)) for name in COLUMNS}
    by_group = {name: kept(table) for name, table in study.by_group.items()}
    return replace(study, areas=areas, by_group=by_group, **tables)


def without_targets(study: Study, of_everyone: bool) -> Study:
    """Without targets by group, which the country's own ART by age is too."""
    by_group = dict(study.by_group)
    by_group["calibration"] = by_group["calibration"].iloc[:0]
    by_group["prevalence"] = by_group["prevalence"].iloc[:0]
    by_group["art"] = by_group["art"].iloc[:0]
    calibration = study.calibration.iloc[:0] if of_everyone else study.calibration
    return replace(study, calibration=calibration, by_group=by_group)


@cache
def run_cohorts(path: Path) -> tuple[People, Pattern]:
    """On the file's infections at ages 15-49, and its numbers on ART by sex at ages 15+."""
    study, projection = read(path)
    [leaf], [country] = complete_country(study).leaves, study.countries
    years = YEARS[: column(study.settings.last_year) + 1]
    population = by_single_age(leaf.region.structure, leaf.population)
    infections = projection.series["new_infections"].reindex(years, fill_value=0).to_numpy()
    thresholds = eligibility(study.settings.model.for_country(country), with_symptoms=True)
    eligible = first_eligible_by_year(thresholds, years[-1])
    by_sex = bands(projection).groupby(["sex", "year"], as_index=False)["on_art"].sum()
    by_sex = by_sex.assign(area_id=country, age_from=15, age_to=80, source="", final=False)
    by_sex = by_sex[by_sex["year"] <= years[-1]].reindex(columns=study.by_group["art"].columns)
    study = replace(study, art=study.art.iloc[:0], by_group={**study.by_group, "art": by_sex})

    coverage, odds = np.zeros(years.size), np.ones(YEARS.size)
    for _ in range(5):  # those numbers become coverage at 15-49 through the run's own pattern
        drivers = Drivers(population, infections, coverage, odds, eligible)
        people, _ = simulate(cohort_rates(study.cohorts[country]), drivers)
        pattern = Pattern.of_run(population, people)
        plhiv = pattern.plhiv_year_end[..., :UNDER_50].sum(axis=(1, 2))
        on_art = art_rows(study, pattern).set_index("year")["on_art"].reindex(years, fill_value=0)
        coverage, odds = on_art.to_numpy() / plhiv, womens_odds(by_sex, pattern, plhiv)
    return people, pattern


def bands(projection: Projection) -> pd.DataFrame:
    rows = projection.bands.reset_index()
    return rows.assign(age_from=rows["first_age"], age_to=np.minimum(rows["first_age"] + 4, 80))


def cohorts_over_spectrum(path: Path) -> pd.DataFrame:
    """By year since 2000."""
    (study, projection), (_, pattern) = read(path), run_cohorts(path)
    rows = bands(projection)
    rows = rows[rows["year"].between(FIRST_YEAR, study.settings.last_year)]
    ratios = {}
    for ages, own in (("15-49", rows[rows["age_to"] < 50]), ("50+", rows[rows["age_from"] >= 50])):
        for name in ("plhiv", "deaths"):
            ours = pd.Series(in_groups(getattr(pattern, name), own)).groupby(own["year"].to_numpy())
            ratios[f"{name} {ages}"] = ours.sum() / own.groupby("year")[name].sum()
    return pd.DataFrame(ratios)


def fit_over_spectrum(path: Path, **model: str) -> pd.DataFrame:
    """Our uncalibrated means at ages 15-49 over Spectrum's, by year since 2000, projections too."""
    study, projection = read(path)
    results = fit(with_model(without_targets(study, of_everyone=True), **model))
    names = ["new_infections", "deaths", "plhiv"]
    ours = results.table(study.countries, names).pivot(index="year", columns="indicator")["mean"]
    return (ours[names] / projection.series[names]).loc[FIRST_YEAR:].dropna()


def mean_errors(path: Path, **model: str) -> pd.Series:
    ratios = fit_over_spectrum(path, **model).loc[: read(path)[0].settings.last_year]
    return (ratios - 1).abs().mean()


def shares_over_spectrum(path: Path, with_targets: bool) -> pd.DataFrame:
    """Groups' shares of all adults in the last estimated year, over Spectrum's."""
    study, projection = read(path)
    results = fit(study if with_targets else without_targets(study, of_everyone=False))
    year, names = study.settings.last_year, ["plhiv", "new_infections"]
    theirs = bands(projection).query(f"year == {year}")

    def ours(sex: str, age: str) -> np.ndarray:
        return results.table(study.countries, names, [year], sex=sex, age=age)["mean"].to_numpy()

    return pd.DataFrame(
        {
            label: ours(*group) / ours("both", "15plus") * theirs[names].sum()
            / theirs.query(rows)[names].sum()
            for label, (group, rows) in GROUPS.items()
        }
    )  # fmt: skip


def main() -> None:
    for path in map(Path, sys.argv[1:] or map(fetched, SPECTRUM_FILES)):
        ratios = cohorts_over_spectrum(path)
        print(f"\n{path.name}\nCohorts over Spectrum:\n{ratios.agg(['min', 'max']).round(3)}")
        errors = {rates: mean_errors(path, rates=rates) for rates in ("constant", "national")}
        print(f"Mean absolute error of one uncalibrated area:\n{pd.DataFrame(errors).round(3)}")
        last = fit_over_spectrum(path)["plhiv"].tail(1)
        print(f"PLHIV in {last.index[0]} over Spectrum's: {last.iloc[0]:.3f}")
        for given in (False, True):
            shares = shares_over_spectrum(path, given).round(3)
            print(f"Shares over Spectrum's, {'with' if given else 'without'} targets:\n{shares}")


if __name__ == "__main__":
    main()
