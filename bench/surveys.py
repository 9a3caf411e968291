"""What the checks on a study's household surveys share."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from data.problems import InputError
from data.study.reading import read_study
from data.study.schema import Study


def district_samples(study: Study) -> pd.DataFrame:
    """The leaves' prevalence rows that have a sample size, each with its `country`."""
    table = study.prevalence
    rows = table[table["sample_size"].notna() & table["area_id"].isin(study.leaves)]
    return rows.assign(country=rows["area_id"].map(study.areas["country_id"]))


def without_survey(study: Study, source: str, year: int) -> Study:
    """Its rows for larger areas, other groups and ART go too."""

    def rest(table: pd.DataFrame) -> pd.DataFrame:
        same = table["sample_size"].notna() & table["source"].eq(source) & table["year"].eq(year)
        return table[~same]

    by_group = {name: rest(study.by_group[name]) for name in ("prevalence", "art")}
    tables = {"prevalence": rest(study.prevalence), "art": rest(study.art)}
    return replace(study, **tables, by_group={**study.by_group, **by_group})


def print_check(
    check: Callable[[Study], pd.DataFrame], description: str, if_empty: str, number_format: str
) -> None:
    """Print the check's table for the study that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("study", type=Path, help="a study folder")
    try:
        results = check(read_study(parser.parse_args().study))
    except InputError as error:
        sys.exit(str(error))
    if results.empty:
        sys.exit(if_empty)
    print(results.to_string(index=False, float_format=number_format.format))
