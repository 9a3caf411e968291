"""The probit of float32 proportions, from a table: scipy's would cost as much as simulating."""

import numpy as np
from scipy.special import ndtri

from engine.models.compiling import INNER_LOOP, compiled

# A float's leading bits (the exponent and 8 of the mantissa) number a cell of a table that is
# even in log p. Interpolating within a cell errs by less than 1e-5.
CELL_BITS = 15
CELL = 1 << CELL_BITS
SMALLEST, LARGEST = np.float32(2.0**-100), np.float32(1 - 2.0**-20)
FIRST_CELL = int(SMALLEST.view(np.int32)) >> CELL_BITS

_cells = np.arange(FIRST_CELL, (int(np.float32(0.5).view(np.int32)) >> CELL_BITS) + 2)
TABLE = ndtri((_cells << CELL_BITS).astype(np.int32).view(np.float32).astype(float)).astype("f4")


def probit(proportions: np.ndarray) -> np.ndarray:
    """0 and 1 give large finite values; NaN counts as 0."""
    values = np.fmax(proportions, SMALLEST, dtype=np.float32, order="C")
    _look_up(TABLE, values.reshape(-1))
    return values


@compiled(**INNER_LOOP)
def _look_up(table: np.ndarray, values: np.ndarray) -> None:
    for i in range(len(values)):
        p = min(values[i], LARGEST)
        bits = np.float32(min(p, np.float32(1) - p)).view(np.int32)
        cell = np.uint32((bits >> CELL_BITS) - FIRST_CELL)
        within = np.float32(bits & (CELL - 1)) * np.float32(1 / CELL)
        tail = table[cell] + within * (table[cell + np.uint32(1)] - table[cell])
        values[i] = tail if p < np.float32(0.5) else -tail
