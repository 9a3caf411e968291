"""National series for a Naomi study, from its Spectrum files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from data.importers.places.countries import iso3_of
from data.importers.places.hierarchy import Hierarchy
from data.importers.places.matching import name_key
from data.importers.report import ImportReport, listed
from data.importers.spectrum.contribution import (
    Placed,
    choose_last_year,
    cohorts_by_area,
    model_settings,
    spectrum_tables,
)
from data.importers.spectrum.file import Projection
from data.importers.spectrum.regions import (
    check_country,
    check_overlap,
    check_population,
    country_of,
    is_regional,
    names_of,
)
from data.messages import message
from data.problems import InputError, Problem
from data.study.cohorts import CohortParameters


@dataclass(frozen=True, eq=False)
class National:
    credit: str
    last_year: int
    tables: dict[str, pd.DataFrame]
    model: dict[str, Any] = field(default_factory=dict)
    cohorts: dict[str, CohortParameters] = field(default_factory=dict)


def from_spectrum(
    projections: Sequence[Projection],
    hierarchy: Hierarchy,
    people: pd.Series,
    people_file: str,
    last_year: int | None,
    observed: int | None,
    report: ImportReport,
) -> National:
    """`people` are the areas' by year, and `observed` is the last year of programme data."""
    check_country(projections, hierarchy.country)
    check_overlap(projections)
    regions = _regions_of_leaves(projections, hierarchy) if is_regional(projections) else None
    top = (hierarchy.country, hierarchy.areas.loc[hierarchy.country, "area_name"])
    is_country = country_of(projections[0]) in map(iso3_of, top)
    same_ground = regions is not None or (is_country and not is_regional(projections))
    remedy = message(
        "Give the Spectrum files of exactly these areas: add any region's that is missing, or keep "
        "only the areas that the files cover. The table must count people, not thousands."
    )
    check_population(
        projections, people, people_file, report, same_ground=same_ground, remedy=remedy
    )
    if is_regional(projections) and regions is None:
        report.assumed.append(
            message(
                "{files}: these regions are taken to be the whole of the areas, as their "
                "populations agree.",
                files=names_of(projections),
            )
        )
    placed = {hierarchy.country: projections, **_by_province(projections, hierarchy, regions)}
    last_year = choose_last_year(projections, last_year, observed, report)
    return National(
        "Spectrum",
        last_year,
        spectrum_tables(placed, last_year, report),
        model_settings(projections, report),
        cohorts_by_area(placed),
    )


def _regions_of_leaves(projections: Sequence[Projection], hierarchy: Hierarchy) -> pd.Series | None:
    """The region of each of the smallest areas, or None if that is unknown. A gap is refused."""
    areas = hierarchy.areas
    of_leaves = areas.loc[~areas.index.isin(areas["parent_area_id"]), "spectrum_region_code"]
    regions = set(of_leaves.dropna().astype(int)) - {0}
    codes = {projection.region_code for projection in projections}
    if missing := sorted(regions - codes):
        cause = message(
            "The areas have spectrum_region_code {codes}, which no file has.", codes=listed(missing)
        )
        remedy = message("Add those regions' files, or delete their areas and rows.")
        raise InputError(Problem(names_of(projections), cause, remedy))
    if not of_leaves.isin(regions).all():
        return _regions_by_name(projections, hierarchy, of_leaves.index)
    if strays := [p for p in projections if p.region_code not in regions]:
        cause = message(
            "No area has spectrum_region_code {codes}.", codes=listed(p.region_code for p in strays)
        )
        remedy = message("Leave out those regions' files, or add their areas.")
        raise InputError(Problem(names_of(strays), cause, remedy))
    return of_leaves


def _regions_by_name(
    projections: Sequence[Projection], hierarchy: Hierarchy, leaves: pd.Index
) -> pd.Series | None:
    """Through the highest level that has every region's name. One name alone may be chance."""
    codes = {name_key(p.region_name): p.region_code for p in projections if p.region_name}
    if not 1 < len(codes) == len(projections):
        return None
    for _, names in hierarchy.areas.groupby("area_level")["area_name"]:
        found = names.map(name_key).map(codes)
        if not found.nunique() == found.count() == len(codes):
            continue
        if found.hasnans:
            cause = message("No file is for {provinces}.", provinces=listed(names[found.isna()]))
            remedy = message("Add those regions' files, or delete their areas and rows.")
            raise InputError(Problem(names_of(projections), cause, remedy))
        lines = {leaf: [leaf, *hierarchy.ancestors[leaf]] for leaf in leaves}
        return pd.Series({leaf: found.reindex(line).max() for leaf, line in lines.items()})
    return None


def _by_province(
    projections: Sequence[Projection], hierarchy: Hierarchy, regions: pd.Series | None
) -> Placed:
    """Each province's files, if every province is made of whole regions; else nothing."""
    if regions is None or len(projections) == 1 or len(hierarchy.kept_levels) < 3:
        return {}
    provinces = hierarchy.areas.index[hierarchy.areas["area_level"] == hierarchy.kept_levels[1]]
    pairs = {
        (region, next((up for up in hierarchy.ancestors[leaf] if up in provinces), leaf))
        for leaf, region in regions.items()
    }
    province_of = dict(pairs)
    if len(province_of) < len(pairs) or set(province_of) != {p.region_code for p in projections}:
        return {}
    return {
        province: [p for p in projections if province_of[p.region_code] == province]
        for province in sorted(set(province_of.values()))
    }
