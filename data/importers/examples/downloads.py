"""Fetching an example's files, or finding them in a folder, with their checksums checked."""

import hashlib
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path, PurePosixPath
from urllib.parse import quote, urlsplit

import requests

from data.folders import cache_folder
from data.formats.files import opening
from data.importers.examples.catalogue import PublicFile
from data.importers.examples.failures import checksum_failure, disk_failure, network_failure
from data.messages import Message, joined, message, plural
from data.problems import InputError, Problem

HOST = "https://raw.githubusercontent.com"
TIMEOUT_SECONDS = 10, 30  # to connect, and between two pieces
PIECE_BYTES = 1 << 15
ATTEMPTS = 3


@dataclass(frozen=True)
class DownloadProgress:
    """Bytes of all the files; those that an earlier attempt left count as done."""

    file: str
    done: int
    total: int


@dataclass(frozen=True)
class DownloadPlan:
    """What an example would download. Making one contacts nobody."""

    title: Message
    credit: Message
    files: tuple[PublicFile, ...]

    @property
    def host(self) -> str:
        return urlsplit(HOST).netloc

    @property
    def repositories(self) -> list[str]:
        return list(dict.fromkeys(file.repository for file in self.files))

    @property
    def total(self) -> int:
        return sum(file.size for file in self.files)

    @property
    def remaining(self) -> int:
        """The bytes that no earlier attempt left on this computer."""
        return self.total - sum(map(_held, self.files))

    @property
    def summary(self) -> Message:
        if not (remaining := self.remaining):
            return message("Its files are on this computer already, so nothing is downloaded.")
        return plural(
            "This downloads {count} file, {megabytes:,.1f} MB, from {host} ({repositories}).",
            "This downloads {count} files, {megabytes:,.1f} MB, from {host} ({repositories}).",
            sum(_held(file) < file.size for file in self.files),
            megabytes=max(remaining / 1e6, 0.1),
            host=self.host,
            repositories=joined(self.repositories, ", "),
        )


def address(file: PublicFile) -> str:
    return f"{HOST}/{file.repository}/{file.commit}/{quote(file.path)}"


def download(file: PublicFile, on_bytes: Callable[[int], None]) -> Path:
    """The file in the cache, fetched if need be. What an interrupted attempt left is kept."""
    whole, part = _places(file)
    for attempt in range(1, ATTEMPTS + 1):
        if _is_right(whole, file):
            return whole
        start = _size(part)
        try:
            _append(file, part, start, on_bytes)
        except InputError:
            if attempt < ATTEMPTS and _size(part) > start:  # a poor line, but a line
                continue
            raise
        try:
            if _is_right(part, file):
                part.replace(whole)
                return whole
            part.unlink(missing_ok=True)
        except OSError as error:
            if not _is_right(whole, file):  # else another download finished first
                raise disk_failure(file.name, part.parent, error) from error
        if not start:  # otherwise the fault may lie in what was kept
            break
    if _is_right(whole, file):
        return whole
    raise checksum_failure(file.name, address(file))


def find_in(folder: Path, file: PublicFile) -> Path:
    """The file in `folder`, or in the subfolders that the catalogue names."""
    parts = PurePosixPath(file.file).parts
    places = (folder.joinpath(*parts[first:]) for first in range(len(parts)))
    remedy = message("Download it from {url}.", url=address(file))
    if (path := next(filter(Path.is_file, places), None)) is None:
        cause = message("It is not in {folder}.", folder=str(folder))
        raise InputError(Problem(file.name, cause, remedy))
    with opening(path, str(path)):
        if _checksum(path) != file.sha256:
            cause = message("It has the wrong checksum: it was changed or cut short.")
            raise InputError(Problem(str(path), cause, remedy))
    return path


def _append(file: PublicFile, part: Path, start: int, on_bytes: Callable[[int], None]) -> None:
    """Each piece is written at its own offset, so two downloads of one file do each no harm."""
    if start >= file.size:
        return
    with closing(_pieces(file, start)) as pieces:
        for offset, piece in pieces:
            try:
                part.parent.mkdir(parents=True, exist_ok=True)
                part.touch()
                with part.open("r+b") as stream:
                    stream.seek(offset)
                    stream.write(piece)
            except OSError as error:
                raise disk_failure(file.name, part.parent, error) from error
            on_bytes(min(offset + len(piece), file.size))


def _pieces(file: PublicFile, start: int) -> Generator[tuple[int, bytes], None, None]:
    # Ranges count the bytes that are sent, so those must not be compressed.
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})
    try:
        with requests.get(
            address(file), headers=headers, stream=True, timeout=TIMEOUT_SECONDS
        ) as response:
            response.raise_for_status()
            offset = start if response.status_code == HTTPStatus.PARTIAL_CONTENT else 0
            for piece in response.iter_content(PIECE_BYTES):
                yield offset, piece
                offset += len(piece)
                if offset > file.size:  # it is something else, and may never end
                    return
    except OSError as error:
        raise network_failure(file.name, address(file), error) from error


def _places(file: PublicFile) -> tuple[Path, Path]:
    whole = cache_folder() / "downloads" / file.sha256[:16] / file.name
    return whole, whole.with_name(f"{file.name}.part")


def _held(file: PublicFile) -> int:
    return min(max(map(_size, _places(file))), file.size)


def _size(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_size
    return 0


def _is_right(path: Path, file: PublicFile) -> bool:
    with suppress(OSError):
        return _checksum(path) == file.sha256
    return False


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
