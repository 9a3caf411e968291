"""Turn the UNAIDS workbook's rounded figures for adults into study tables for ages 15-49."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from data.importers.places.geography import national_population
from data.importers.report import FIRST_TARGET_YEAR, ImportReport
from data.importers.unaids.unrounding import RATIO_BEND, Country, smooth
from data.importers.unaids.workbook import Workbook
from data.messages import joined, message, year_spans
from data.study.schema import TARGET_QUANTITIES
from data.study.settings import FIRST_FITTED_YEAR

MOST_UNDER_50 = 0.98  # of the adults' count: some are always older
SHARE_ERROR = 0.02  # relative error of a ratio of two rounded figures
NOTABLE_MISS = 0.05

PREVALENCE_NOTE = message(
    "National figures are smoothed within their rounding, with the help of the finer columns. "
    'The bounds of prevalence are widened by half a rounding step. "<0.1" is any prevalence from '
    "0.01% to 0.1%."
)
TARGETS_NOTE = message(
    "Calibration targets for ages 15-49: people living with HIV are prevalence times population; "
    "new infections are incidence times the uninfected; deaths are adult deaths times the share "
    "of adults with HIV who are under 50."
)
ART_NOTE = message("ART coverage at ages 15-49 is that of all adults.")
_GAPS = {
    "new_infections": message(
        'Calibration targets for new infections in years with only a limit ("<500") or no figure: '
        "{places}.",
        places="",
    ),
    "deaths": message(
        'Calibration targets for deaths in years with only a limit ("<500") or no figure: '
        "{places}.",
        places="",
    ),
    "plhiv": message(
        'Calibration targets for people with HIV in years with only a limit ("<0.1") or no '
        "figure: {places}.",
        places="",
    ),
}


def prevalence_table(workbook: Workbook, codes: Mapping[str, str]) -> pd.DataFrame:
    """National prevalence. Here and below, `codes` gives the ISO3 code of each area wanted."""
    series = {
        area: country.prevalence.loc[FIRST_FITTED_YEAR:].round(6)
        for area, country in workbook_countries(workbook, codes).items()
    }
    return _by_area(series, ["mean"]).assign(source=str(workbook.edition))


def art_table(workbook: Workbook, codes: Mapping[str, str]) -> pd.DataFrame:
    """National ART coverage, with its bounds."""
    series = {
        area: country.coverage.round(4)
        for area, country in workbook_countries(workbook, codes).items()
    }
    return _by_area(series, ["coverage"])


def target_table(
    workbook: Workbook,
    codes: Mapping[str, str],
    areas: pd.DataFrame,
    population: pd.DataFrame,
    report: ImportReport,
) -> pd.DataFrame:
    """National calibration targets. The report gains the method, and the years that have none."""
    series, missed = {}, []
    for area, country in workbook_countries(workbook, codes).items():
        series[area], short = _targets(country, national_population(areas, population, area))
        if years := year_spans(short[short >= FIRST_TARGET_YEAR]):
            missed.append(f"{codes[area]} {years}")
    targets = _by_area(series, TARGET_QUANTITIES).query(f"year >= {FIRST_TARGET_YEAR}")
    report.assumed.append(TARGETS_NOTE)
    if missed:
        report.assumed.append(
            message(
                "In this population, the workbook's incidence would give more new infections than "
                "it has for all adults. Its count is kept, so incidence is over {share:.0%} lower "
                "than UNAIDS's in: {places}.",
                share=NOTABLE_MISS,
                places=joined(missed, "; "),
            )
        )
    _report_gaps(targets, codes, range(FIRST_TARGET_YEAR, workbook.last_year + 1), report)
    return targets


def workbook_countries(workbook: Workbook, codes: Mapping[str, str]) -> dict[str, Country]:
    found = {area: code for area, code in codes.items() if code in workbook.countries}
    return {area: workbook.country(code) for area, code in found.items()}


def _targets(country: Country, population: pd.Series) -> tuple[pd.DataFrame, pd.Index]:
    """Targets by year, given the people aged 15-49, and the years whose incidence they miss."""
    prevalence = country.prevalence
    years = prevalence.index
    population = population.reindex(years)
    stated = country.figures["prevalence"].reindex(years).notna()
    plhiv = prevalence.mul(population, axis=0).where(stated, axis=0)
    deaths, adults, infected = (
        table.reindex(years) for table in (country.deaths, country.adult_plhiv, country.infections)
    )

    uninfected = population * (1 - prevalence["mean"])
    from_rate = country.incidence.reindex(years).mul(uninfected, axis=0)
    share = _under_50(from_rate["mean"], infected["mean"])
    # Rounding aside, the smooth share gives the rate; where the rate is censored it carries on.
    low, high = (end.reindex(years) * uninfected for end in country.interval("incidence"))
    wanted = (infected["mean"] * share).clip(low, high)
    share = (wanted / infected["mean"]).clip(upper=MOST_UNDER_50)
    infections = infected.mul(share, axis=0).where(wanted.notna(), from_rate, axis=0)
    short = infections["mean"] < np.minimum(low, (1 - NOTABLE_MISS) * (low + high) / 2)

    under_50 = _under_50(plhiv["mean"], adults["mean"]).clip(upper=MOST_UNDER_50)
    parts = {"new_infections": infections, "deaths": deaths.mul(under_50, axis=0), "plhiv": plhiv}
    return as_targets(parts), years[short]


def _under_50(young: pd.Series, adults: pd.Series) -> pd.Series:
    """A smooth share. Where either figure is censored, the nearest known share stands in."""
    share = (young / adults).where(young > 0)
    return smooth(share, pd.Series(SHARE_ERROR, share.index), RATIO_BEND).bfill().ffill()


def as_targets(parts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Tables of `mean`, `lower` and `upper`, by quantity, as the columns of a calibration table."""
    columns = {}
    for quantity, table in parts.items():
        columns[quantity] = table["mean"].where(table["mean"] >= 1)
        for end in ("lower", "upper"):
            columns[f"{quantity}_{end}"] = table[end].where(table["lower"] >= 1)
    return pd.DataFrame(columns).dropna(how="all").round(1)


def _report_gaps(
    targets: pd.DataFrame, codes: Mapping[str, str], years: range, report: ImportReport
) -> None:
    for quantity, line in _GAPS.items():
        stated = targets.dropna(subset=quantity)
        gaps = {
            code: set(years) - set(stated["year"][stated["area_id"] == area])
            for area, code in codes.items()
        }
        if places := [f"{code} {year_spans(gap)}" for code, gap in gaps.items() if gap]:
            report.left_out.append(line.filled(places=joined(places, "; ")))


def _by_area(tables: Mapping[str, pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    """Tables by year, one for each area, as a study table."""
    if not tables:
        return pd.DataFrame(columns=["area_id", "year", *columns])
    return pd.concat(tables, names=["area_id", "year"]).reset_index()
