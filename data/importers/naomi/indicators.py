"""Read the few rows that a study needs from Naomi's `indicators.csv`, however large it is."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from data.formats.cells import Table
from data.formats.grids import TEXT, among, read_grids, trim
from data.formats.headers import find_header
from data.formats.names import column_name
from data.formats.tables import read_table
from data.importers.report import ImportReport
from data.importers.strata import (
    ADULTS,
    AGES_15_49,
    OLDEST,
    REPORTED_AGES,
    age_span,
    report_indicators,
    without_asides,
)
from data.messages import message, shorten, verbatim
from data.problems import InputError, Problem, Report

INDICATORS = ("population", "prevalence", "art_coverage", "aware_plhiv_prop")
NEEDED = ("area_id", "sex", "age_group", "indicator", "mean")
COLUMNS = (*NEEDED, "calendar_quarter", "year", "lower", "upper")
MAX_BYTES = 5_000_000_000
MAX_ROWS_KEPT = 1_500_000  # three times Nigeria's
WHOLE_BYTES = 10_000_000  # a smaller file may have been saved again, in any way that a table can be
HEAD_BYTES, BLOCK_BYTES = 100_000, 8_000_000


@dataclass(frozen=True)
class IndicatorsFile:
    """On the disk or in a zip."""

    name: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]


def read_indicators(file: IndicatorsFile, faults: Report, report: ImportReport) -> dict[str, Table]:
    """The rows of each of `INDICATORS` for the ages that are used, with their own row numbers."""
    too_large = message("Keep only the indicators {names}.", names=", ".join(INDICATORS))
    if file.size > MAX_BYTES:
        cause = message(
            "The file holds {size:,.0f} MB; the limit is {limit:,.0f} MB.",
            size=file.size / 1e6,
            limit=MAX_BYTES / 1e6,
        )
        raise InputError(Problem(file.name, cause, too_large))
    kept: dict[str, list[pd.DataFrame]] = {indicator: [] for indicator in INDICATORS}
    others: dict[str, None] = {}
    for table in _pieces(file, faults):
        table.require(*NEEDED)
        for indicator, cells in _wanted(table, others):
            kept[indicator].append(cells[[column for column in COLUMNS if column in cells]])
        if sum(len(cells) for pieces in kept.values() for cells in pieces) > MAX_ROWS_KEPT:
            cause = message("It has over {limit:,} rows that a study needs.", limit=MAX_ROWS_KEPT)
            remedy = message("Delete the rows of the smallest areas, or of projected quarters.")
            raise InputError(Problem(file.name, cause, remedy))
    report_indicators(file.name, others, report)
    return {name: replace(table, cells=pd.concat(pieces)) for name, pieces in kept.items()}


def _wanted(table: Table, others: dict[str, None]) -> Iterator[tuple[str, pd.DataFrame]]:
    indicators, ages = table.text("indicator"), table.text("age_group")
    names = {text: column_name(text) for text in indicators.unique()}
    others |= dict.fromkeys(text for text, name in names.items() if name not in INDICATORS)
    spans = {text: age_span(text) for text in ages.unique()}
    for indicator in INDICATORS:
        spellings = [text for text, name in names.items() if name == indicator]
        # Ages that cannot be read are kept, so that they are named as faults.
        used = [text for text, span in spans.items() if not span or _is_used(indicator, *span)]
        yield (
            indicator,
            table.cells[among(indicators, pd.Index(spellings)) & among(ages, pd.Index(used))],
        )


def _is_used(indicator: str, first: int, last: int) -> bool:
    if (first, last) in (AGES_15_49, ADULTS, *REPORTED_AGES):
        return True
    is_band = last == first + 4 or (last == OLDEST and first >= 65)
    return indicator == "population" and first >= ADULTS[0] and is_band


def _pieces(file: IndicatorsFile, faults: Report) -> Iterator[Table]:
    with file.open() as stream:
        head = stream.read(WHOLE_BYTES + 1)
    if len(head) <= WHOLE_BYTES:
        yield without_asides(read_table(head, file.name, columns=COLUMNS, report=faults))
        return
    head = head[:HEAD_BYTES].rpartition(b"\n")[0]
    read_table(head, file.name, columns=COLUMNS).require(*NEEDED)
    (grid,) = read_grids(head, file.name).values()
    row = find_header(grid, COLUMNS)[1]
    names = {str(at): column_name(heading) for at, heading in grid.loc[row].items()}
    included = [at for at, name in names.items() if name in COLUMNS]
    delimiter = grid.attrs["delimiter"]
    options = pyarrow.csv.ConvertOptions(
        include_columns=included, column_types=dict.fromkeys(included, pa.string())
    )
    with file.open() as stream:
        for _ in range(row):
            stream.readline(HEAD_BYTES)
        # Arrow's own streaming reader reads far ahead, on another thread.
        while block := stream.read(BLOCK_BYTES) + stream.readline(HEAD_BYTES):
            try:
                batch = pyarrow.csv.read_csv(
                    pa.BufferReader(block),
                    pyarrow.csv.ReadOptions(use_threads=False, column_names=list(names)),
                    pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                    options,
                )
            except pa.ArrowInvalid as error:
                cause = message(
                    "It is cut short or damaged after row {row}: {detail}",
                    row=row,
                    detail=verbatim(shorten(error, 160)),
                )
                remedy = message("Download the package again, and give it as Naomi wrote it.")
                raise InputError(Problem(file.name, cause, remedy)) from error
            cells = pd.DataFrame(
                {names[c]: trim(pd.Series(batch[c], dtype=TEXT)) for c in included}
            )
            cells.index += row + 1
            row += len(cells)
            yield Table(file.name, cells, faults, delimiter)
