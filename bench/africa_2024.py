"""Fit the example africa-2024, and set it beside UNAIDS, Naomi and the paper.

    python -m bench.africa_2024 [--from FOLDER] [--country ISO3]...

The example's files are downloaded, unless FOLDER holds them. Tables are printed as Markdown.
"""

import argparse
import time
from pathlib import Path

import pandas as pd

from bench.paper_comparison import YEAR, concentration_rows
from bench.public import fetched, unaids_2025
from bench.workbook_agreement import YOUNG_WOMEN, incidence, print_agreement
from data.importers.examples import districts, example_plan, import_example
from data.importers.examples.catalogue import ESTIMATES
from data.importers.unaids.workbook import read_workbook
from engine.results.snapshot import Results
from engine.running.run import fit

NAME = "africa-2024"


def beside_naomi(results: Results, estimates: pd.DataFrame) -> pd.DataFrame:
    """By country, our district incidence in women aged 15-24 against Naomi's."""
    areas = results.study.areas
    # Bundled districts may share a name with Naomi's, and have no row of its.
    naomis = results.study.prevalence.query("source == @districts.SOURCE")["area_id"]
    theirs = districts.estimates_of(areas.loc[naomis], estimates)["incidence"]
    rows = {}
    for country, naomi in theirs.groupby(areas["country_id"]):
        ours = incidence(results, list(naomi.index), **YOUNG_WOMEN)
        ours = ours[districts.estimate_year(country)]
        fifth = -(-len(naomi) // 5)
        rows[country] = {
            "districts": len(naomi),
            "rank_correlation": ours.corr(naomi, "spearman"),
            "top_fifth": ours.nlargest(fifth).index.isin(naomi.nlargest(fifth).index).mean(),
            "median_ratio": (ours / naomi).median(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--from", dest="source", type=Path)
    parser.add_argument("--country", action="append", default=[])
    arguments = parser.parse_args()
    # First, so that the import is timed without the downloads.
    files = example_plan(NAME, arguments.country).files
    paths = {file.role: fetched(file, arguments.source) for file in files}
    if ESTIMATES not in paths:
        parser.error("Name at least one country that has Naomi's districts.")

    start = time.perf_counter()
    study = import_example(NAME, source=arguments.source, countries=arguments.country).study
    imported = time.perf_counter()
    results = fit(study)
    print(
        f"Imported in {imported - start:.0f} s, fitted in {time.perf_counter() - imported:.0f} s."
    )
    last = study.settings.last_year
    reaching = study.prevalence.query("year == @last")["area_id"].isin(study.countries).sum()
    converged = results.areas.loc[study.leaves, "converged"]
    print(
        f"{reaching} countries reach {last}. {converged.sum():,} of {len(converged):,} districts "
        f"converged ({converged.mean():.2%}).\n"
    )

    book = read_workbook(unaids_2025(arguments.source), study.countries)
    print_agreement(results, book)

    print(
        "\nIncidence in women aged 15-24. Naomi's prevalence is an input, its incidence is not.\n"
    )
    print("| Country | Districts | Rank correlation | Top fifth shared | Ours over Naomi's |")
    print("|---|--:|--:|--:|--:|")
    ranks = beside_naomi(results, districts.read_estimates(paths[ESTIMATES]))
    for row in ranks.itertuples():
        print(
            f"| {row.Index} | {row.districts} | {row.rank_correlation:.2f} | {row.top_fifth:.0%} "
            f"| {row.median_ratio:.2f} |"
        )

    print(f"\n| Ages 15-49 | Ours, {last} | Ours, {YEAR} | The paper, {YEAR} |\n|---|--:|--:|--:|")
    now, then = concentration_rows(results, last), concentration_rows(results, YEAR)
    for (label, latest, _), (_, ours, paper) in zip(now, then, strict=True):
        print(f"| {label} | {latest} | {ours} | {paper} |")


if __name__ == "__main__":
    main()
