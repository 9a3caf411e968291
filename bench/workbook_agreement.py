"""Fitted national figures beside the UNAIDS workbook's, with each country as one area.

    python -m bench.workbook_agreement [WORKBOOK] [--country ISO3]...

Without a workbook, it downloads that of 2025. A figure agrees if it is within the workbook's
rounding, or within 5% of it.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from bench.public import unaids_2025
from data.importers.places.geography import bundled_geography
from data.importers.report import ImportReport
from data.importers.unaids.importer import national_tables, read_estimates
from data.importers.unaids.workbook import Workbook
from data.messages import year_spans
from data.study.writing import make_study
from engine.results.snapshot import Results
from engine.running.run import fit

TOLERANCE = 0.05
ADULTS, YOUNG_WOMEN = {"age": "15plus"}, {"sex": "female", "age": "15-24"}

Fitted = Callable[[Results, list[str]], pd.DataFrame]  # means, by area and year


def means(results: Results, indicator: str, ids: list[str], **group: str) -> pd.DataFrame:
    return results.of_group(**group).estimates(indicator, ids).sel(statistic="mean").to_pandas()


def incidence(results: Results, ids: list[str], **group: str) -> pd.DataFrame:
    """Among the uninfected, as UNAIDS and Naomi count it. The atlas's own rate is of everyone."""
    uninfected = 1 - means(results, "prevalence", ids, **group)
    return means(results, "incidence", ids, **group) / 100_000 / uninfected


def _of(indicator: str, group: dict[str, str]) -> Fitted:
    return lambda results, ids: means(results, indicator, ids, **group)


# For each label, the workbook's column and how to get our figure.
QUANTITIES: dict[str, tuple[str, Fitted]] = {
    "Incidence, 15-49": ("incidence", incidence),
    "People with HIV, 15+": ("adult_plhiv", _of("plhiv", ADULTS)),
    "New infections, 15+": ("adult_infections", _of("new_infections", ADULTS)),
    "Deaths, 15+": ("adult_deaths", _of("deaths", ADULTS)),
    "Prevalence, women 15-24": ("young_women_prevalence", _of("prevalence", YOUNG_WOMEN)),
}


def agreement(results: Results, book: Workbook, quantity: str, fitted: Fitted) -> pd.DataFrame:
    """`ours`, `theirs` and whether they `agree`, by country and year. A limit is an interval."""
    ours = fitted(results, results.study.countries).stack().rename_axis(["code", "year"])
    theirs, limit, step = (
        table[quantity].reindex(ours.index) for table in (book.figures, book.limits, book.steps)
    )
    off = (ours - theirs).abs()
    agree = (off <= step / 2) | (off <= TOLERANCE * theirs) | (ours <= (1 + TOLERANCE) * limit)
    table = pd.DataFrame({"ours": ours, "theirs": theirs.fillna(limit), "agree": agree})
    return table.dropna(subset="theirs")


def print_agreement(results: Results, book: Workbook) -> None:
    last = book.last_year
    print(f"| | Agree in {last} | In all years | Do not agree |\n|---|--:|--:|---|")
    for label, (quantity, fitted) in QUANTITIES.items():
        table = agreement(results, book, quantity, fitted)
        misses = []
        for code, rows in table[~table["agree"]].groupby("code"):
            off = rows["ours"] / rows["theirs"] - 1
            years = year_spans(rows.index.get_level_values("year"))
            misses.append(f"{code} {years} (up to {off[off.abs().idxmax()]:+.0%})")
        shares = (
            f"{agree.sum():,} of {len(agree):,}"
            for agree in (table["agree"].xs(last, level="year"), table["agree"])
        )
        print(f"| {label} | {' | '.join(shares)} | {'; '.join(misses) or 'none'} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workbook", type=Path, nargs="?")
    parser.add_argument("--country", action="append", default=[])
    arguments, report = parser.parse_args(), ImportReport()
    workbook = arguments.workbook or unaids_2025()
    book, countries = read_estimates(workbook, arguments.country, report)
    areas, population = bundled_geography(countries)
    areas, population = areas.loc[countries], population[population["area_id"].isin(countries)]
    tables = national_tables(book, areas, population, report)
    results = fit(make_study(areas, tables, {"last_year": book.last_year}))
    print_agreement(results, book)
    print(f"\n{results.areas.loc[countries, 'converged'].sum()} of {len(countries)} converged.")


if __name__ == "__main__":
    main()
