"""A stored study's settings: what a list says of it without reading its tables."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from data.library.record import own_files
from data.problems import InputError
from data.study.settings import Settings
from data.study.settings_file import SETTINGS_FILE, read_settings


@dataclass(frozen=True)
class Summary:
    title: str
    source: str
    first_year: int
    last_year: int | None  # None if the tables decide it
    simulated: bool


def settings_path(study: Path) -> Path:
    named = (path for path in own_files(study) if path.name.lower().startswith(SETTINGS_FILE))
    return next(named, study / SETTINGS_FILE)


def change_settings(study: Path, **changes: Any) -> None:
    path = settings_path(study)
    given = read_settings(path) if path.exists() else {}
    path.write_bytes(tomli_w.dumps(given | changes).encode())


def summary_of(study: Path) -> Summary:
    """Faulty settings are reported when the study is opened."""
    given: dict[str, Any] = {}
    with suppress(InputError, OSError):
        given = read_settings(settings_path(study))
    years = {key: year for key, year in given.items() if isinstance(year, int)}
    return Summary(
        str(given.get("title", study.name)),
        str(given.get("source", "")),
        years.get("first_year", Settings.model_fields["first_year"].default),
        years.get("last_year"),
        given.get("simulated") is True,
    )
