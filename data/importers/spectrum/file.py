"""Read Spectrum files: one `.PJNZ`, or a zip that holds one for each region."""

import csv
import re
import zipfile
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from data.formats.files import open_zip
from data.problems import InputError, Problem

MAX_BLOCK_BYTES = 4_000_000  # ten times the largest block that is read
AGES = 81
ADULTS = slice(15, 50)
FIRST_VALUE = 3  # the column, from 0
YEAR_END_VERSION = 6.2
DAY_ZERO = date(1899, 12, 30)  # Spectrum counts days as spreadsheets do
SAVE_AGAIN = "Open the file in Spectrum 5.6 or later, project it and save it again."

# Blocks by single age. The first kind lists men aged 0-80 and then women; the second lists
# both, men and women for each age in turn, and older versions leave its "both" rows at zero.
BY_SEX_THEN_AGE = {
    "population": "BigPop MV3",
    "plhiv": "HIVBySingleAge MV2",
    "deaths": "AidsDeathsByAge MV2",
    "other_deaths": "DeathsByAge MV2",
}
BY_AGE_THEN_SEX = {"new_infections": "NewInfectionsBySingleAge MV", "on_art": "OnARTBySingleAge MV"}
MEANINGS = {
    "plhiv": "people living with HIV",
    "new_infections": "new infections",
    "deaths": "HIV deaths",
    "on_art": "people on ART",
}
STOCKS = ["population", "aged_15", "aged_49", "plhiv"]


@dataclass(frozen=True, eq=False)
class Projection:
    """One Spectrum file's figures for ages 15-49.

    `series` is indexed by year. `population`, `aged_15`, `aged_49` and `plhiv` are at mid-year and
    `on_art` at year end; `new_infections` and `deaths` cover the calendar year.
    `background_mortality` is the yearly rate of deaths from other causes.
    """

    name: str
    version: str
    timing: str  # a sentence on how the file's years were read
    country_code: int  # ISO 3166 numeric
    region_code: int  # 0 for a whole country
    year_saved: int | None
    series: pd.DataFrame
    art_eligibility: dict[int, int]
    art_transmission_reduction: float


def holds_spectrum(path: Path) -> bool:
    """Whether a file is a Spectrum file or a zip of them. E-mail often turns .PJNZ to .zip."""
    if path.suffix.lower() == ".pjnz":
        return True
    if path.suffix.lower() != ".zip":
        return False
    with open_zip(path, path.name) as archive:
        return bool(_members(archive, ".dp") or _members(archive, ".pjnz"))


def read_spectrum(path: Path) -> list[Projection]:
    """Every projection in a file."""
    with open_zip(path, path.name) as archive:
        regions = _members(archive, ".pjnz")
        if not regions:
            return [_projection(archive, path.name)]
        projections = []
        for member in regions:
            name = f"{path.name}/{member.filename}"
            with open_zip(_unzipped(archive, member), name) as inner:
                projections.append(_projection(inner, name))
        return projections


def _members(archive: zipfile.ZipFile, ending: str) -> list[zipfile.ZipInfo]:
    paths = ((member, PurePosixPath(member.filename)) for member in archive.infolist())
    # macOS adds a hidden twin of each file that it zips.
    return [m for m, path in paths if path.suffix.lower() == ending and path.name[0] != "."]


def _unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only these two methods stop at the declared size, which is the one checked against the limit.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("it uses an unusual kind of compression")
    with archive.open(member) as stream:
        return stream.read(member.file_size)


class _Blocks:
    """A member of a Spectrum file: CSV rows in blocks that each start with a `<Tag>`."""

    def __init__(self, archive: zipfile.ZipFile, ending: str, name: str) -> None:
        self.name = name
        members = _members(archive, ending.lower())
        if len(members) != 1:
            raise self.error(f"It holds {len(members)} {ending} files; a Spectrum file holds one.")
        self.content = _unzipped(archive, members[0])

    def error(self, cause: str) -> InputError:
        return InputError(Problem(self.name, cause, SAVE_AGAIN))

    def has(self, tag: str) -> bool:
        return f"\n<{tag}>".encode() in self.content

    def rows(self, tag: str, first: int, count: int) -> list[list[str]]:
        """The values of `count` rows, from `first` rows below the tag."""
        start = self.content.find(f"\n<{tag}>".encode()) + 1
        if not start:
            raise self.error(f"It lacks the block <{tag}>.")
        block = self.content[start : start + MAX_BLOCK_BYTES].partition(b"\n<")[0]
        lines = block.decode("utf-8", "replace").split("\n")[first : first + count]
        if len(lines) < count:
            raise self.error(f"The block <{tag}> has {len(lines)} of its {count} rows.")
        try:
            return [next(csv.reader([line]), [])[FIRST_VALUE:] for line in lines]
        except csv.Error as error:
            raise self.error(f"The block <{tag}> is damaged.") from error

    def text(self, tag: str, row: int = 2) -> str:
        # Computers set to French or Portuguese write 6,13, which may land in two cells.
        return ",".join(self.rows(tag, row, 1)[0]).strip(", ").replace(",", ".")

    def number(self, tag: str, lowest: float, highest: float, row: int = 2) -> float:
        text = self.text(tag, row)
        found = re.match(r"\d+(\.\d+)?", text)
        if not found or not lowest <= float(found[0]) <= highest:
            expected = f"a number from {lowest} to {highest}"
            raise self.error(f'The block <{tag}> holds "{text[:40]}" where {expected} belongs.')
        return float(found[0])

    def by_year(self, tag: str, first: int, count: int, years: int) -> np.ndarray:
        rows = [row[:years] for row in self.rows(tag, first, count)]
        try:
            values = np.array([[float(cell.replace(",", ".")) for cell in row] for row in rows])
        except ValueError:
            values = np.empty(0)
        # Spectrum's own rounding leaves a few cells a fraction of a person below zero.
        if values.shape != (count, years) or not ((values > -1) & (values < 1e10)).all():
            raise self.error(f"The block <{tag}> lacks a valid number for some age or year.")
        return values.clip(0)


