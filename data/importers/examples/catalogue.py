"""The examples, and the addresses and checksums of their files."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

import pandas as pd

from data.messages import Message, message


@dataclass(frozen=True)
class PublicFile:
    """A file on GitHub, fixed by its commit and checksum."""

    file: str  # where --from looks for it first
    repository: str
    commit: str
    path: str
    sha256: str
    size: int  # in bytes
    role: str = ""  # what an example that has files of several kinds takes it for
    country: str = ""  # if it is needed for one only

    @property
    def name(self) -> str:
        return PurePosixPath(self.file).name


@dataclass(frozen=True)
class Example:
    title: Message
    credit: Message
    files: tuple[PublicFile, ...]
    one_country: bool = False

    def files_for(self, countries: Collection[str]) -> tuple[PublicFile, ...]:
        files = [file for file in self.files if not file.country or file.country in countries]
        if not any(file.role == BOUNDARIES for file in files):
            files = [file for file in files if file.role not in (POPULATION, ESTIMATES)]
        return tuple(files)


WORKBOOK, PROVINCES = "workbook", "provinces"
BOUNDARIES, POPULATION, ESTIMATES = "boundaries", "population", "estimates"  # of Naomi's districts


@cache
def _listed() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("files.csv"), keep_default_na=False)


def _files(example: str) -> tuple[PublicFile, ...]:
    rows = _listed()[_listed()["example"] == example].drop(columns="example")
    return tuple(PublicFile(**row) for row in rows.to_dict("records"))


EXAMPLES = {
    "malawi": Example(
        message("Malawi districts"),
        message(
            "Demonstration data of the Naomi model (Imperial College London, "
            "github.com/mrc-ide/naomi) and its 2024 Spectrum file. Not official estimates."
        ),
        _files("malawi"),
        one_country=True,
    ),
    "africa": Example(
        message("Sub-Saharan Africa"),
        message(
            "UNAIDS 2019 estimates (copy at github.com/brittanyb24/hiv-cascade); Naomi estimates "
            "by province (copy at github.com/osymandius/kp-data). Not official estimates."
        ),
        _files("africa"),
    ),
    "africa-2024": Example(
        message("Sub-Saharan Africa to 2024"),
        message(
            "UNAIDS 2025 estimates (copy at github.com/RAFLYBOSENG); Naomi's districts, "
            "populations and estimates (copies at github.com/sdupre11 and "
            "github.com/osymandius/kp-data). Not official estimates."
        ),
        _files("africa-2024"),
    ),
}
