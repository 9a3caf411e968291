"""The disk cache: records of arrays and plain values, as checksummed bytes and never pickles.

The cache is only ever a saving. A damaged entry reads as missing, a damaged database is started
afresh, and a full disk leaves results in memory alone.
"""

import io
import json
import logging
import os
import shutil
import sqlite3
import threading
import zlib
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar

import diskcache
import numpy as np
from diskcache.core import DBNAME, MODE_BINARY, MODE_RAW

from data.folders import cache_folder
from data.messages import Message, message
from data.problems import InputError, Problem

Record = dict[str, Any]
T = TypeVar("T")

DEFAULT_LIMIT_MB = 2000
_PASSING_IN_SQLITE = tuple(
    f"SQLITE_{code}"
    for code in ("BUSY", "CANTOPEN", "FULL", "IOERR", "LOCKED", "PERM", "PROTOCOL", "READONLY")
)
log = logging.getLogger("hivatlas")


def size_limit() -> int:
    """In bytes. The entries used longest ago make way beyond it."""
    text = os.environ.get("HIVATLAS_CACHE_LIMIT_MB") or str(DEFAULT_LIMIT_MB)
    if not text.isdecimal() or int(text) == 0:
        cause = message("'{text}' is not a size.", text=text)
        remedy = message("Give a number such as 2000.")
        raise InputError(Problem("HIVATLAS_CACHE_LIMIT_MB", cause, remedy))
    return int(text) * 1_000_000


class BytesOnly(diskcache.Disk):
    """diskcache unpickles by default, so that a planted file would run code (CVE-2025-69872)."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        if mode not in (MODE_RAW, MODE_BINARY):
            return None
        return super().fetch(mode, filename, value, read)

    def _write(self, full_path: str, value: io.BytesIO, *arguments: Any) -> Any:
        try:
            return super()._write(full_path, [value.getvalue()], *arguments)  # not line by line
        except OSError:
            # diskcache would leave the stump, which has just taken the disk's last space.
            Path(full_path).unlink(missing_ok=True)
            raise


class DiskCache:
    def __init__(self) -> None:
        # A folder of our own inside the chosen one: clearing must not touch a user's files.
        self.folder = cache_folder() / "hivatlas-results"
        self.limit = size_limit()
        self._cache: diskcache.Cache | None = None
        self._opened_database: int | None = None
        self._opening = threading.Lock()
        self._warned = False

    def get(self, key: str) -> Record | None:
        value = self._attempt(lambda cache: cache.get(key, default=b""))
        return decode(key, self._read_only(key) if value is None else value)

    def peek(self, key: str) -> Record | None:
        """As `get`, but it counts as no use. Noting one is a write, for which readers queue."""
        value = self._attempt(lambda _: self._reader.get(key, default=b""))
        return decode(key, self._read_only(key) if value is None else value)

    def put(self, key: str, record: Record) -> None:
        value = encode(key, record)

        def keep(cache: diskcache.Cache) -> None:
            cache.set(key, value, retry=True)
            # `set` evicts ten entries at most, which need not make room for a large one.
            if cache.volume() > self.limit:
                cache.cull(retry=True)

        if len(value) < self.limit:  # or it would drive out all the others, and then itself
            self._attempt(keep)

    def usage(self) -> tuple[int, int]:
        """Entries and bytes."""
        return self._attempt(lambda cache: (len(cache), cache.volume())) or (0, 0)

    def clear(self) -> None:
        with self._opening:
            if self._cache is not None:
                self._cache.close()
                self._reader.close()
            self._cache = None
            shutil.rmtree(self.folder, ignore_errors=True)

    def _open(self) -> diskcache.Cache:
        with self._opening:
            # Another process may have cleared the cache since we opened it.
            if self._cache is None or self._opened_database != self._database():
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                cache = diskcache.Cache(
                    str(self.folder),
                    disk=BytesOnly,
                    size_limit=self.limit,
                    eviction_policy="least-recently-used",
                    sqlite_mmap_size=0,  # a mapped file that is cut short kills the process
                )
                self._reader = diskcache.Cache(str(self.folder), disk=BytesOnly)
                self._reader.reset("eviction_policy", "none", update=False)
                self._cache, self._opened_database = cache, self._database()
            return self._cache

    def _read_only(self, key: str) -> object:
        """diskcache writes even to read, which would put a full disk's results out of reach."""
        address = (self.folder / DBNAME).absolute().as_uri()
        # The second way needs no file of its own, but overlooks the latest entries.
        for way in ("mode=ro", "immutable=1"):
            with (
                suppress(sqlite3.Error, OSError, TypeError, ValueError),
                closing(sqlite3.connect(f"{address}?{way}", uri=True)) as database,
            ):
                query = "SELECT mode, filename, value FROM Cache WHERE key = ?"
                for mode, filename, value in database.execute(query, [key]).fetchall():
                    return BytesOnly(str(self.folder)).fetch(mode, filename, value, read=False)
        return None

    def _database(self) -> int | None:
        """The identity of the database's file."""
        try:
            return (self.folder / DBNAME).stat().st_ino
        except FileNotFoundError:
            return None

    def _attempt(self, action: Callable[[diskcache.Cache], T]) -> T | None:
        for _ in range(2):
            try:
                return action(self._open())
            except Exception as error:  # damaged rows surface from diskcache as any kind
                if _is_passing(error):
                    self._warn_once(
                        message(
                            "The cache in {folder} cannot be used ({error}). Results are "
                            "complete but may not be kept. Free some space, or set "
                            "HIVATLAS_CACHE to another folder.",
                            folder=self.folder,
                            error=error,
                        )
                    )
                    break
                self._warn_once(
                    message(
                        "The cache in {folder} was damaged. It is being rebuilt.",
                        folder=self.folder,
                    )
                )
                self.clear()
        return None

    def _warn_once(self, trouble: Message) -> None:
        if not self._warned:
            self._warned = True
            log.warning("%s", trouble)


