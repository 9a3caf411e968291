"""What an importer used, assumed and left out, and the study that it made."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from data.importers.origins import ORIGIN, Origins
from data.messages import (
    Message,
    alternatives,
    either,
    in_words,
    joined,
    listing,
    message,
    plural,
    shorten,
)
from data.problems import InputError
from data.study.cohorts import CohortParameters
from data.study.groups import Group
from data.study.schema import Study
from data.study.settings import FIRST_FITTED_YEAR, Settings
from data.study.writing import make_study, write_study

NAMES_SHOWN = 8
FIRST_TARGET_YEAR = Settings.model_fields["first_year"].default


@dataclass(frozen=True)
class Unmatched:
    """A name that was given to no area."""

    country: str
    name: str
    cause: str
    suggestions: tuple[str, ...] = ()

    def __str__(self) -> str:
        miss = message(
            '{country} "{name}": {cause}.',
            country=self.country,
            name=shorten(self.name),
            cause=self.cause,
        )
        if not self.suggestions:
            return miss
        return joined([miss, message("Perhaps {names}?", names=alternatives(self.suggestions))])


@dataclass
class ImportReport:
    """Whole sentences; `str(report)` is the text to show."""

    used: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    unmatched: list[Unmatched] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # what may well be a mistake in the files
    rows_read: dict[str, pd.DataFrame] = field(default_factory=dict)  # see `Origins`

    def __str__(self) -> str:
        unmatched = message("Not matched (settle these in a table given with --aliases)")
        sections: dict[str, Iterable[object]] = {
            message("Used"): self.used,
            message("Assumed"): self.assumed,
            message("Left out"): self.left_out,
            unmatched: self.unmatched,
            message("To check"): self.doubts,
        }
        return "\n\n".join(
            "\n".join([title, *(f"  - {in_words(line)}" for line in lines)])
            for title, lines in sections.items()
            if lines
        )

    def notes(self) -> tuple[str, ...]:
        """The same facts for the study's readers, who need no list of names."""
        left_out = list(self.left_out)
        if self.unmatched:
            names = plural(
                "{count} name that matched no single area, in {countries}.",
                "{count} names that matched no single area, in {countries}.",
                len(self.unmatched),
                countries=", ".join(sorted({miss.country for miss in self.unmatched})),
            )
            left_out.append(names)
        notes = [
            *(message("To check: {fact}", fact=line) for line in self.doubts),
            *(message("Used: {fact}", fact=line) for line in self.used),
            *(message("Assumed: {fact}", fact=line) for line in self.assumed),
            *(message("Left out: {fact}", fact=line) for line in left_out),
        ]
        return tuple(map(in_words, notes))


@dataclass(frozen=True)
class Imported:
    """An importer's result."""

    study: Study
    report: ImportReport


def finish(
    areas: gpd.GeoDataFrame,
    tables: Mapping[str, pd.DataFrame],
    settings: Mapping[str, Any],
    report: ImportReport,
    out: Path | None,
    cohorts: Mapping[str, CohortParameters] | None = None,
) -> Imported:
    """Check the study as any other, and write it if `out` is given."""
    named = areas.set_index("area_id") if "area_id" in areas else areas
    origins = Origins(tables, named["area_name"].to_dict(), report.rows_read)
    plain = {kind: table.drop(columns=ORIGIN, errors="ignore") for kind, table in tables.items()}
    texts = {key: in_words(settings[key]) for key in ("title", "source") if key in settings}
    try:
        study = make_study(areas, plain, {**settings, **texts, "notes": report.notes()}, cohorts)
    except InputError as error:
        raise InputError(origins.traced(error.problems)) from error
    study = replace(study, warnings=tuple(origins.traced(study.warnings)))
    if out is not None:
        write_study(study, out)
    return Imported(study, report)


def stacked(sources: Iterable[Mapping[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """The tables of several sources, joined kind by kind."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for tables in sources:
        for kind, rows in tables.items():
            if len(rows):
                parts.setdefault(kind, []).append(_with_one_age_column(rows))
    return {kind: pd.concat(frames, ignore_index=True) for kind, frames in parts.items()}


def _with_one_age_column(rows: pd.DataFrame) -> pd.DataFrame:
    """A study takes `age`, or `age_from` and `age_to`, but one table cannot have both."""
    if "age_from" not in rows:
        return rows
    ends = zip(rows["age_from"], rows["age_to"], strict=True)
    ages = [Group("both", int(a), int(b)).age if pd.notna(a) else "" for a, b in ends]
    return rows.drop(columns=["age_from", "age_to"]).assign(age=ages)


def last_year_remedy(latest: int) -> Message:
    years = {"first": FIRST_FITTED_YEAR, "last": latest}
    return either(
        in_terminal=message(
            "Give the last year of estimates with --last-year, {first}-{last}.", **years
        ),
        on_page=message("Choose one of {first}-{last} under “Last year to estimate”.", **years),
    )


def listed(names: Iterable[object]) -> Message:
    """The first few distinct names, and how many more there are."""
    return listing(list(dict.fromkeys(names)), NAMES_SHOWN)
