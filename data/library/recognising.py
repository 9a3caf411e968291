"""What a user's file is: by its headings first, and by its name where they leave a doubt."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data.formats.grids import read_grids
from data.formats.headers import find_header
from data.formats.layers import ENDINGS
from data.formats.names import column_name, fold
from data.importers.naomi.recognising import MARKS, TEXT_ENDINGS, WORKBOOK_ENDINGS
from data.library.receiving import INDICATORS, SHAPEFILE_PARTS, zip_kind
from data.messages import message
from data.problems import InputError
from data.study.cohorts_file import COHORTS_FILE
from data.study.headings import other_headings, quantity_named, sought_columns
from data.study.schema import MAIN_COLUMNS, TABLES

HEAD_BYTES = 200_000
KEPT_EDITS = "kept-edits.csv"
UNUSED = ""

KINDS = {
    "areas": message("Boundaries"),
    "population": message("Population"),
    "prevalence": message("HIV prevalence"),
    "art": message("People on ART"),
    "anc": message("Antenatal testing"),
    "calibration": message("Totals to match"),
    "cascade": message("Testing and viral suppression"),
    "spectrum": message("Spectrum file"),
    "unaids": message("UNAIDS estimates"),
    "package": message("Naomi's outputs"),
    "naomi_population": message("Population, for Naomi"),
    "naomi_survey": message("Surveys, for Naomi"),
    "naomi_art": message("People on ART, for Naomi"),
    "naomi_anc": message("Antenatal testing, for Naomi"),
    "ihme": message("IHME's prevalence"),
    "settings": message("The study's settings"),
    "cohorts": message("Parameters of the cohort model"),
    "part": message("Part of a shapefile"),
    "edits": message("Edits that were kept"),
    UNUSED: message("Not used"),
}
# What a user can say that a table is.
TABLE_KINDS = (*TABLES, *(f"naomi_{kind}" for kind in MARKS), "unaids", "ihme")
SEVERAL_ALLOWED = ("spectrum", "unaids", "part", UNUSED)
_NAMED = {
    "population": "population|populacao|pop",
    "prevalence": "prevalence|prevalencia|surveys?",
    "art": "art|tar|tarv|arv|treatment",
    "anc": "anc|cpn|antenatal",
    "calibration": "calibration|targets?",
    "cascade": "cascade",
}
_NAOMI_MARKS = [mark for marks in MARKS.values() for mark in marks]
_SOUGHT = (*{column for kind in TABLES for column in sought_columns(kind)}, *_NAOMI_MARKS)
_ALSO = tuple({heading for kind in TABLES for heading in other_headings(kind)})


@dataclass(frozen=True)
class Item:
    """A file, or one sheet of a workbook that holds several tables."""

    file: str
    kind: str
    sheet: str | None = None

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file} [{self.sheet}]"

    @property
    def is_table(self) -> bool:
        return Path(self.file).suffix.lower() in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS)


def recognise(path: Path) -> list[Item]:
    """Only the start of a text file is read. Faults are left for whoever reads it all."""
    name, ending = path.name, path.suffix.lower()
    by_name = {COHORTS_FILE: "cohorts", KEPT_EDITS: "edits", INDICATORS: "package"}
    by_ending = {".pjnz": "spectrum", ".toml": "settings"} | dict.fromkeys(SHAPEFILE_PARTS, "part")
    if kind := by_name.get(name.lower()) or by_ending.get(ending) or zip_kind(path):
        return [Item(name, kind if kind in KINDS else UNUSED)]
    if ending in ENDINGS:
        is_layer = ending != ".json" or re.search(rb"Feature|Topology", _head(path))
        return [Item(name, "areas" if is_layer else UNUSED)]
    if ending not in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS):
        return [Item(name, UNUSED)]
    try:
        grids = read_grids(_head(path) if ending in TEXT_ENDINGS else path, name)
    except InputError:
        return [Item(name, _kind_named(path.stem))]
    if any(map(_is_unaids, grids.values())):
        return [Item(name, "unaids")]
    kinds = {sheet: _table_kind(grid, sheet, path.stem) for sheet, grid in grids.items()}
    found = [Item(name, kind, sheet) for sheet, kind in kinds.items() if kind]
    if len(found) > 1:
        return found
    return [Item(name, found[0].kind if found else _kind_named(path.stem))]


def header_row(grid: pd.DataFrame) -> int:
    """0 if the grid is empty."""
    return find_header(grid, _SOUGHT, _ALSO)[1]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if len(head) < HEAD_BYTES:
        return head
    if head.startswith(b"PK"):  # a workbook under another ending
        return path.read_bytes() if path.stat().st_size < 100 * HEAD_BYTES else b""
    end = head.rfind(b"\n") + 1 or HEAD_BYTES
    return head[: end + end % 2 * (b"\0" in head)]  # UTF-16 takes two bytes a letter


def _is_unaids(grid: pd.DataFrame) -> bool:
    top = fold(" ".join(grid.head(10).iloc[:, :100].to_numpy().ravel()))
    marks = r"hiv estimates with uncertainty|adults? 15 49 prevalence|know their hiv status"
    marks += r"|source unaids \d{4} estimates"
    keyless = not re.search(r"\barea (id|name)\b", top)
    return keyless and bool(re.search(marks, top)) and grid.shape[1] > 5


def _table_kind(grid: pd.DataFrame, sheet: str, stem: str) -> str:
    if not (row := header_row(grid)):
        return UNUSED
    headings = {column_name(cell) for cell in grid.loc[row]} - {""}
    if len(headings) < 2:
        return UNUSED
    if {"adm0_code", "adm0_name", "mean"} <= headings:
        return "ihme"
    if {"area_id", "age_group"} <= headings and not {"indicator", "mean"} <= headings:
        naomi = [kind for kind, marks in MARKS.items() if headings.intersection(marks)]
        # A study's own population table may have ages too, but is dated by year.
        if naomi and (naomi != ["population"] or "calendar_quarter" in headings):
            return f"naomi_{naomi[-1]}"
    held = [
        kind
        for kind, main in MAIN_COLUMNS.items()
        if any(quantity_named(heading, kind) in main for heading in headings)
    ]
    named = _kind_named(sheet) or _kind_named(stem)
    if not held:
        return _kind_named(sheet)
    if named in held:
        return named
    return next((kind for kind in held if kind != "population"), held[0])  # often a denominator


def _kind_named(name: str) -> str:
    words = column_name(name).replace("_", " ")
    found = (kind for kind, names in _NAMED.items() if re.search(rf"\b({names})\d*\b", words))
    return next(found, UNUSED)
