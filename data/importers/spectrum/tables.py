"""The rows of a study's tables for one area, from the Spectrum files that make it up."""

from collections.abc import Sequence

import pandas as pd

from data.importers.report import FIRST_TARGET_YEAR
from data.importers.spectrum.counts import AGES, BAND
from data.importers.spectrum.file import Projection
from data.study.schema import TARGET_QUANTITIES
from data.study.settings import FIRST_FITTED_YEAR, FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR

PREVALENCE_MARGIN = 0.06  # where the file has no uncertainty analysis
TARGET_AGES = {15: "15-24", 25: "25-49", 50: "50+"}
ENDS = ("lower", "upper")
AWARE_ROUNDING = 1.01  # more who know their status than this share of PLHIV is no rounding


def area_tables(projections: Sequence[Projection], last_year: int) -> dict[str, pd.DataFrame]:
    """Tables with `year`, and with `sex` and `age` in the rows for groups."""
    series = _series(projections).loc[FIRST_POSSIBLE_YEAR:LAST_POSSIBLE_YEAR]
    bands = _added([projection.bands for projection in projections]).reset_index()
    bands = bands[bands["year"].isin(series.index)]
    past, past_bands = series.loc[:last_year], bands[bands["year"] <= last_year]
    tables = {
        "population": _population(series, bands),
        "prevalence": [_prevalence(past)],
        "art": _art(past, past_bands),
        "calibration": _targets(past, past_bands),
        "cascade": [_cascade(projections, last_year)],
    }
    return {kind: pd.concat(parts, ignore_index=True) for kind, parts in tables.items()}


def has_bounds(projections: Sequence[Projection]) -> bool:
    return all("plhiv_lower" in projection.series for projection in projections)


def _added(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """What one of them lacks, the sum lacks. Bounds add up, as regions share their errors."""
    return sum(frames[1:], frames[0])


def _series(projections: Sequence[Projection]) -> pd.DataFrame:
    rate = "background_mortality"
    deaths = [
        p.series.assign(**{rate: p.series[rate] * p.series["population"]}) for p in projections
    ]
    total = _added(deaths).dropna(subset="population")
    total[rate] /= total["population"]
    bounds = [f"{quantity}_{end}" for quantity in TARGET_QUANTITIES for end in ENDS]
    return total.reindex(columns=total.columns.union(bounds))


def _population(series: pd.DataFrame, bands: pd.DataFrame) -> list[pd.DataFrame]:
    people = series[["population", "aged_15", "aged_49"]].round()
    first = bands["first_age"]
    ends = ("-" + (first + BAND - 1).astype(str)).mask(first == AGES - 1, "+")
    groups = bands[["year", "sex"]].assign(
        age=first.astype(str) + ends, population=bands["population"].round(1).clip(lower=1)
    )
    return [people.join(series["background_mortality"].round(5)).reset_index(), groups.dropna()]


def _prevalence(past: pd.DataFrame) -> pd.DataFrame:
    counts = past.loc[FIRST_FITTED_YEAR:, ["plhiv", "plhiv_lower", "plhiv_upper"]]
    shares = counts.div(past["population"], axis=0).set_axis(["mean", *ENDS], axis=1).round(6)
    shares = shares[shares["mean"] > 0]
    own = (shares["lower"] > 0) & (shares["lower"] < shares["upper"]) & (shares["upper"] < 1)
    for end, factor in zip(ENDS, (1 - PREVALENCE_MARGIN, 1 + PREVALENCE_MARGIN), strict=True):
        shares[end] = shares[end].where(own, (shares["mean"] * factor).round(8))
    return shares.assign(source="Spectrum").reset_index()


def _art(past: pd.DataFrame, bands: pd.DataFrame) -> list[pd.DataFrame]:
    on_art = past[["on_art"]].round()
    # One year of zero says when treatment began; earlier ones add nothing.
    on_art = on_art[on_art["on_art"].gt(0).cummax().shift(-1, fill_value=True)]
    adults = bands[bands["year"].isin(on_art.index)].groupby(["year", "sex"])["on_art"].sum()
    return [on_art.reset_index(), adults.round().reset_index().assign(age="15+")]


def _targets(past: pd.DataFrame, bands: pd.DataFrame) -> list[pd.DataFrame]:
    past = past.loc[FIRST_TARGET_YEAR:].round(1)
    targets = past[list(TARGET_QUANTITIES)].where(past > 0)
    for quantity in TARGET_QUANTITIES:
        lower, upper = (past[f"{quantity}_{end}"] for end in ENDS)
        for bound in (lower, upper):
            targets[bound.name] = bound.where((lower > 0) & (lower < upper))
    bands = bands[bands["year"] >= FIRST_TARGET_YEAR]
    ages = pd.cut(bands["first_age"], [*TARGET_AGES, AGES], right=False, labels=False)
    ages = ages.map(dict(enumerate(TARGET_AGES.values()))).rename("age")
    groups = bands.groupby(["year", "sex", ages])[list(TARGET_QUANTITIES)].sum().round(1)
    return [rows.dropna(how="all").reset_index() for rows in (targets, groups.where(groups > 0))]


def _cascade(projections: Sequence[Projection], last_year: int) -> pd.DataFrame:
    counts = _added([projection.cascade for projection in projections])
    aware = counts["aware"] / counts["plhiv"]
    rows = aware.where(aware <= AWARE_ROUNDING).clip(upper=1).round(5).to_frame("aware")
    loads = projections[0].cascade if share_viral_loads(projections) else counts
    loads = loads[["vl_tested", "vl_suppressed"]].round()
    sound = (loads["vl_suppressed"] <= loads["vl_tested"]) & (loads["vl_tested"] > 0)
    rows = rows.join(loads[sound]).dropna(how="all").reset_index()
    return rows[rows["year"].between(FIRST_POSSIBLE_YEAR, last_year)].assign(age="15+")


def share_viral_loads(projections: Sequence[Projection]) -> bool:
    """Regional files that were cut from a national one may each hold the nation's results."""
    first, *others = (projection.cascade["vl_tested"].dropna() for projection in projections)
    return bool(len(first) and others and all(first.equals(other) for other in others))
