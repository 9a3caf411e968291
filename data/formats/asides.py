"""Rows that stand among the data and hold none: tags, units, totals and notes."""

import re

import numpy as np
import pandas as pd

from data.formats.grids import TEXT
from data.formats.names import fold
from data.formats.numbers import to_numbers
from data.formats.periods import parse_period, spans_two_years

_TOTAL = re.compile(
    "(?:grand |sub|sous )?tota(?:l|ls|ux|is)(?: general| geral)?|ensemble|sum|somme|soma"
)
_MOST_ASIDES = 200  # more rows than this without a year are data at fault


def names_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(text[:40])))


def tag_rows(cells: pd.DataFrame) -> pd.Series:
    """HDX puts a row of HXL tags, such as #adm2+code, below the header."""
    marked = np.zeros(len(cells), bool)
    for position, row in enumerate(cells.head(3).to_numpy()):
        filled = [cell for cell in row if cell]
        marked[position] = all(re.fullmatch(r"#[a-z][\w +]*", cell) for cell in filled)
    return pd.Series(marked, cells.index)


def without_numbers(cells: pd.DataFrame, suspects: pd.Series) -> pd.Series:
    """Those of the suspected rows in which no cell starts with a digit, as in a row of units."""
    marked = np.zeros(len(cells), bool)
    for position in np.flatnonzero(suspects)[:_MOST_ASIDES]:
        marked[position] = not any(re.match("[0-9]", str(cell)) for cell in cells.iloc[position])
    return pd.Series(marked, cells.index)


def undated_asides(cells: pd.DataFrame, dates: str = "year") -> pd.Series:
    """Rows without a year that are headed as a total, add up the others, or hold no number."""
    marked = np.zeros(len(cells), bool)
    if dates not in cells or (cells.dtypes != TEXT).any():
        return pd.Series(marked, cells.index)
    texts = cells[dates].fillna("")
    undated = [
        text
        for text in texts.unique()
        if not (re.fullmatch("[-0-9.,/ ]+", text) or parse_period(text) or spans_two_years(text))
    ]
    suspects = np.flatnonzero(texts.isin(undated))
    if not 0 < len(suspects) <= min(_MOST_ASIDES, len(cells) - 1):
        return pd.Series(marked, cells.index)
    numbers = cells.apply(lambda column: to_numbers(column.fillna("").str.removesuffix("%")))
    sums = numbers[~texts.isin(undated)].sum()
    for position in suspects:
        row, figures = cells.iloc[position], numbers.iloc[position].dropna()
        first = next((cell for cell in row if cell), "")
        adds_up = (
            len(cells) - len(suspects) > 1
            and len(figures) == (row != "").sum()
            and np.allclose(figures, sums[figures.index], rtol=1e-3)
        )
        marked[position] = figures.empty or adds_up or names_total(first) or names_total(row[dates])
    return pd.Series(marked, cells.index)
