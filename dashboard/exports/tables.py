"""The table of results as CSV, Excel, GeoPackage, GeoJSON or Parquet."""

import codecs
import json
import re
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from dashboard.exports.excel import write_excel
from dashboard.exports.files import checked_ending
from dashboard.exports.geographic import write_geojson, write_geopackage
from dashboard.exports.selection import Selection, select
from data.formats.files import atomic_write
from engine.indicators.definitions import REDUCTION_TARGET
from engine.results.snapshot import Results

_FORMULA = re.compile(r"\s*[=+\-@]")
# Ids are keys for joins, so one that cannot call anything ("-12", "+A_1") is left alone.
_FORMULA_ID = re.compile(r"\s*([=@]|[+\-].*[^\w.\-])", re.DOTALL)


def write_table(
    results: Results,
    path: Path,
    area_ids: Iterable[str] | None = None,
    indicators: Iterable[str] | None = None,
    years: Iterable[int] | None = None,
    target: float = REDUCTION_TARGET,
) -> None:
    """Write the format that the path's ending names, in little memory. None stands for all."""
    write = _WRITERS[checked_ending(path.suffix, TABLE_ENDINGS)]
    selection = select(results, area_ids, indicators, years, target)
    with atomic_write(path) as temporary:
        write(selection, temporary)


def table_bytes(
    results: Results,
    ending: str,
    area_ids: Iterable[str] | None = None,
    indicators: Iterable[str] | None = None,
    years: Iterable[int] | None = None,
    target: float = REDUCTION_TARGET,
) -> bytes:
    """The same file in memory. A whole continent is hundreds of megabytes: use `write_table`."""
    with TemporaryDirectory(prefix="hivatlas-") as folder:
        path = Path(folder, f"table.{checked_ending(ending, TABLE_ENDINGS)}")
        write_table(results, path, area_ids, indicators, years, target)
        return path.read_bytes()


def _write_csv(selection: Selection, path: Path) -> None:
    with path.open("wb") as file:
        file.write(codecs.BOM_UTF8)  # without it Excel reads accents as Windows-1252
        rows_only = pyarrow.csv.WriteOptions(include_header=False)
        for number, piece in enumerate(selection.pieces()):
            if not number:
                file.write(f"{','.join(piece.column_names)}\n".encode())
            pyarrow.csv.write_csv(_without_formulas(piece), file, rows_only)


def _without_formulas(piece: pa.Table) -> pa.Table:
    """An apostrophe goes before text that a spreadsheet would calculate."""
    for place, field in enumerate(piece.schema):
        if pa.types.is_dictionary(field.type):
            formula = _FORMULA_ID if field.name.endswith("area_id") else _FORMULA
            column = piece[place].combine_chunks()
            texts = [f"'{t}" if formula.match(t) else t for t in column.dictionary.to_pylist()]
            safe = pa.array(texts, pa.string()).take(column.indices)
            piece = piece.set_column(place, field.name, safe)
    return piece


def _write_parquet(selection: Selection, path: Path) -> None:
    pieces = selection.pieces()
    first = next(pieces)
    schema = first.schema.with_metadata({"about": json.dumps(selection.about())})
    with pyarrow.parquet.ParquetWriter(path, schema, compression="zstd") as writer:
        for piece in chain([first], pieces):
            writer.write_table(piece)


_WRITERS = {
    "csv": _write_csv,
    "xlsx": write_excel,
    "gpkg": write_geopackage,
    "geojson": write_geojson,
    "parquet": _write_parquet,
}
TABLE_ENDINGS = tuple(_WRITERS)
