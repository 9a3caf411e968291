"""What is kept beside a study's files, in `sources/`: what it was made from, and how."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field

from data.formats.files import atomic_write
from data.library.recognising import Item

SOURCES = "sources"
RECORD = ".record.json"  # no file of a user's is stored with a dot in front

Change = Literal["added", "files", "edits", "renamed", "restored"]


class Choices(BaseModel):
    """What the command line would be given as options."""

    title: str = ""
    source: str = ""
    country: str = ""
    province_level: int | None = None
    district_level: int | None = None
    last_year: int | None = None
    subnational_year: int | None = None
    unit: Literal["percent", "fraction"] | None = None
    leave_out_surveys: list[str] = []
    kinds: dict[str, str] = {}  # of the files that the user has had to explain
    aliases: dict[str, dict[str, str]] = {}  # by country or table, then name: an area's id


class Record(BaseModel):
    items: list[Item] = []
    choices: Choices = Field(default_factory=Choices)
    change: Change = "added"
    changed_at: float = Field(default_factory=time.time)
    digest: str = ""  # of the study's files as the items gave them
    study_id: str = ""  # in a draft: the study that it is to replace, and `digest` is that study's

    def write(self, folder: Path) -> None:
        with atomic_write(folder / RECORD) as path:
            path.write_text(self.model_dump_json(indent=1), encoding="utf-8")


def read_record(study: Path) -> Record:
    """A folder that was copied in by hand has none."""
    with suppress(OSError, ValueError):
        return Record.model_validate_json((study / SOURCES / RECORD).read_bytes())
    return Record(changed_at=study.stat().st_mtime)


def own_files(study: Path) -> list[Path]:
    return sorted(path for path in study.iterdir() if path.is_file() and path.name[0] not in ".~")


def digest_of(study: Path) -> str:
    digest = hashlib.sha256()
    for path in own_files(study):
        with path.open("rb") as file:
            digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
