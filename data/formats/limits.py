"""How much input is read. More is refused before it can fill the memory."""

from data.messages import message
from data.problems import InputError, Problem

FIRST_POSSIBLE_YEAR = 1970
LAST_POSSIBLE_YEAR = 2050
MAX_AREAS = 50_000
MAX_POINTS = 30_000_000  # in a TopoJSON file, once its shared borders are written out
MAX_COLUMNS = 1000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000


def check_count(features: int, name: str) -> None:
    if features > MAX_AREAS:
        cause = message(
            "The file has {features:,} features; the limit is {limit:,} areas.",
            features=features,
            limit=MAX_AREAS,
        )
        remedy = message("Use larger areas, or split the study by country.")
        raise InputError(Problem(name, cause, remedy))


def check_extent(rows: int, columns: int, name: str, row: int | None = None) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        cause = message(
            "The table passes the limit of {columns:,} columns, {rows:,} rows or {cells:,} cells.",
            columns=MAX_COLUMNS,
            rows=MAX_ROWS,
            cells=MAX_CELLS,
        )
        raise InputError(Problem(name, cause, message("Delete what is not needed."), row))
