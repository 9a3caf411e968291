"""Whether Spectrum files cover a study's people, all of them and once."""

from collections.abc import Sequence

import pandas as pd

from data.bundled import read_countries
from data.importers.report import ImportReport, listed
from data.importers.spectrum.file import Projection
from data.messages import Message, joined, message
from data.problems import InputError, Problem

# Spectrum's population over the areas'. Sources of one country's population agree to about a
# tenth, and the smallest region of a country may hold little more than that.
FEWEST, MOST = 0.9, 1.5  # beyond these, files that may not match the areas are refused
AGREEING, SURELY_COMPLETE = 1.25, 0.95  # beyond these, the user is told


def country_of(projection: Projection) -> str:
    """The ISO3 code, or "" for a country that is not among the bundled ones."""
    numeric = read_countries()["iso_numeric"]
    return next(iter(numeric.index[numeric == projection.country_code]), "")


def names_of(projections: Sequence[Projection]) -> str:
    return listed(projection.name for projection in projections)


def is_regional(projections: Sequence[Projection]) -> bool:
    return projections[0].region_code != 0


def check_country(projections: Sequence[Projection], country: str) -> None:
    """Refuse files of another country than `country`, if that is a known code, or than the rest."""
    countries = read_countries()
    stated = [projection for projection in projections if projection.country_code]
    known = country in countries.index
    ours = countries["iso_numeric"][country] if known else stated[0].country_code if stated else 0
    names = dict(zip(countries["iso_numeric"], countries["name"], strict=True))

    def named(code: int) -> str:
        return names.get(code) or message("country {code}", code=code)

    if others := [projection for projection in stated if projection.country_code != ours]:
        raise InputError(
            Problem(
                other.name,
                message(
                    "It is for {theirs}, but the study is of {ours}.",
                    theirs=named(other.country_code),
                    ours=named(ours),
                ),
                message("Use this country's Spectrum file."),
            )
            for other in others
        )


def check_overlap(projections: Sequence[Projection]) -> None:
    codes = [projection.region_code for projection in projections]
    if len(codes) > len(set(codes)) or (0 in codes and len(codes) > 1):
        cause = message("These Spectrum files cover the same people.")
        remedy = message("Keep one Spectrum file for the country, or one for each of its regions.")
        raise InputError(Problem(names_of(projections), cause, remedy))


def check_population(
    projections: Sequence[Projection],
    people: pd.Series,
    source: str,
    report: ImportReport,
    *,
    same_ground: bool,
    remedy: Message,
) -> None:
    """Compare with `people` aged 15-49 by year, from `source`.

    Totals are Spectrum's, so a gap is fatal where it may mean that a region's file is missing, or
    that the areas are only a part of Spectrum's. It cannot mean that on the `same_ground`.
    """
    theirs = pd.concat([p.series["population"] for p in projections], axis=1).dropna().sum(axis=1)
    theirs = theirs.reindex(people.index, method="nearest")
    ratios = (theirs / people).dropna().sort_values()
    if ratios.empty:
        return
    year = ratios.index[len(ratios) // 2]
    ratio = ratios[year]
    fatal = not same_ground and not FEWEST <= ratio <= MOST
    if not fatal and (1 / AGREEING if same_ground else SURELY_COMPLETE) <= ratio <= AGREEING:
        return
    cause = message(
        "Spectrum has {spectrum:,.0f} people aged 15-49 in {year}, which is {ratio:.0%} of the "
        "{table:,.0f} in {source}.",
        spectrum=theirs[year],
        year=year,
        ratio=ratio,
        table=people[year],
        source=source,
    )
    if fatal:
        raise InputError(Problem(names_of(projections), cause, remedy))
    outcome = message("The areas' populations are scaled to Spectrum's, whose totals stand.")
    report.doubts.append(joined([cause, outcome]))
