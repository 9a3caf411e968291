"""Finding the header in a grid of cells, and the data below it."""

import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from data.formats.limits import MAX_COLUMNS
from data.formats.names import column_name
from data.messages import listing, message
from data.problems import InputError, Problem

_HEADER_ROWS = 100  # how far down a header is looked for
_SURE_HEADER = 3  # no title holds this many of the names sought
_PERCENT = r"(?i)%|\(per ?cent\)|\(pour ?cent\)"
YEAR_HEADING = re.compile(r"(?:x|y|yr|year)?_?((?:19|20)[0-9]{2})(?:_0)?")


def find_header(
    grid: pd.DataFrame, columns: Collection[str], also: Collection[str] = ()
) -> tuple[int, int]:
    """The score and number of the first row with most of the columns, or else most cells."""
    best = (0, 0)
    for number, *row in grid.head(_HEADER_ROWS).itertuples():
        if best[0] and all(cell.startswith("#") for cell in row if cell):  # HXL's tags
            continue
        names = set(_column_names(filter(None, row), [*also, *columns]))
        found = len(names.intersection(columns))
        known = 2 * found + len(names.intersection(also))
        # A title may be one of the names sought, but it stands alone.
        score = MAX_COLUMNS + 2 * known + 3 * (len(names) > 1) if known else len(names)
        if score > best[0]:
            best = (score, number)
        if found >= _SURE_HEADER:
            break
    return best


def _column_names(headings: Iterable[str], columns: Collection[str]) -> list[str]:
    sought = {column.replace("_", ""): column for column in columns}
    return [sought.get(name.replace("_", ""), name) for name in map(column_name, headings)]


def below_header(
    grid: pd.DataFrame, header_row: int, name: str, columns: Collection[str]
) -> tuple[pd.DataFrame, frozenset[str], pd.Series]:
    """The cells by column name, the columns headed as percent, and the rows that spill over."""
    delimiter, widths = grid.attrs.get("delimiter", ""), grid.attrs.pop("widths", None)
    headings = grid.loc[header_row]
    names = pd.Series(_column_names(headings, columns))
    body = grid.loc[header_row + 1 :]
    filled, differing = np.zeros((2, len(body)), bool)
    for position, heading in headings.items():
        filled |= np.asarray(body[position].array != "")
        differing |= np.asarray(body[position].array != heading)
        if (filled & differing).all():
            break
    is_data = filled & differing  # joining files end to end repeats the header
    if not is_data.all():
        body = body[is_data]

    repeated = [column for column in names[names.duplicated()].unique() if column]
    if clashing := [c for c in repeated if c in columns or YEAR_HEADING.fullmatch(c)]:
        cause = message("More than one column is headed {names}.", names=listing(clashing))
        raise InputError(Problem(name, cause, message("Delete or rename all but one."), header_row))

    kept = names[(names != "") & ~names.duplicated()]
    cells = body[kept.index].set_axis(list(kept), axis=1)
    percent = frozenset(names[headings.str.contains(_PERCENT).to_numpy()])
    spills = pd.Series(False, index=body.index)
    if delimiter and (widths or names.iloc[-1] == ""):
        wider = spills.copy()
        if widths:
            wider[:] = np.asarray(widths)[body.index - 1] > widths[header_row - 1]
        spills = _spills(body, names, columns, wider, delimiter)
    return cells, percent, spills


def _spills(
    body: pd.DataFrame, names: pd.Series, sought: Collection[str], wider: pd.Series, delimiter: str
) -> pd.Series:
    """Rows where a delimiter within a value, as in 12,345 unquoted, has shifted what follows."""
    last_headed = max(names.index[names != ""], default=0)
    spills = wider & (body.loc[:, last_headed + 1 :] != "").any(axis=1)
    for position in names.index[1:] if delimiter == "," else ():
        # The second half of a number would pass unseen in a column that is ignored.
        suspect = wider | (position > last_headed)
        if names[position - 1] in sought and names[position] not in sought and suspect.any():
            halves = body[position - 1] + "," + body[position]
            spills |= suspect & halves.str.fullmatch("[0-9]{1,3},[0-9]{3}|0,[0-9]+")
    return spills
