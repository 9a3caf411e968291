"""What an importer used, assumed and left out, and the study that it made."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from data.messages import listing, shorten
from data.problems import counted
from data.study.schema import Study
from data.study.settings import Settings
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
        advice = f" Perhaps {' or '.join(self.suggestions)}?" if self.suggestions else ""
        return f'{self.country} "{shorten(self.name)}": {self.cause}.{advice}'


@dataclass
class ImportReport:
    """Whole sentences; `str(report)` is the text to show."""

    used: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    unmatched: list[Unmatched] = field(default_factory=list)

    def __str__(self) -> str:
        sections: dict[str, Iterable[object]] = {
            "Used": self.used,
            "Assumed": self.assumed,
            "Left out": self.left_out,
            "Not matched (settle these in a table given with --aliases)": self.unmatched,
        }
        return "\n\n".join(
            "\n".join([title, *(f"  - {line}" for line in lines)])
            for title, lines in sections.items()
            if lines
        )

    def notes(self) -> tuple[str, ...]:
        """The same facts for the study's readers, who need no list of names."""
        notes = [
            *(f"Used: {line}" for line in self.used),
            *(f"Assumed: {line}" for line in self.assumed),
            *(f"Left out: {line}" for line in self.left_out),
        ]
        if self.unmatched:
            countries = ", ".join(sorted({miss.country for miss in self.unmatched}))
            notes.append(
                f"Left out: {counted(len(self.unmatched), 'name')} that matched no single area, "
                f"in {countries}."
            )
        return tuple(notes)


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
) -> Imported:
    """Check the study as any other, and write it if `out` is given."""
    study = make_study(areas, tables, {**settings, "notes": report.notes()})
    if out is not None:
        write_study(study, out)
    return Imported(study, report)


def listed(names: Iterable[object]) -> str:
    """The first few distinct names, and how many more there are."""
    return listing(list(dict.fromkeys(names)), NAMES_SHOWN)
