"""What a user can do to a study. Each change makes a whole new version."""

import shutil
import time
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pandas as pd

from data.formats.tables import read_table
from data.importers.examples import DownloadProgress, example_plan, import_example
from data.importers.examples.downloads import download
from data.importers.examples.importer import REPEATED_SURVEY
from data.library.drafts import Draft
from data.library.receiving import link_or_copy
from data.library.recognising import KEPT_EDITS, Item, recognise
from data.library.record import SOURCES, Change, Record, digest_of, own_files, read_record
from data.library.review import BUILT
from data.library.spreadsheets import write_table
from data.library.store import Library
from data.library.summaries import change_settings, summary_of
from data.messages import message
from data.problems import InputError, Problem
from data.study.reading import read_study
from data.study.schema import Study
from data.study.writing import write_study

LONGEST_TITLE = 120


def save(draft: Draft) -> str:
    """Make a reviewed draft a study, or its study's next version. Gives the study's id."""
    library, record = draft.library, draft.record.model_copy(deep=True)
    study_id = record.study_id
    with library.lock, library.scratch() as version:
        if study_id and digest_of(library.folder(study_id)) != record.digest:
            cause = message("The study has been changed since you began, and nothing was saved.")
            raise InputError(Problem("", cause, message("Start again from the Studies page.")))
        shutil.copytree(draft.folder / BUILT, version)
        if record.choices.title.strip():
            _set_title(version, record.choices.title)
        record.items = [item for item in record.items if item.kind]
        (version / SOURCES).mkdir()
        for file in {item.file for item in record.items}:
            link_or_copy(draft.folder / file, version / SOURCES / file)
        _note(version, record, "files" if study_id else "added")
        if study_id:
            library.replace(study_id, version)
        else:
            study_id = library.add(version, summary_of(version).title)
    draft.discard()
    return study_id


def add_example(library: Library, name: str, progress: Callable[[DownloadProgress], None]) -> str:
    with library.scratch() as version:
        settings = import_example(name, version, progress=progress).study.settings
        record = Record()
        (version / SOURCES).mkdir()
        if name == "malawi":  # Naomi's files, any of which a user can then replace by their own
            for file in example_plan(name).files:
                copy = version / SOURCES / file.name
                shutil.copyfile(download(file, lambda count: None), copy)
                record.items += recognise(copy)
            record.choices.leave_out_surveys = [REPEATED_SURVEY]
            record.choices.source = settings.source
        total = example_plan(name).total
        progress(DownloadProgress("", total, total))  # the last chance to cancel
        _note(version, record, "added")
        return library.add(version, settings.title)


def add_copy(library: Library, study: Study, title: str) -> str:
    """For a study outside the library, whose own folder is never written to."""
    with library.scratch() as version:
        write_study(study, version, "parquet")
        _set_title(version, title[:LONGEST_TITLE])
        _note(version, Record(), "added")
        return library.add(version, title)


def rename(library: Library, study_id: str, title: str) -> None:
    with _amending(library, study_id, "renamed") as (version, _):
        _set_title(version, title)


def keep_edits(library: Library, study_id: str, art: pd.DataFrame, edited: Collection[str]) -> None:
    """`art` is the whole table, with final rows for the `edited` areas.

    Those rows are also kept apart, so that they outlast a new file of ART.
    """
    with _amending(library, study_id, "edits") as (version, record):
        for path in own_files(version):
            if path.name.lower().partition(".")[0] == "art":
                path.unlink()
        write_table(art, version / "art.csv")
        kept, areas = version / SOURCES / KEPT_EDITS, set(edited)
        if kept.exists():
            areas |= set(read_table(kept).ids("area_id"))
        write_table(art[art["final"] & art["area_id"].isin(areas)], kept)
        if record.items and Item(KEPT_EDITS, "edits") not in record.items:
            record.items.append(Item(KEPT_EDITS, "edits"))
        read_study(version)


def restore(library: Library, study_id: str, number: str) -> None:
    """The present version is kept as an earlier one, so this too can be undone."""
    with library.lock, library.scratch() as version:
        library.folder(study_id)
        earlier = {path.name: path for path in library.versions(study_id)}
        if number not in earlier:
            cause = message("That version is no longer kept.")
            raise InputError(Problem("", cause, message("Reload the page, and choose another.")))
        shutil.copytree(earlier[number], version)
        record = read_record(version)
        _note(version, record, "restored", as_imported=record.digest == digest_of(version))
        library.replace(study_id, version)


def write_zip(study: Path, file: IO[bytes]) -> None:
    """The study's own files. Those that it was made from may not be the user's to pass on."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in own_files(study):
            archive.write(path, path.name)


@contextmanager
def _amending(library: Library, study_id: str, change: Change) -> Iterator[tuple[Path, Record]]:
    with library.changing(study_id) as version:
        record = read_record(version)
        as_imported = record.digest == digest_of(version)
        yield version, record
        _note(version, record, change, as_imported)


def _note(version: Path, record: Record, change: Change, as_imported: bool = True) -> None:
    digest = digest_of(version) if as_imported else ""
    facts = {"change": change, "changed_at": time.time(), "digest": digest, "study_id": ""}
    record.model_copy(update=facts).write(version / SOURCES)


def _set_title(version: Path, title: str) -> None:
    title = "".join(filter(str.isprintable, " ".join(title.split())))
    if not 0 < len(title) <= LONGEST_TITLE:
        cause = message("A study's name has 1 to {limit} letters.", limit=LONGEST_TITLE)
        raise InputError(Problem("", cause, message("Type another.")))
    change_settings(version, title=title)
