"""The folder of a user's studies. Each is an ordinary study folder, changed whole or not at all.

A new version is written apart and renamed to `.incoming/ID`: from then on it counts. The present
one moves to `.versions/ID/N`, and the new one takes its place. `recover` finishes those two steps
if the program was killed between them.
"""

import os
import secrets
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from data.formats.files import reason_of
from data.formats.names import fold
from data.messages import message
from data.problems import InputError, Problem

VERSIONS_KEPT = 5
LEFTOVERS_KEPT_SECONDS = 24 * 3600  # another server may still be working on younger ones


class UnknownStudyError(InputError):
    def __init__(self) -> None:
        cause = message("This study is not on this server. It may have been deleted.")
        super().__init__(Problem("", cause, message("Choose one on the Studies page.")))


class Library:
    """Nothing is written before the first study is added."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.drafts = root / ".drafts"
        self.lock = threading.RLock()  # held while a study changes, and while one is read

    def ids(self) -> list[str]:
        with self.lock, suppress(OSError):
            return sorted(p.name for p in self.root.iterdir() if p.is_dir() and p.name[0] != ".")
        return []

    def folder(self, study_id: str) -> Path:
        """An id is looked up, and never taken for a path."""
        if study_id not in self.ids():
            raise UnknownStudyError
        return self.root / study_id

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A path to build a version at, on the library's disk so that it can be renamed."""
        path = self.drafts / f"scratch-{secrets.token_hex(8)}"
        with writing():
            try:
                self.drafts.mkdir(parents=True, exist_ok=True)
                yield path
            finally:
                shutil.rmtree(path, ignore_errors=True)

    def add(self, built: Path, title: str) -> str:
        """Move a folder in as a new study, and give its id."""
        # The random part keeps a link to a deleted study from opening a later namesake.
        words = fold(title).encode("ascii", "ignore").decode()[:30].split()
        study_id = "-".join([*filter(str.isalnum, words), secrets.token_hex(3)])
        with self.lock, writing():
            _flush(built)
            built.rename(self.root / study_id)
        return study_id

    def replace(self, study_id: str, built: Path) -> None:
        """Move a folder in as a study's next version."""
        with self.lock, writing():
            self.folder(study_id)
            _flush(built)
            incoming = self._aside("incoming", study_id)
            built.rename(incoming)
            try:
                self._swap(study_id)
            except OSError:  # as when Windows finds one of its files open in Excel
                if (self.root / study_id).exists():
                    self._discard(incoming)
                raise

    @contextmanager
    def changing(self, study_id: str) -> Iterator[Path]:
        """A copy of the study, which becomes its next version if the block succeeds."""
        with self.lock, self.scratch() as copy:
            shutil.copytree(self.folder(study_id), copy)
            yield copy
            self.replace(study_id, copy)

    def versions(self, study_id: str) -> list[Path]:
        """The earlier ones, latest first."""
        earlier = (self.root / ".versions" / study_id).glob("[0-9]*")
        return sorted((p for p in earlier if p.name.isdigit()), key=lambda p: -int(p.name))

    def delete(self, study_id: str) -> None:
        with self.lock, writing():
            self._discard(self.folder(study_id))
            self._discard(self.root / ".versions" / study_id)
            self.note_fitted(study_id, False)

    def was_fitted(self, study_id: str) -> bool:
        """Whether this version's fit has ever been seen to finish."""
        return (self.root / ".fitted" / study_id).exists()

    def note_fitted(self, study_id: str, fitted: bool) -> None:
        with suppress(OSError):
            if fitted:
                self._aside("fitted", study_id).touch()
            else:
                (self.root / ".fitted" / study_id).unlink()

    def recover(self) -> None:
        """Finish what a kill interrupted, and clear away what was abandoned."""
        with self.lock, suppress(OSError):  # a folder that cannot be read stops no other study
            for incoming in self.root.glob(".incoming/*"):
                with suppress(OSError):
                    self._swap(incoming.name)
            for path in self.drafts.glob("*"):
                with suppress(OSError):
                    if time.time() - path.stat().st_mtime > LEFTOVERS_KEPT_SECONDS:
                        shutil.rmtree(path)

    def _swap(self, study_id: str) -> None:
        present, earlier = self.root / study_id, self.versions(study_id)
        self.note_fitted(study_id, False)
        if present.exists():
            number = int(earlier[0].name) + 1 if earlier else 1
            present.rename(self._aside("versions", study_id, str(number)))
        (self.root / ".incoming" / study_id).rename(present)
        for old in self.versions(study_id)[VERSIONS_KEPT:]:
            with suppress(OSError):
                self._discard(old)

    def _aside(self, purpose: str, *names: str) -> Path:
        path = self.root.joinpath(f".{purpose}", *names)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def _discard(self, folder: Path) -> None:
        """Renamed first, so that nothing is ever left half deleted under its own name."""
        if folder.exists():
            with self.scratch() as doomed:
                folder.rename(doomed)


@contextmanager
def writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = message("The study cannot be written ({reason}).", reason=reason_of(error))
        remedy = message("Check the free space, and close its files in other programs.")
        raise InputError(Problem("", cause, remedy)) from error


def _flush(folder: Path) -> None:
    """Or a power cut could leave the new names on empty files."""
    for path in folder.rglob("*"):
        if path.is_file():
            with suppress(PermissionError), path.open("r+b") as file:
                os.fsync(file.fileno())
