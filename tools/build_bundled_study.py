"""Rebuild the bundled study: `python -m tools.build_bundled_study --out FOLDER`."""

import argparse
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import platformdirs

from data.bundled import read_countries
from data.formats.files import refuse_existing
from data.problems import InputError
from data.study.writing import make_study, write_study
from tools.bundled import areas, epidemics, observations, population, sources
from tools.bundled.anchors import SHARE_15_49, anchors, study_misses

SEED = 2018
SETTINGS = {
    "title": "Sub-Saharan Africa: simulated HIV data",
    "source": "Simulated HIV inputs; geoBoundaries, UN WPP 2022, WorldPop, GeoNames, GBD 2015",
    "simulated": True,
    "total_name": "Sub-Saharan Africa",
    "last_year": epidemics.LAST_YEAR,
    "notes": (
        "Every HIV figure here is simulated. Differences between provinces and districts are "
        "random, say nothing about those places, and must not be used for decisions.",
        "National levels in 2015 and trends for 2005-15 approximate the Global Burden of Disease "
        "Study 2015 (GBD 2015 HIV Collaborators, Lancet HIV 2016; 3: e361-87; CC BY). Ages 15-49 "
        "are assumed to hold {plhiv:.0%} of people with HIV, {new_infections:.0%} of new "
        "infections and {deaths:.0%} of deaths. The calibration targets are the simulation's own "
        "national totals, with assumed bounds.".format(**SHARE_15_49),
        "Boundaries are real, from geoBoundaries (CC BY 4.0), repaired and simplified, without "
        "the large lakes of Natural Earth. Some predate recent changes. Abyei is left blank.",
        "National populations are from UN World Population Prospects 2022 (CC BY 3.0 IGO) and "
        "province shares from WorldPop 2020 (CC BY 4.0). District populations are rough "
        "estimates from area and the towns of GeoNames (CC BY 4.0), as are Somalia's provinces.",
        "The source's district names are wrong in Congo and Namibia. Those districts, and a few "
        'others, are called "Around" their largest town, or are numbered.',
    ),
}


def build_geography(folder: Path, countries: list[str]) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Districts with their `share` and `urban`, and the national population rows."""
    towns = sources.towns(folder, countries)
    districts = areas.corrected_districts(
        sources.districts(folder, countries), sources.lakes(folder), towns
    )
    provinces = sources.province_populations(folder, countries)
    shares = population.district_shares(districts, provinces, towns)
    national = population.national_rows(sources.population_by_age(folder, countries))
    return districts.join(shares), national


def simulate_truth(
    districts: gpd.GeoDataFrame, people: pd.DataFrame, gbd: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    differences = epidemics.district_differences(districts, rng)
    return pd.concat(
        epidemics.simulate_country(
            people[people["area_id"] == country].set_index("year"),
            anchors(gbd).loc[country],
            gbd.loc[country, "art_coverage"],
            own["share"],
            differences.loc[own.index],
        )
        for country, own in districts.groupby("country")
    )


def study_tables(
    districts: gpd.GeoDataFrame, people: pd.DataFrame, truth: pd.DataFrame, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    countries = districts["country"]
    national = truth.rename(index=countries.to_dict()).groupby(["area_id", "year"]).sum()
    district_people = population.district_rows(countries, districts["share"], people)
    tables = {
        "population": pd.concat([people, district_people]),
        "prevalence": observations.observe_prevalence(truth, rng),
        "art": observations.observe_art(truth, national, countries),
        "calibration": observations.calibration_targets(national),
    }
    given = tables["art"], tables["calibration"], countries, np.random.default_rng(SEED + 1)
    return tables | {"cascade": observations.observe_cascade(*given)}


def describe(truth: pd.DataFrame, tables: dict[str, pd.DataFrame], gbd: pd.DataFrame) -> str:
    missed = study_misses(tables["calibration"], tables["population"], gbd)
    missed[list(SHARE_15_49)] = np.expm1(missed[list(SHARE_15_49)])
    sizes = 100 * missed.abs()
    summary = sizes.quantile([0.5, 0.9, 1]).round(1).T.assign(worst=sizes.idxmax())
    lines = ["Misses of the anchors by quantile of countries, in % or points a year:", str(summary)]
    for quantity in ("new_infections", "deaths"):
        counts = truth[quantity].unstack()
        met = (counts[epidemics.LAST_YEAR] <= counts[2010] / 4).sum()
        lines.append(f"{quantity} fell by 75% since 2010 in {met} of {len(counts)} districts.")
    return "\n".join(lines)


def repack(path: Path) -> None:
    """One page, compressed hard, stores each border once instead of up to six times."""
    gpd.read_parquet(path).to_parquet(
        path, compression="zstd", compression_level=19, use_dictionary=False, data_page_size=2**26
    )


def build(out: Path, folder: Path) -> None:
    refuse_existing(out)
    sources.fetch(folder)
    gbd, rng = sources.gbd_2015(), np.random.default_rng(SEED)
    districts, people = build_geography(folder, list(gbd.index))
    truth = simulate_truth(districts, people, gbd, rng)
    tables = study_tables(districts, people, truth, rng)
    study = make_study(areas.all_levels(districts, read_countries()["name"]), tables, SETTINGS)
    write_study(study, out, areas_format="parquet")
    repack(out / "areas.parquet")
    ages = population.age_structure(sources.population_by_age(folder, list(gbd.index)))
    ages.to_csv(out.parent / "ages.csv", lineterminator="\n")
    sexes = population.sex_structure(sources.population_by_sex(folder, list(gbd.index)))
    sexes.to_csv(out.parent / "sexes.csv", lineterminator="\n")
    print(describe(truth, tables, gbd))


def main() -> None:
    cache = platformdirs.user_cache_path("hivatlas-sources")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="a new folder for the study")
    parser.add_argument("--sources", type=Path, default=cache, help="where to keep the sources")
    arguments = parser.parse_args()
    try:
        build(arguments.out, arguments.sources)
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
