"""What a country's Spectrum files give to a study: tables, parameters, settings and years."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from data.importers.origins import ORIGIN
from data.importers.report import ImportReport, last_year_remedy, stacked
from data.importers.spectrum.file import Projection
from data.importers.spectrum.regions import names_of
from data.importers.spectrum.tables import (
    PREVALENCE_MARGIN,
    area_tables,
    has_bounds,
    share_viral_loads,
)
from data.messages import message, year_spans
from data.problems import InputError, Problem
from data.study.cohorts import CohortParameters
from data.study.settings import FIRST_FITTED_YEAR, FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR

# The files that make up each area: the country first, then any provinces made of whole regions.
Placed = Mapping[str, Sequence[Projection]]


def spectrum_tables(
    placed: Placed, last_year: int, report: ImportReport
) -> dict[str, pd.DataFrame]:
    country, *provinces = placed
    projections = placed[country]
    tables = {area: area_tables(files, last_year) for area, files in placed.items()}
    if provinces:
        # The national series is their sum: it would count the same evidence twice.
        del tables[country]["prevalence"]
    if share_viral_loads(projections):
        for province in provinces:
            rows = tables[province]["cascade"].drop(columns=["vl_tested", "vl_suppressed"])
            tables[province]["cascade"] = rows.dropna(subset="aware")
        report.assumed.append(
            message("Every regional file holds the same viral load results: they are the nation's.")
        )
    _report(projections, bool(provinces), tables[country]["cascade"], report)
    return stacked(
        {
            kind: rows.assign(area_id=area, **{ORIGIN: names_of(placed[area])})
            for kind, rows in own.items()
        }
        for area, own in tables.items()
    )


def _report(
    projections: Sequence[Projection],
    by_province: bool,
    cascade: pd.DataFrame,
    report: ImportReport,
) -> None:
    files = names_of(projections)
    report.used.append(
        message(
            "{files}: Spectrum's population, prevalence, ART and calibration targets, also by sex "
            "and age; eligibility for ART, and its effect on transmission.",
            files=files,
        )
    )
    if all(projection.cohorts for projection in projections):
        rates = message("{files}: Spectrum's rates of progression and death.", files=files)
        report.used.append(rates)
    if len(cascade):
        report.used.append(
            message(
                "{files}: adults' knowledge of status or viral load results, for {years}.",
                files=files,
                years=year_spans(cascade["year"]),
            )
        )
    if has_bounds(projections):
        bounds = message("{files}: bounds from Spectrum's uncertainty analysis.", files=files)
        report.used.append(bounds)
    else:
        report.assumed.append(
            message(
                "{files}: with no uncertainty analysis, Spectrum's prevalence has bounds of plus "
                "or minus {margin:.0%} of its value.",
                files=files,
                margin=PREVALENCE_MARGIN,
            )
        )
    if len(projections) > 1 and not by_province:
        report.assumed.append(
            message("Spectrum's regions are not the study's provinces, so only their sum is used.")
        )
    facts = (fact for p in projections for fact in (p.timing, *p.caveats))
    report.assumed += [fact for fact in dict.fromkeys(facts) if fact not in report.assumed]


def cohorts_by_area(placed: Placed) -> dict[str, CohortParameters]:
    """An area of several regions takes the parameters of the one with most people with HIV."""
    found = {area: _largest(files).cohorts for area, files in placed.items()}
    return {area: parameters for area, parameters in found.items() if parameters}


def _largest(projections: Sequence[Projection]) -> Projection:
    return max(projections, key=lambda projection: projection.series["plhiv"].max())


def model_settings(projections: Sequence[Projection], report: ImportReport) -> dict[str, Any]:
    """Eligibility for ART, and its effect on transmission."""
    chosen = _largest(projections)
    rules = [(p.art_eligibility, p.art_transmission_reduction) for p in projections]
    if any(rule != rules[0] for rule in rules):
        report.assumed.append(
            message(
                "The regions differ in eligibility for ART or in its effect on transmission; those "
                "of {file}, which has the most people with HIV, apply to all.",
                file=chosen.name,
            )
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


def choose_last_year(
    projections: Sequence[Projection],
    chosen: int | None,
    observed: int | None,
    report: ImportReport,
) -> int:
    """Spectrum projects far ahead, and does not say where its estimates end.

    `observed` is the last year of the programme's own data, if there are any.
    """
    shortest = min(projections, key=lambda projection: projection.last_complete_year)
    projected = min(shortest.last_complete_year, LAST_POSSIBLE_YEAR)
    remedy = last_year_remedy(projected)
    if chosen is not None:
        if not FIRST_FITTED_YEAR <= chosen <= projected:
            cause = message("It gives no estimates that end in {year}.", year=chosen)
            raise InputError(Problem(shortest.name, cause, remedy))
        return chosen
    limits = [message("Estimates end in {year}, the last that Spectrum projects.", year=projected)]
    if saved := [p.year_saved for p in projections if p.year_saved]:
        limits.append(
            message(
                "Estimates end in {year}, the year before the Spectrum file was saved.",
                year=min(saved) - 1,
            )
        )
    if observed is not None:
        limits.append(
            message(
                "Estimates end in {year}, the last year of the programme's data.", year=observed
            )
        )
    if len(limits) == 1:
        cause = message("It does not say when it was saved.")
        raise InputError(Problem(shortest.name, cause, remedy))
    earliest = min(limits, key=lambda limit: limit.values["year"])
    report.assumed.append(earliest)
    return int(earliest.values["year"])
