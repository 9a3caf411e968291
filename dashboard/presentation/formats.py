"""Numbers as text, with no more digits than their uncertainty supports.

Every function takes stored values: fractions, not percentages.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from dashboard.presentation import phrases
from data.messages import current, message
from engine.indicators.definitions import Indicator

MINUS = "−"
# The most decimals of each format: as a rule, and for a value that would keep only one digit.
_MOST_DECIMALS = {
    "rate": (1, 2),
    "count": (0, 0),
    "percent": (1, 2),
    "ratio": (3, 4),
    "probability": (0, 0),
}


def is_percent(indicator: Indicator) -> bool:
    return indicator.format in ("percent", "probability")


def display_factor(indicator: Indicator) -> int:
    """What a stored value is multiplied by before it is shown."""
    return 100 if is_percent(indicator) else 1


def decimals(
    indicator: Indicator, mean: ArrayLike, lower: ArrayLike = np.nan, upper: ArrayLike = np.nan
) -> np.ndarray:
    """Decimals to show, element by element; -1 rounds to tens.

    The last digit shown is the second of the interval's width, but a mean keeps two or three
    significant digits. A change may lie near zero by chance, so there only the width counts.
    """
    factor = display_factor(indicator)
    size = np.abs(np.asarray(mean, float)) * factor
    width = np.nan_to_num(np.subtract(upper, lower, dtype=float)) * factor
    usual, most = _MOST_DECIMALS[indicator.format]
    digits = np.minimum(_second_digit(np.fmax(width, size / 10)), usual)
    if not indicator.is_signed:
        digits = np.minimum(np.maximum(digits, _second_digit(size)), most)
    return (np.maximum(digits, 0) if is_percent(indicator) else digits).astype(np.int8)


def _second_digit(size: np.ndarray) -> np.ndarray:
    """The decimal place of the second significant digit; 0 for a size of zero or NaN."""
    return 1 - np.floor(np.log10(np.where(np.isfinite(size) & (size > 0), size, 10)))


def format_value(indicator: Indicator, value: float, digits: int | None = None) -> str:
    """One number: "1,140,000", "9.5%", or "<1" for what would round to nothing."""
    if not math.isfinite(value):
        return phrases.no_estimate()
    digits = int(decimals(indicator, value) if digits is None else digits)
    shown = float(value) * display_factor(indicator)
    step = 10.0**-digits
    rounded = math.floor(abs(shown) / step + 0.5) * step
    prefix = MINUS if shown < 0 and rounded else ""
    if indicator.is_probability:
        # A thousand draws that all agree do not make a certainty.
        prefix, rounded = ("<", 1) if shown < 1 else (">", 99) if shown > 99 else ("", rounded)
    elif not indicator.is_signed and shown > 0 and not rounded:
        prefix, rounded = "<", step
    return prefix + _with_unit(indicator, current().number(rounded, f",.{max(digits, 0)}f"))


def format_parts(indicator: Indicator, mean: float, lower: float, upper: float) -> tuple[str, str]:
    """The mean and its interval, rounded alike. An exact value has an empty interval."""
    digits = int(decimals(indicator, mean, lower, upper))
    middle, low, high = (format_value(indicator, value, digits) for value in (mean, lower, upper))
    if not (math.isfinite(mean) and lower < upper):
        return middle, ""
    return middle, interval_pattern(indicator).format(low=low, high=high)


def interval_pattern(indicator: Indicator) -> str:
    """With `{low}` and `{high}` to fill in. Beside minus signs, a dash would not be seen."""
    if indicator.is_signed:
        return message("{low} to {high}", low="{low}", high="{high}")
    return "{low}–{high}"


def format_estimate(indicator: Indicator, mean: float, lower: float, upper: float) -> str:
    """The mean, followed by its interval in brackets."""
    middle, interval = format_parts(indicator, mean, lower, upper)
    return f"{middle} ({interval})" if interval else middle


def format_tick(indicator: Indicator, value: float) -> str:
    """A round number on a legend or an axis, with no trailing zeros."""
    shown = value * display_factor(indicator)
    in_millions = abs(shown) >= 1e6 and not is_percent(indicator)
    size = round(abs(shown) / (1e6 if in_millions else 1), 6)
    places = len(f"{size:.6f}".rstrip("0").partition(".")[2])
    digits = MINUS * bool(shown < 0 and size) + current().number(size, f",.{places}f")
    # Translators: millions, on an axis.
    return message("{number}M", number=digits) if in_millions else _with_unit(indicator, digits)


def _with_unit(indicator: Indicator, digits: str) -> str:
    return current().percent(digits) if is_percent(indicator) else digits
