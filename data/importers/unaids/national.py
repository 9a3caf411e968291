"""Turn the UNAIDS workbook's rounded figures for adults into study tables for ages 15-49."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from data.importers.places.geography import national_population
from data.importers.report import FIRST_TARGET_YEAR, ImportReport
from data.importers.unaids.workbook import Workbook
from data.messages import year_spans
from data.study.schema import TARGET_QUANTITIES
from data.study.settings import FIRST_FITTED_YEAR

ROUNDING = 0.001  # prevalence is published in steps of 0.1%
LOWEST_PREVALENCE = 0.0001
ADULT_COUNT_ERROR = 0.02  # relative error of a count rounded to two digits
# How far a log series may bend in a year: the SD of its second differences.
PREVALENCE_BEND = 0.01
SHARE_BEND = 0.002

PREVALENCE_NOTE = (
    "National prevalence is smoothed within its rounding, and its bounds are widened by half a "
    'rounding step. "<0.1" is 0.05%, with bounds 0.01-0.1%.'
)
TARGETS_NOTE = (
    "Targets for ages 15-49: people living with HIV are prevalence times population; deaths are "
    "adult deaths times the share of adults with HIV who are under 50; new infections are adult "
    "infections times one share a country, found from the incidence rate."
)
ART_NOTE = "ART coverage at ages 15-49 is that of all adults."


def prevalence_table(workbook: Workbook, codes: Mapping[str, str]) -> pd.DataFrame:
    """National prevalence. Here and below, `codes` gives the ISO3 code of each area wanted."""
    series = {
        area: _prevalence(workbook, code).loc[FIRST_FITTED_YEAR:].round(6)
        for area, code in codes.items()
        if code in workbook.countries
    }
    return _stacked(series, ["mean"]).assign(source=workbook.edition)


def art_table(workbook: Workbook, codes: Mapping[str, str]) -> pd.DataFrame:
    """National ART coverage; "<1" is half its limit."""
    coverage = workbook.figures["art_coverage"].fillna(workbook.limits["art_coverage"] / 2)
    series = {
        area: coverage[code].dropna().to_frame("coverage")
        for area, code in codes.items()
        if code in workbook.countries
    }
    return _stacked(series, ["coverage"])


def target_table(
    workbook: Workbook,
    codes: Mapping[str, str],
    areas: pd.DataFrame,
    population: pd.DataFrame,
    report: ImportReport,
) -> pd.DataFrame:
    """National calibration targets. The report gains the method, and the years that have none."""
    series = {
        area: _targets(workbook, code, national_population(areas, population, area))
        for area, code in codes.items()
        if code in workbook.countries
    }
    targets = _stacked(series, TARGET_QUANTITIES).query(f"year >= {FIRST_TARGET_YEAR}")
    report.assumed.append(TARGETS_NOTE)
    _report_gaps(targets, codes, range(FIRST_TARGET_YEAR, workbook.last_year + 1), report)
    return targets


def _prevalence(workbook: Workbook, country: str) -> pd.DataFrame:
    """`mean`, `lower` and `upper` by year, for the years that have a figure."""
    figures, limits = workbook.figures.loc[country], workbook.limits.loc[country]
    half = ROUNDING / 2
    published = figures["prevalence"].fillna(limits["prevalence"] / 2).dropna()
    published = published.clip(lower=half)

    def unrounded(series: pd.Series) -> pd.Series:
        series = series.reindex(published.index)
        return smooth(series, ROUNDING / np.sqrt(12) / series, PREVALENCE_BEND)

    mean = unrounded(published).clip(published - half, published + half)
    mean = mean.clip(lower=2 * LOWEST_PREVALENCE)
    lower = (figures["prevalence_lower"] - half).clip(lower=LOWEST_PREVALENCE)
    lower = lower.mask(limits["prevalence_lower"].notna(), LOWEST_PREVALENCE)
    upper = (figures["prevalence_upper"] + half).fillna(limits["prevalence_upper"])
    lower, upper = lower.where(upper.notna()), upper.where(lower.notna())
    return pd.DataFrame(
        {
            "mean": mean,
            "lower": unrounded(lower).clip(upper=(mean - half).clip(lower=LOWEST_PREVALENCE)),
            "upper": unrounded(upper).clip(lower=mean + half),
        }
    )


def _targets(workbook: Workbook, country: str, population: pd.Series) -> pd.DataFrame:
    """Calibration targets by year, given the population aged 15-49 by year."""
    prevalence = _prevalence(workbook, country)
    years = prevalence.index
    figures = workbook.figures.loc[country].reindex(years)
    limits = workbook.limits.loc[country].reindex(years)
    population = population.reindex(years)
    plhiv = prevalence.mul(population, axis=0).mask(figures["prevalence"].isna(), axis=0)

    under_50 = plhiv["mean"] / figures["adult_plhiv"].where(figures["adult_plhiv"] > 0)
    error = pd.Series(ADULT_COUNT_ERROR, years)
    # Where prevalence is censored the share is unknown, and the nearest known one stands in.
    deaths_share = smooth(under_50.dropna(), error, SHARE_BEND).reindex(years).bfill().ffill()

    from_rate = figures["incidence"] * population * (1 - prevalence["mean"])
    both = from_rate.notna() & (figures["adult_infections"] > 0)
    total = figures["adult_infections"][both].sum()
    infections_share = from_rate[both].sum() / total if total else np.nan

    parts = {
        "new_infections": _count(figures, limits, "adult_infections") * min(infections_share, 1),
        "deaths": _count(figures, limits, "adult_deaths").mul(deaths_share.clip(upper=1), axis=0),
        "plhiv": plhiv,
    }
    targets = pd.DataFrame(
        {
            quantity + ("" if part == "mean" else f"_{part}"): table[part].where(table["mean"] >= 1)
            for quantity, table in parts.items()
            for part in table
        }
    )
    return targets.dropna(how="all").round(1)


def _report_gaps(
    targets: pd.DataFrame, codes: Mapping[str, str], years: range, report: ImportReport
) -> None:
    words = {"new_infections": "new infections", "deaths": "deaths", "plhiv": "people with HIV"}
    for quantity, label in words.items():
        stated = targets.dropna(subset=quantity)
        gaps = {
            code: set(years) - set(stated["year"][stated["area_id"] == area])
            for area, code in codes.items()
        }
        if places := [f"{code} {year_spans(gap)}" for code, gap in gaps.items() if gap]:
            report.left_out.append(
                f'Targets for {label} in years with only a limit ("<500") or no figure: '
                f"{'; '.join(places)}."
            )


def _stacked(tables: Mapping[str, pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """Tables by year, one for each area, as a study table."""
    if not tables:
        return pd.DataFrame(columns=["area_id", "year", *columns])
    return pd.concat(tables, names=["area_id", "year"]).reset_index()


def smooth(series: pd.Series, relative_error: pd.Series, bend: float) -> pd.Series:
    """The smoothest positive series that stays within the errors (a Whittaker smoother on logs)."""
    known = series.dropna()
    if len(known) < 3:
        return series
    years = np.arange(known.index.min(), known.index.max() + 1)
    weights = (relative_error[known.index] ** -2).reindex(years, fill_value=0).to_numpy()
    logs = np.log(known).reindex(years, fill_value=0).to_numpy()
    bends = np.diff(np.eye(len(years)), 2, axis=0) / bend
    fitted = np.linalg.solve(np.diag(weights) + bends.T @ bends, weights * logs)
    return pd.Series(np.exp(fitted), years).reindex(series.index).where(series.notna())


def _count(figures: pd.DataFrame, limits: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """A count and its bounds. A censored lower bound mirrors the upper one, within its limit."""
    mean, upper = figures[quantity], figures[f"{quantity}_upper"]
    mirrored = np.minimum(mean**2 / upper, limits[f"{quantity}_lower"])
    bounds = pd.DataFrame({"lower": figures[f"{quantity}_lower"].fillna(mirrored), "upper": upper})
    # The workbook has a few estimates just outside their own bounds.
    bounds["lower"], bounds["upper"] = bounds["lower"].clip(upper=mean), upper.clip(lower=mean)
    usable = (bounds["lower"] < bounds["upper"]) & (bounds["lower"] >= 1)
    return pd.concat([mean.rename("mean"), bounds.where(usable, axis=0)], axis=1)
