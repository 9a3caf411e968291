"""Reading files within the size limits, and writing them whole or not at all."""

import codecs
import errno
import io
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from data.messages import Message, message, verbatim
from data.problems import InputError, Problem

MAX_FILE_BYTES = 500_000_000
MAX_UPLOAD_BYTES = 1_000_000
MAX_BODY_BYTES = 2 * MAX_UPLOAD_BYTES  # of a request: an upload comes with the editor's state

# UTF-32 comes first, as its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def check_size(size: int, name: str, unzipped: bool = False) -> None:
    if size > MAX_FILE_BYTES:
        sizes = {"size": size / 1e6, "limit": MAX_FILE_BYTES // 10**6}
        cause = (
            message(
                "The file holds {size:,.0f} MB when unzipped; the limit is {limit} MB.", **sizes
            )
            if unzipped
            else message("The file holds {size:,.0f} MB; the limit is {limit} MB.", **sizes)
        )
        remedy = message("Leave out what is not needed, simplify boundaries, or split the study.")
        raise InputError(Problem(name, cause, remedy))


def reason_of(error: OSError) -> Message:
    """Why the system refused: in our words where the reason is a common one."""
    reasons = {
        errno.ENOENT: message("No such file or directory"),
        errno.EACCES: message("Permission denied"),
        errno.ENOSPC: message("No space left on device"),
        errno.ENOTDIR: message("Not a directory"),
    }
    return reasons.get(error.errno or 0) or verbatim(error.strerror or error)


@contextmanager
def opening(path: Path, name: str) -> Iterator[None]:
    """Check a file's size, and put into plain words a failure to read it in the block."""
    try:
        check_size(path.stat().st_size, name)
        if not path.is_file():
            raise InputError(
                Problem(name, message("This is not a file."), message("Give the path of a file."))
            )
        yield
    except OSError as error:
        cause = message("The file cannot be read ({reason}).", reason=reason_of(error))
        remedy = message("Check its path and permissions, and close it in other programs.")
        raise InputError(Problem(name, cause, remedy)) from error


def read_bytes(source: Path | bytes, name: str) -> bytes:
    if isinstance(source, bytes):
        check_size(len(source), name)
        return source
    with opening(source, name):
        return source.read_bytes()


def decode(content: bytes, name: str) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    with suppress(UnicodeError):
        text = content.decode(_encoding(content), errors="hivatlas.windows")
        # DOS programs end a file with Ctrl-Z, and some others pad it with zeros.
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" not in text:
            return text
    cause = message("The file is not text, or is damaged or in an unknown encoding.")
    raise InputError(Problem(name, cause, message("Save it again as UTF-8.")))


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:200]
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:  # Latin letters in unmarked UTF-16
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are Windows-1252; a file edited in two programs has both."""
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error("hivatlas.windows", _as_windows)


@contextmanager
def open_zip(source: Path | bytes, name: str) -> Iterator[zipfile.ZipFile]:
    """A zip whose contents are within the limit. Damage met in the block is an `InputError`."""
    content = io.BytesIO(read_bytes(source, name))
    try:
        with zipfile.ZipFile(content) as archive:
            members = archive.infolist()
            check_size(sum(member.file_size for member in members), name, unzipped=True)
            if any(member.flag_bits & 1 for member in members):
                raise InputError(
                    Problem(name, message("The file has a password."), message("Save it without."))
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        cause = message("The file is damaged or cut short: it cannot be unzipped.")
        raise InputError(
            Problem(name, cause, message("Download, copy or save it again."))
        ) from error


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """A temporary path with the same ending, which becomes `path` if the block succeeds.

    A failure to write, such as a full disk, is raised as an `InputError`.
    """
    with _draft_of(path) as draft:
        yield draft
        draft.replace(path)


@contextmanager
def atomic_folder(folder: Path) -> Iterator[Path]:
    """A temporary folder, which becomes the new `folder` if the block succeeds."""
    refuse_existing(folder)
    folder = folder.resolve()
    with _draft_of(folder) as draft:
        draft.mkdir()
        yield draft
        refuse_existing(folder)
        if folder.exists():  # kept, as it may be the user's working folder
            for path in list(draft.iterdir()):
                path.rename(folder / path.name)
        else:
            draft.rename(folder)


def refuse_existing(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        cause = message("This exists already, and nothing is overwritten.")
        raise InputError(Problem(str(folder), cause, message("Choose a new or empty folder.")))


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    # Beside the target, since a rename is atomic only within one disk.
    draft = path.parent / f".draft-{secrets.token_hex(6)}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
    except OSError as error:
        cause = message("This cannot be written ({reason}).", reason=reason_of(error))
        remedy = message(
            "Check the path, its permissions and the free space; close it in other programs."
        )
        raise InputError(Problem(str(path), cause, remedy)) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()
