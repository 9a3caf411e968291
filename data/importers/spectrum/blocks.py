"""The members of a Spectrum file: CSV rows in blocks that each start with a `<Tag>`."""

import csv
import math
import re
import zipfile
from datetime import date, timedelta
from pathlib import PurePosixPath

import numpy as np

from data.messages import Message, message, shorten
from data.problems import InputError, Problem

MAX_BLOCK_BYTES = 4_000_000  # ten times the largest block that is read
FIRST_VALUE = 3  # the column, from 0
DAY_ZERO = date(1899, 12, 30)  # Spectrum counts days as spreadsheets do
POSSIBLE_DAYS = (36_526, 73_050)  # the years 2000 to 2099


def members(archive: zipfile.ZipFile, ending: str) -> list[zipfile.ZipInfo]:
    paths = ((member, PurePosixPath(member.filename)) for member in archive.infolist())
    # macOS adds a hidden twin of each file that it zips.
    return [m for m, path in paths if path.suffix.lower() == ending.lower() and path.name[0] != "."]


def unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only these two methods stop at the declared size, which is the one checked against the limit.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def to_grid(rows: list[list[str]], width: int) -> np.ndarray:
    """Cells as numbers, with NaN for any that is absent or no number."""
    grid = np.full((len(rows), width), np.nan)
    for at, row in enumerate(rows):
        grid[at, : len(row[:width])] = [_number(cell) for cell in row[:width]]
    return grid


def _number(cell: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def to_date(days: float) -> date | None:
    return DAY_ZERO + timedelta(days) if POSSIBLE_DAYS[0] <= days <= POSSIBLE_DAYS[1] else None


class Blocks:
    def __init__(self, archive: zipfile.ZipFile, ending: str, name: str) -> None:
        self.name = name
        found = members(archive, ending)
        if len(found) != 1:
            cause = message(
                "It holds {number} {ending} files; a Spectrum file holds one.",
                number=len(found),
                ending=ending,
            )
            raise self.error(cause)
        self.content = unzipped(archive, found[0])

    def error(self, cause: Message) -> InputError:
        remedy = message("Open the file in Spectrum 5.63 or later, project it and save it again.")
        return InputError(Problem(self.name, cause, remedy))

    def has(self, tag: str) -> bool:
        return f"\n<{tag}>".encode() in self.content

    def rows(self, tag: str, first: int, count: int) -> list[list[str]]:
        """The values of `count` rows, from `first` rows below the tag."""
        start = self.content.find(f"\n<{tag}>".encode()) + 1
        if not start:
            raise self.error(message("It lacks the block <{tag}>.", tag=tag))
        block = self.content[start : start + MAX_BLOCK_BYTES].partition(b"\n<")[0]
        lines = block.decode("utf-8", "replace").split("\n")[first : first + count]
        if len(lines) < count:
            cause = message(
                "The block <{tag}> has {found} of its {rows} rows.",
                tag=tag,
                found=len(lines),
                rows=count,
            )
            raise self.error(cause)
        try:
            return [next(csv.reader([line]), [])[FIRST_VALUE:] for line in lines]
        except csv.Error as error:
            raise self.error(message("The block <{tag}> is damaged.", tag=tag)) from error

    def text(self, tag: str, row: int = 2) -> str:
        # Computers set to French or Portuguese write 6,13, which may land in two cells.
        return ",".join(self.rows(tag, row, 1)[0]).strip(", ").replace(",", ".")

    def number(self, tag: str, lowest: float, highest: float, row: int = 2) -> float:
        text = self.text(tag, row)
        found = re.match(r"[0-9]+(\.[0-9]+)?", text)
        if not found or not lowest <= float(found[0]) <= highest:
            cause = message(
                'The block <{tag}> holds "{text}" where a number from {low} to {high} belongs.',
                tag=tag,
                text=shorten(text, 40),
                low=lowest,
                high=highest,
            )
            raise self.error(cause)
        return float(found[0])

    def grid(self, tag: str, first: int, count: int, width: int) -> np.ndarray:
        return to_grid(self.rows(tag, first, count), width)