def _projection(archive: zipfile.ZipFile, name: str) -> Projection:
    results, details = _Blocks(archive, ".DP", name), _Blocks(archive, ".PJN", name)
    first = int(results.number("FirstYear MV2", 1900, 2100))
    final = int(results.number("FinalYear MV2", first + 1, 2200))
    years = pd.RangeIndex(first, final + 1, name="year")
    version = results.text("ValidVers MV")[:40]
    at_year_end = results.number("ValidVers MV", 1, 100) >= YEAR_END_VERSION
    thresholds = results.by_year("CD4ThreshHoldAdults MV", 2, 1, len(years))[0]
    changes = np.flatnonzero(np.diff(thresholds, prepend=-1))
    region = "Projection Parameters - Subnational Region Name2"
    return Projection(
        name=name,
        version=version,
        timing=_timing(version, at_year_end),
        country_code=int(details.number("Projection Parameters", 0, 9999)),
        region_code=int(details.number(region, 0, 9999, row=3)) if details.has(region) else 0,
        year_saved=_year_saved(results),
        series=_retimed(_adult_series(results, years), at_year_end),
        art_eligibility={int(years[i]): int(thresholds[i]) for i in changes},
        art_transmission_reduction=results.number("AdultInfectReduc MV", 0, 1),
    )


def _adult_series(results: _Blocks, years: pd.RangeIndex) -> pd.DataFrame:
    by_age = {
        quantity: results.by_year(tag, 3, 2 * AGES, len(years)).reshape(2, AGES, -1).sum(0)
        for quantity, tag in BY_SEX_THEN_AGE.items()
    } | {
        quantity: results.by_year(tag, 2, 3 * AGES, len(years)).reshape(AGES, 3, -1)[:, 1:].sum(1)
        for quantity, tag in BY_AGE_THEN_SEX.items()
    }
    series = pd.DataFrame({name: ages[ADULTS].sum(0) for name, ages in by_age.items()}, index=years)
    tags = BY_SEX_THEN_AGE | BY_AGE_THEN_SEX
    empty = [
        f"{words} (<{tags[name]}>)" for name, words in MEANINGS.items() if not series[name].any()
    ]
    if empty:
        raise results.error(f"It holds only zeros for {' and '.join(empty)} at ages 15-49.")
    if not (series["population"] > series["plhiv"]).all():
        raise results.error("In some year its population is no larger than its number with HIV.")
    series["background_mortality"] = series.pop("other_deaths") / series["population"]
    return series.assign(aged_15=by_age["population"][15], aged_49=by_age["population"][49])


def _retimed(series: pd.DataFrame, at_year_end: bool) -> pd.DataFrame:
    """Move figures by half a year, to the times that a study uses."""
    series = series.copy()
    if at_year_end:
        stocks = series[STOCKS]
        series[STOCKS] = (stocks + stocks.shift(1).fillna(stocks)) / 2
    else:
        later = ["on_art", "new_infections", "deaths"]
        series[later] = (series[later] + series[later].shift(-1)) / 2
    return series


def _timing(version: str, at_year_end: bool) -> str:
    if not at_year_end:
        return (
            f"Spectrum {version} counts from July to June, so infections, deaths and the number "
            "on ART are the means of two of its years."
        )
    doubt = "is taken to count" if "beta" in version.lower() else "counts"
    return (
        f"Spectrum {version} {doubt} people on 31 December, so mid-year numbers are the means "
        "of two year ends."
    )


def _year_saved(results: _Blocks) -> int | None:
    try:
        return (DAY_ZERO + timedelta(results.number("ValidDate MV", 36_526, 73_050))).year
    except InputError:
        return None