def _is_passing(error: Exception) -> bool:
    """Whether the fault lies with the machine, so that the cache may well be sound."""
    if isinstance(error, sqlite3.Error):
        return getattr(error, "sqlite_errorname", "").startswith(_PASSING_IN_SQLITE)
    return isinstance(error, OSError | MemoryError | RuntimeError | diskcache.Timeout)


def encode(key: str, record: Record) -> bytes:
    """A checksum, a line of JSON, then the arrays' bytes."""
    arrays = {k: np.ascontiguousarray(v) for k, v in record.items() if isinstance(v, np.ndarray)}
    header = {
        "values": {name: value for name, value in record.items() if name not in arrays},
        "arrays": [(name, array.dtype.str, array.shape) for name, array in arrays.items()],
    }
    body: list[bytes | memoryview] = [json.dumps(header).encode(), b"\n"]
    body += (array.reshape(-1).data for array in arrays.values())
    return b"".join([_checksum(key, *body), *body])


def decode(key: str, value: object) -> Record | None:
    if not isinstance(value, bytes) or value[:4] != _checksum(key, memoryview(value)[4:]):
        return None
    at = value.index(b"\n", 4) + 1
    header = json.loads(value[4:at])
    record: Record = header["values"]
    for name, dtype, shape in header["arrays"]:
        array = np.frombuffer(value, dtype, int(np.prod(shape)), at)
        record[name] = array.reshape(shape).copy()  # aligned and writable, as numba expects
        at += array.nbytes
    return record


def _checksum(key: str, *body: bytes | memoryview) -> bytes:
    # With the key in it, so that an intact entry under the wrong key is damage too.
    checksum = zlib.crc32(key.encode())
    for part in body:
        checksum = zlib.crc32(part, checksum)
    return checksum.to_bytes(4, "little")
