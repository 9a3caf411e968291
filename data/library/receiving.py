"""Taking a user's file into a folder: piece by piece, under a harmless name, within the limit."""

import os
import re
import shutil
import unicodedata
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from data.formats.files import check_size
from data.messages import message
from data.problems import InputError, Problem

PIECE_BYTES = 1 << 20
MOST_FILES = 200
NAME_BYTES = 120
DEEPEST_ZIP = 2
INDICATORS = "indicators.csv"  # marks Naomi's output package
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_LAYERS = (".shp", ".gpkg", ".geojson", ".topojson", ".json")
_DATA = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".pjnz", ".zip", ".toml")
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)")


def safe_name(given: str) -> str:
    r"""The last part of a path, as a name that any system can store.

    >>> safe_name("../../art.csv"), safe_name("C:\\data\\<b>.csv"), safe_name("nul.csv")
    ('art.csv', '_b_.csv', '_nul.csv')
    """
    last = unicodedata.normalize("NFC", given).replace("\\", "/").rpartition("/")[2]
    plain = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in last)
    path = PurePosixPath(plain.lstrip(". ~").rstrip(". ") or "file")
    name = path.stem.encode()[:NAME_BYTES].decode(errors="ignore") + path.suffix[:12]
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


def receive(stream: IO[bytes], name: str, folder: Path) -> None:
    """Write the file into the empty `folder`; of a zip that merely bundles files, those."""
    path = folder / safe_name(name)
    _copy(stream, path, 0, path.name)
    unpacked = 0
    for _ in range(DEEPEST_ZIP):
        for bundle in [file for file in folder.iterdir() if zip_kind(file) == "bundle"]:
            unpacked = _unpack(bundle, unpacked)


def zip_kind(path: Path) -> str:
    """By its list of contents: "spectrum", "package", "areas" or "bundle"; "" if it is no zip."""
    if path.suffix.lower() != ".zip":
        return ""
    names = zipped_names(path)
    endings = {PurePosixPath(name).suffix for name in names}
    if ".dp" in endings:
        return "spectrum"
    if INDICATORS in names:
        return "package"
    return "areas" if endings & {*_LAYERS} and not endings & {*_DATA} else "bundle"


def zipped_names(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return [safe_name(member.filename).lower() for member in _files(archive)]
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise _damaged(path.name) from error


def check_number(files: int, name: str) -> None:
    if files > MOST_FILES:
        cause = message("A study can be made of {limit} files at most.", limit=MOST_FILES)
        raise InputError(Problem(name, cause, message("Leave out what is not needed.")))


def link_or_copy(source: str | Path, target: str | Path) -> None:
    """For files that are never changed in place, and may be large."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def _unpack(path: Path, before: int) -> int:
    """Beside the zip, whatever paths it states. Gives the bytes unpacked, with those `before`."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = _files(archive)
            check_number(len(members) + len(list(path.parent.iterdir())) - 1, path.name)
            check_size(before + sum(m.file_size for m in members), path.name, unzipped=True)
            for member in members:
                if member.flag_bits & 1:
                    cause = message("The file has a password.")
                    raise InputError(Problem(path.name, cause, message("Save it without.")))
                # Other methods can swell without bound within a single read.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise NotImplementedError
                with archive.open(member) as stream:
                    before = _copy(stream, _free(path.parent, member.filename), before, path.name)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        raise _damaged(path.name) from error
    path.unlink()
    return before


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    # macOS adds a hidden twin of each file that it zips.
    lasts = ((m, m.filename.replace("\\", "/").rpartition("/")[2]) for m in archive.infolist())
    return [member for member, last in lasts if last[:1] not in ".~"]


def _free(folder: Path, name: str) -> Path:
    path = first = folder / safe_name(name)
    for number in range(2, MOST_FILES + 2):
        if not path.exists():
            break
        path = first.with_stem(f"{first.stem} ({number})")
    return path


def _copy(stream: IO[bytes], path: Path, size: int, name: str) -> int:
    with path.open("wb") as file:
        while piece := stream.read(PIECE_BYTES):
            size += len(piece)
            check_size(size, name, unzipped=name != path.name)
            file.write(piece)
    return size


def _damaged(name: str) -> InputError:
    cause = message("The file is damaged or cut short: it cannot be unzipped.")
    return InputError(Problem(name, cause, message("Download, copy or save it again.")))
