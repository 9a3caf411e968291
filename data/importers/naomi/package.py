"""Find Naomi's output package, zipped or not, and unpack the small files of a zip."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from data.formats.files import check_size, reason_of
from data.importers.naomi.indicators import IndicatorsFile
from data.messages import message
from data.problems import InputError, Problem

INDICATORS, BOUNDARIES = "indicators.csv", "boundaries.geojson"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)


@dataclass(frozen=True)
class Package:
    path: Path  # the zip, or the folder that holds the indicators
    indicators: IndicatorsFile


def package_at(path: Path) -> Package | None:
    """A zip or folder is a package if it has `indicators.csv`."""
    if path.is_dir():
        file = next((file for file in path.iterdir() if file.name.lower() == INDICATORS), None)
        if file is None or not file.is_file():
            return None
        return Package(
            path, IndicatorsFile(file.name, file.stat().st_size, partial(_on_disk, file))
        )
    if path.suffix.lower() != ".zip":
        return None
    with _opened(path) as archive:
        found = [member for member in _files(archive) if _name(member).lower() == INDICATORS]
    if not found:
        return None
    member = min(found, key=lambda member: member.filename.count("/"))
    name = f"{path.name}/{member.filename}"
    return Package(path, IndicatorsFile(name, member.file_size, partial(_in_zip, path, member)))


def unpack(path: Path, folder: Path, is_package: bool) -> list[str]:
    """Copy a zip's files into `folder`; of a package's, only those needed. Names the others."""
    with _opened(path) as archive:
        taken = [member for member in _files(archive) if not is_package or _is_needed(member)]
        check_size(sum(member.file_size for member in taken), path.name, unzipped=True)
        names = [_name(member) for member in taken]
        for at, (member, name) in enumerate(zip(taken, names, strict=True)):
            # Under its last name alone: a path from within a zip is not to be trusted.
            target = folder / (f"{at}-{name}" if names.count(name) > 1 else name)
            with _member(archive, member) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        left = (member for member in _files(archive) if member not in taken)
        return [member.filename for member in left if _name(member).lower() != INDICATORS]


def _is_needed(member: zipfile.ZipInfo) -> bool:
    return _name(member).lower() == BOUNDARIES or _name(member).lower().endswith(".pjnz")


def _name(member: zipfile.ZipInfo) -> str:
    return PurePosixPath(member.filename.replace("\\", "/").replace(":", "_")).name


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    # macOS adds a hidden twin of each file that it zips.
    return [m for m in archive.infolist() if not m.is_dir() and _name(m)[:1] not in ".~"]


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # Other methods do not stop at the declared size, which is the one checked against the limit.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError
    if member.flag_bits & 1:
        cause, remedy = message("The file has a password."), message("Save it without.")
        raise InputError(Problem(Path(archive.filename or "").name, cause, remedy))
    return archive.open(member)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = message("The file is damaged or cut short: it cannot be unzipped.")
        remedy = message("Download, copy or save it again.")
        raise InputError(Problem(name, cause, remedy)) from error
    except OSError as error:
        cause = message("The file cannot be read ({reason}).", reason=reason_of(error))
        remedy = message("Check its path and permissions, and close it in other programs.")
        raise InputError(Problem(name, cause, remedy)) from error


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """Read in place, unlike other zips, as a package may be larger than the memory."""
    with _reading(path.name), zipfile.ZipFile(path) as archive:
        yield archive


@contextmanager
def _in_zip(path: Path, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with _opened(path) as archive, _member(archive, member) as stream:
        yield stream


@contextmanager
def _on_disk(path: Path) -> Iterator[IO[bytes]]:
    with _reading(path.name), path.open("rb") as stream:
        yield stream
