"""The study that ships with the program: real places, and simulated HIV inputs."""

import shutil
from pathlib import Path

import pandas as pd

from data.formats.files import atomic_folder

_HERE = Path(__file__).parent
BUNDLED_STUDY = _HERE / "study"
NOTICE = _HERE / "NOTICE"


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
