"""The study that ships with the program: real places, and simulated HIV inputs."""

import shutil
from functools import cache
from pathlib import Path

import pandas as pd

from data.formats.files import atomic_folder

_HERE = Path(__file__).parent
BUNDLED_STUDY = _HERE / "study"
NOTICE = _HERE / "NOTICE"
AGE_STRUCTURES = _HERE / "ages.csv"
WHOLE_REGION = "SSA"


def copy_bundled_study(out: Path) -> None:
    """Write the study and its credits as a new folder, to be edited into a study of one's own."""
    with atomic_folder(Path(out)) as draft:
        for path in (*BUNDLED_STUDY.iterdir(), NOTICE):
            # Contents only: the copy must be editable even if the installed files are read-only.
            shutil.copyfile(path, draft / path.name)


def read_countries() -> pd.DataFrame:
    """`iso_numeric`, `name` and a tuple of `other_names` for the study's countries, by ISO3 id."""
    path = _HERE / "countries.csv"
    table = pd.read_csv(path, index_col="iso3", keep_default_na=False, encoding="utf-8")
    others = [tuple(filter(None, names.split("|"))) for names in table["other_names"]]
    return table.assign(other_names=others)


def read_age_structure(country_id: str) -> pd.DataFrame:
    """UN WPP's people by year and first age of each band from 15 to 80+, per 10,000 aged 15-49.

    An unknown country has the structure of the whole region.
    """
    table = _age_structures()
    return table.loc[country_id if country_id in table.index else WHOLE_REGION]


def read_sex_structure(country_id: str) -> pd.DataFrame:
    """UN WPP's women per 1,000 people in each band, every tenth year; else the whole region's.

    The column `all_ages` holds the whole population for each 10,000 people aged 15-49.
    """
    table = _sex_structures()
    return table.loc[country_id if country_id in table.index else WHOLE_REGION]


@cache
def _sex_structures() -> pd.DataFrame:
    table = pd.read_csv(_HERE / "sexes.csv", index_col=["country", "year"])
    return table.rename(columns=lambda band: int(band) if band.isdigit() else band)


@cache
def _age_structures() -> pd.DataFrame:
    return pd.read_csv(AGE_STRUCTURES, index_col=["country", "year"]).rename(columns=int)
