"""Read Spectrum files: one `.PJNZ`, or a zip that holds one for each region."""

import zipfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from data.formats.files import open_zip
from data.importers.spectrum.blocks import Blocks, members, to_date, to_grid, unzipped
from data.importers.spectrum.cascade import read_cascade
from data.importers.spectrum.counts import (
    Counts,
    aged_15_49,
    core_series,
    five_year_bands,
    read_counts,
    retimed,
)
from data.importers.spectrum.parameters import YEAR_END_FROM, cohort_parameters
from data.importers.spectrum.uncertainty import read_uncertainty
from data.messages import Message, message, shorten
from data.problems import InputError
from data.study.cohorts import CohortParameters

REGION = "Projection Parameters - Subnational Region Name2"
HIGHEST_THRESHOLD = 100_000


@dataclass(frozen=True, eq=False)
class Projection:
    """One Spectrum file's figures for adults.

    `series` is for ages 15-49, indexed by year. `population`, `aged_15`, `aged_49` and `plhiv` are
    at mid-year and `on_art` at year end; `new_infections` and `deaths` cover the calendar year.
    `background_mortality` is the yearly rate of deaths from other causes. A file with an
    uncertainty analysis adds bounds, such as `plhiv_lower`.
    """

    name: str
    version: str
    timing: Message  # how the file's years were read
    country_code: int  # ISO 3166 numeric
    region_code: int  # 0 for a whole country
    region_name: str
    year_saved: int | None
    series: pd.DataFrame
    bands: pd.DataFrame  # the same counts by sex and five-year band
    cascade: pd.DataFrame
    art_eligibility: dict[int, int]
    art_transmission_reduction: float
    cohorts: CohortParameters | None
    caveats: tuple[Message, ...]  # about parts that could not be taken as they are

    @property
    def last_complete_year(self) -> int:
        counts = self.bands.isna().any(axis=1).groupby("year").any()
        return int(counts.idxmax() - 1 if counts.any() else counts.index[-1])


def holds_spectrum(path: Path) -> bool:
    """Whether a file is a Spectrum file or a zip of them. E-mail often turns .PJNZ to .zip."""
    if path.suffix.lower() == ".pjnz":
        return True
    if path.suffix.lower() != ".zip":
        return False
    with open_zip(path, path.name) as archive:
        return bool(members(archive, ".DP") or members(archive, ".PJNZ"))


def read_spectrum(path: Path) -> list[Projection]:
    """Every projection in a file."""
    with open_zip(path, path.name) as archive:
        regions = members(archive, ".PJNZ")
        if not regions:
            return [_projection(archive, path.name)]
        projections = []
        for member in regions:
            name = f"{path.name}/{member.filename}"
            with open_zip(unzipped(archive, member), name) as inner:
                projections.append(_projection(inner, name))
        return projections


def _projection(archive: zipfile.ZipFile, name: str) -> Projection:
    results, details = Blocks(archive, ".DP", name), Blocks(archive, ".PJN", name)
    first = int(results.number("FirstYear MV2", 1900, 2100))
    final = int(results.number("FinalYear MV2", first + 1, 2200))
    years = pd.RangeIndex(first, final + 1, name="year")
    version = shorten(results.text("ValidVers MV"), 40)
    number = results.number("ValidVers MV", 1, 100)
    at_year_end = number >= YEAR_END_FROM
    saved = _date_saved(results)
    counts = read_counts(results, years, saved.year if saved else final)
    caveats: list[Message] = []
    bounds = _bounds(archive, name, counts, years, at_year_end, saved, caveats)
    cohorts = _cohorts(results, range(first, final + 1), number, caveats)
    return Projection(
        name=name,
        version=version,
        timing=_timing(version, at_year_end),
        country_code=int(details.number("Projection Parameters", 0, 9999)),
        region_code=int(details.number(REGION, 0, 9999, row=3)) if details.has(REGION) else 0,
        region_name=shorten(details.text(REGION)) if details.has(REGION) else "",
        year_saved=saved.year if saved else None,
        series=core_series(counts, years, at_year_end).assign(**bounds),
        bands=five_year_bands(counts, years, at_year_end),
        cascade=read_cascade(results, counts, years, at_year_end),
        art_eligibility=_eligibility(results, years),
        art_transmission_reduction=results.number("AdultInfectReduc MV", 0, 1),
        cohorts=cohorts,
        caveats=tuple(caveats),
    )


def _eligibility(results: Blocks, years: pd.RangeIndex) -> dict[int, int]:
    tag = "CD4ThreshHoldAdults MV"
    thresholds = results.grid(tag, 2, 1, len(years))[0]
    if not ((thresholds >= 0) & (thresholds <= HIGHEST_THRESHOLD)).all():
        raise results.error(message("The block <{tag}> lacks a valid number.", tag=tag))
    changes = np.flatnonzero(np.diff(thresholds, prepend=-1))
    return {int(years[at]): int(thresholds[at]) for at in changes}


def _bounds(
    archive: zipfile.ZipFile,
    name: str,
    counts: Counts,
    years: pd.RangeIndex,
    at_year_end: bool,
    saved: date | None,
    caveats: list[Message],
) -> dict[str, np.ndarray]:
    if not (analyses := members(archive, ".DPUAD")):
        return {}
    uncertainty = read_uncertainty(unzipped(archive, analyses[0]), years)
    if uncertainty is None:
        caveats.append(message("{file}: its uncertainty analysis cannot be read.", file=name))
        return {}
    if saved and uncertainty.analysed and uncertainty.analysed < saved:
        caveat = message(
            "{file}: its uncertainty analysis of {analysed} still holds, though the file was saved "
            "again on {saved}.",
            file=name,
            analysed=uncertainty.analysed,
            saved=saved,
        )
        caveats.append(caveat)
    return {
        f"{quantity}_{end}": retimed(quantity, aged_15_49(counts[quantity]) * ratio, at_year_end)
        for (quantity, end), ratio in uncertainty.ratios.items()
    }


def _cohorts(
    results: Blocks, years: range, version: float, caveats: list[Message]
) -> CohortParameters | None:
    try:
        return cohort_parameters(results, years, version)
    except InputError as error:
        caveat = message(
            "{file}: the default rates of progression and death stand in for its own. {cause}",
            file=results.name,
            cause=error.problems[0].cause,
        )
        caveats.append(caveat)
        return None


def _timing(version: str, at_year_end: bool) -> Message:
    if not at_year_end:
        return message(
            "Spectrum {version} counts from July to June, so infections, deaths and the number "
            "on ART are the means of two of its years.",
            version=version,
        )
    if "beta" in version.lower():
        return message(
            "Spectrum {version} is taken to count people on 31 December, so mid-year numbers are "
            "the means of two year ends.",
            version=version,
        )
    return message(
        "Spectrum {version} counts people on 31 December, so mid-year numbers are the means of "
        "two year ends.",
        version=version,
    )


def _date_saved(results: Blocks) -> date | None:
    try:
        return to_date(to_grid(results.rows("ValidDate MV", 2, 1), 1)[0, 0])
    except InputError:
        return None
