"""Tell Naomi's input files by what they hold. Their names say nothing."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from data.formats.boundaries import read_boundaries
from data.formats.layers import ENDINGS
from data.formats.tables import read_table
from data.importers.naomi.programme import ADJUSTED, ANTENATAL, VIRAL_LOADS
from data.importers.spectrum.file import holds_spectrum, read_spectrum
from data.importers.strata import without_asides
from data.problems import InputError, Report

TEXT_ENDINGS, WORKBOOK_ENDINGS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".xls", ".ods")
HEAD_BYTES = 100_000
# Any of these columns marks a table as being of that kind. Later kinds may have a population too.
MARKS = {
    "population": ("population",),
    "survey": ("survey_id", "n_eff_kish"),
    "art": ("art_current", ADJUSTED, "art_new"),
    "anc": ("anc_tested", "anc_tested_pos", "anc_known_pos", "anc_clients"),
}
_SOUGHT = (
    *("area_id", "sex", "age_group", "year", "calendar_quarter", *ANTENATAL, *VIRAL_LOADS),
    *("indicator", "res_type", "survey_mid_calendar_quarter", "estimate", "std_error"),
    *(column for columns in MARKS.values() for column in columns),
)


@dataclass
class Recognised:
    """`kind` is "spectrum", "areas", one of `MARKS`, or "" for any other file.

    A file that is not `sure` has only some of the columns, and counts where there is no better.
    """

    path: Path
    kind: str = ""
    sure: bool = True
    content: Any = None  # projections, a layer or a table; None if it cannot be read
    faults: Report = field(default_factory=Report)


def recognise(path: Path, tables: bool = True) -> Recognised:
    """Never raises: a fault matters only if the file turns out to be needed."""
    file, ending = Recognised(path), path.suffix.lower()
    with file.faults.collecting():
        if path.is_dir():
            return file
        if holds_spectrum(path):
            file.kind = "spectrum"
            file.content = read_spectrum(path)
        elif ending in ENDINGS:
            file.content = read_boundaries(path, file.faults)
            file.kind, file.sure = "areas", {"area_id", "area_level"} <= set(file.content)
        elif tables and ending in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS):
            _as_table(file)
    return file


def _as_table(file: Recognised) -> None:
    """The first lines of a text file say what it is, even if the rest is damaged or huge."""
    is_text = file.path.suffix.lower() in TEXT_ENDINGS
    letters = _first_letters(file.path) if is_text else ""
    marked = [k for k, marks in MARKS.items() if any(m.replace("_", "") in letters for m in marks)]
    if is_text and not marked:
        return
    try:
        table = read_table(file.path, columns=_SOUGHT, report=file.faults)
    except InputError:
        if marked and "areaid" in letters and "agegroup" in letters:
            file.kind = marked[-1]
        raise
    if kinds := [kind for kind, marks in MARKS.items() if any(map(table.has, marks))]:
        file.kind, file.content = kinds[-1], without_asides(table)
        file.sure = table.has("area_id", "age_group")


def _first_letters(path: Path) -> str:
    """In any encoding, and however the headings are spaced."""
    with suppress(OSError), path.open("rb") as stream:
        return re.sub(rb"[^a-z]", b"", stream.read(HEAD_BYTES).lower()).decode()
    return "".join(mark for marks in MARKS.values() for mark in marks).replace("_", "")
