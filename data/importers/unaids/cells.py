"""The workbook's cells: rounded ("12 000", "1.2 m"), censored ("<500", ">98") or missing."""

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.formats.numbers import is_missing, to_numbers
from data.importers.unaids.headings import PEOPLE
from data.messages import message
from data.study.columns import MAX_PEOPLE

_MILLIONS = r"(?i)\s*m(illion)?$"


def read_cells(
    table: Table, column: str, heading: str, per: int, highest: float
) -> tuple[pd.Series, pd.Series]:
    """A column's figures, and the limits of its censored cells: -0.98 stands for ">98"."""
    cells = table.text(column)
    below, above = cells.str.startswith("<"), cells.str.startswith(">")
    bare = cells.str.strip("<>% \u00a0")
    if per == PEOPLE:
        digits = bare.str.replace(_MILLIONS, "", regex=True)
        millions = digits != bare
        # Nobody counts part of a person, so other marks group digits, "1000 000" included.
        grouped = ~millions & digits.str.fullmatch("[0-9]+([ ,.'’\u00a0\u2009\u202f][0-9]{3})+")
        digits = digits.mask(grouped, digits.str.replace("[^0-9]", "", regex=True))
        values = to_numbers(digits.str.replace(",", ".")) * np.where(millions, 1e6, 1)
        values, highest = values.clip(upper=2 * MAX_PEOPLE).round(6), MAX_PEOPLE
    else:
        values = to_numbers(bare.str.replace(",", ".")) / per
    possible = values.between(0, highest) & ~(below & (values == 0))
    table.fail(
        ~possible & ~is_missing(cells),
        message(
            '"{cell}" is not a possible figure for {code} under "{heading}".',
            cell=cells,
            code=table.text("code"),
            heading=heading,
        ),
        message('Give a number, a limit such as "<500", or "..." for none.'),
    )
    limits = values.where(possible & (below | above)) * np.where(above, -1, 1)
    return values.where(possible & ~below & ~above), limits


def rounding_steps(figures: pd.DataFrame, codes: pd.Series, per: int) -> pd.Series:
    """The step to which each row's first figure was rounded.

    Sheets drop the zero of "3.0", so this is the finest digit among the country's figures of that
    size. Counts have two digits at least, and rates one decimal.
    """
    shown = figures.to_numpy(float) * per
    shown[~(shown > 0)] = np.nan
    size = np.floor(np.log10(shown) + 1e-9)
    step = 10 ** (size - 1) if per == PEOPLE else 0.1 + 0 * size
    for _ in range(6):
        units = shown / step
        step = np.where(np.isclose(units, units.round(), rtol=1e-9), step, step / 10)
    countries = codes.factorize()[0].repeat(shown.shape[1])
    finest = pd.Series(step.ravel()).groupby([countries, size.ravel()]).transform("min")
    return pd.Series(finest.to_numpy(float).reshape(shown.shape)[:, 0] / per, figures.index)
