"""Spectrum projections -> a study's national (and provincial) series, targets and settings."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from data.bundled import read_countries
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import FIRST_TARGET_YEAR, ImportReport, listed
from data.importers.spectrum.file import Projection
from data.problems import InputError, Problem
from data.study.schema import TARGET_QUANTITIES
from data.study.settings import FIRST_FITTED_YEAR, FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR

PREVALENCE_MARGIN = 0.06


def check_coverage(projections: Sequence[Projection], hierarchy: Hierarchy) -> None:
    """Refuse projections that are not the whole of this country, once."""
    problems = []
    countries = read_countries()
    name_of = dict(zip(countries["iso_numeric"], countries["name"], strict=True))
    ours = countries["name"].get(hierarchy.country)
    for projection in projections:
        theirs = name_of.get(projection.country_code, f"country {projection.country_code}")
        if ours and projection.country_code and theirs != ours:
            cause = f"It is for {theirs}, but the areas are of {ours}."
            problems.append(Problem(projection.name, cause, "Use this country's Spectrum file."))
    names = listed(projection.name for projection in projections)
    codes = [projection.region_code for projection in projections]
    remedy = "Keep one Spectrum file for the country, or one for each of its regions."
    if len(codes) > len(set(codes)) or (0 in codes and len(codes) > 1):
        problems.append(Problem(names, "These Spectrum files cover the same people.", remedy))
    elif codes != [0]:
        regions = set(_region_of_leaves(hierarchy).dropna().astype(int)) - {0}
        if missing := sorted(regions - set(codes)):
            cause = f"The areas have `spectrum_region_code` {listed(missing)}, which no file has."
            problems.append(Problem(names, cause, remedy))
        elif len(codes) == 1 and not regions:
            cause = f"It is for region {codes[0]} alone, and the areas name no such region."
            problems.append(Problem(names, cause, remedy))
    if problems:
        raise InputError(problems)


def spectrum_tables(
    projections: Sequence[Projection], hierarchy: Hierarchy, last_year: int, report: ImportReport
) -> dict[str, pd.DataFrame]:
    """Population, prevalence, ART and targets for the country and, if possible, its provinces."""
    national = _added(projections)
    provinces = _by_province(projections, hierarchy)
    tables = {
        area: _area_tables(series, last_year)
        for area, series in {hierarchy.country: national, **provinces}.items()
    }
    if provinces:
        # The national series is their sum: it would count the same evidence twice.
        del tables[hierarchy.country]["prevalence"]
    elif len(projections) > 1:
        report.assumed.append(
            "Spectrum's regions are not the study's provinces, so only their sum is used."
        )
    report.assumed += dict.fromkeys(projection.timing for projection in projections)
    report.assumed.append(
        f"Spectrum's prevalence has bounds of plus or minus {PREVALENCE_MARGIN:.0%} of its value; "
        "the file gives none."
    )
    return {
        name: pd.concat(
            {area: own[name] for area, own in tables.items() if name in own}, names=["area_id"]
        ).reset_index()
        for name in ("population", "prevalence", "art", "calibration")
    }


def model_settings(projections: Sequence[Projection], report: ImportReport) -> dict[str, Any]:
    """Eligibility for ART, and its effect on transmission."""
    chosen = max(projections, key=lambda projection: projection.series["plhiv"].max())
    rules = [(p.art_eligibility, p.art_transmission_reduction) for p in projections]
    if any(rule != rules[0] for rule in rules):
        report.assumed.append(
            "The regions differ in eligibility for ART or in its effect on transmission; those of "
            f"{chosen.name}, which has the most people with HIV, apply to all."
        )
    eligibility = {
        max(year, FIRST_POSSIBLE_YEAR): threshold
        for year, threshold in chosen.art_eligibility.items()
        if year <= LAST_POSSIBLE_YEAR
    }
    return {
        "art_eligibility": eligibility,
        "art_transmission_reduction": round(chosen.art_transmission_reduction, 3),
    }


def _area_tables(series: pd.DataFrame, last_year: int) -> dict[str, pd.DataFrame]:
    people = ["population", "aged_15", "aged_49"]
    population = series.loc[FIRST_POSSIBLE_YEAR:LAST_POSSIBLE_YEAR]
    past = population.loc[:last_year]
    mean = (past["plhiv"] / past["population"]).loc[FIRST_FITTED_YEAR:]
    mean = mean[mean > 0]
    prevalence = pd.DataFrame(
        {
            "mean": mean,
            "lower": mean * (1 - PREVALENCE_MARGIN),
            "upper": mean * (1 + PREVALENCE_MARGIN),
        }
    )
    on_art = past[["on_art"]].round()
    # One year of zero says when treatment began; earlier ones add nothing.
    begun = on_art["on_art"].gt(0).cummax().shift(-1, fill_value=True)
    return {
        "population": population[people].round().join(population["background_mortality"].round(5)),
        "prevalence": prevalence.round(6).assign(source="Spectrum"),
        "art": on_art[begun],
        "calibration": past.loc[FIRST_TARGET_YEAR:, list(TARGET_QUANTITIES)].round(1),
    }


def _added(projections: Sequence[Projection]) -> pd.DataFrame:
    """The sum over regions, in the years that they share."""
    counts = [
        p.series.assign(
            background_mortality=p.series["background_mortality"] * p.series["population"]
        )
        for p in projections
    ]
    total = sum(counts[1:], counts[0]).dropna(subset="population")
    total["background_mortality"] /= total["population"]
    return total


def _region_of_leaves(hierarchy: Hierarchy) -> pd.Series:
    areas = hierarchy.areas
    return areas.loc[~areas.index.isin(areas["parent_area_id"]), "spectrum_region_code"]


def _by_province(
    projections: Sequence[Projection], hierarchy: Hierarchy
) -> dict[str, pd.DataFrame]:
    """Each province's series, if every province is made of whole regions; else nothing."""
    if len(projections) == 1 or len(hierarchy.kept_levels) < 3:
        return {}
    provinces = hierarchy.areas.index[hierarchy.areas["area_level"] == hierarchy.kept_levels[1]]
    pairs = {
        (region, next((up for up in hierarchy.ancestors[leaf] if up in provinces), leaf))
        for leaf, region in _region_of_leaves(hierarchy).items()
    }
    province_of = dict(pairs)
    if len(province_of) < len(pairs) or set(province_of) != {p.region_code for p in projections}:
        return {}
    return {
        province: _added([p for p in projections if province_of[p.region_code] == province])
        for province in sorted(set(province_of.values()))
    }
