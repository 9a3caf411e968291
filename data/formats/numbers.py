"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234,5 and 12.5%."""

import re
from contextlib import suppress

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_MISSING_WORDS = ("na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n.d.", r"\n")
_MISSING = ("", *_MISSING_WORDS, "-", "--", "–", "—", ".", "..", "...", "…")

# A thousand and more in some countries, a little over one in others.
AMBIGUOUS = r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_SPACERS = " '’\u00a0\u2009\u202f"


def _written_with(decimal_mark: str) -> str:
    mark = re.escape(decimal_mark)
    spacer = f"[{_SPACERS}{',' if decimal_mark == '.' else '.'}]"
    whole = f"([0-9]+|[1-9][0-9]{{0,2}}({spacer}[0-9]{{3}})+)"
    return f"[-+]?({whole}({mark}[0-9]*)?|{mark}[0-9]+)([eE][-+]?[0-9]{{1,3}})?"


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(_MISSING)


def decimal_marks(cells: pd.Series) -> set[str]:
    """The decimal marks that these cells prove: "0,5" and "1.000.000" each prove a comma."""
    point, comma = (cells.str.fullmatch(_written_with(mark)) for mark in ".,")
    proofs = {".": point & ~comma, ",": comma & ~point}
    return {mark for mark, proof in proofs.items() if proof.any()}


def to_numbers(cells: pd.Series, decimal_mark: str = ".") -> pd.Series:
    """Floats, with NaN for what is no number. `decimal_mark` settles ambiguous cells only."""
    if decimal_mark == ".":
        with suppress(pa.ArrowInvalid):
            return _floats(cells)
    cells = cells.str.replace("−", "-")
    digits = cells.where(cells.isna())
    for mark in (decimal_mark, "," if decimal_mark == "." else "."):
        rest = digits.isna() & (cells != "")
        if rest.any():
            fitting = cells.where(rest & cells.str.fullmatch(_written_with(mark)))
            bare = fitting.str.replace(f"[^-+0-9eE{mark}]", "", regex=True)
            digits = digits.fillna(bare.str.replace(",", "."))
    return _floats(digits)


def _floats(digits: pd.Series) -> pd.Series:
    text = pa.array(digits.array)
    numbers = pc.cast(pc.if_else(pc.equal(text, ""), None, text), pa.float64())
    return pd.Series(numbers.to_numpy(zero_copy_only=False), index=digits.index)


def unambiguous(number: float) -> str:
    """The shortest exact text for a number that cannot be taken for another.

    >>> unambiguous(12.0), unambiguous(0.125), unambiguous(1.125)
    ('12', '0.125', '1.1250')
    """
    text = repr(number).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and re.fullmatch(AMBIGUOUS, text) else text
