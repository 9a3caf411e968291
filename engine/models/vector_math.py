"""`exp` and `log` in float32 that a compiled loop can vectorise, which the C library's prevent."""

import numpy as np
from numba import float32 as f32

from engine.models.compiling import INNER_LOOP, VECTOR_MATH, compiled

MANTISSA_BITS, EXPONENT_BIAS = 23, 127
LOG_2 = np.float32(np.log(2))
ROOT_HALF_BITS = int(np.float32(np.sqrt(0.5)).view(np.int32))

kernel = compiled(**INNER_LOOP, fastmath=VECTOR_MATH)


@kernel
def exp(x: np.float32) -> np.float32:
    """A power of two, times a series in what is left. `x` is held within 80 of zero."""
    x = min(max(x, f32(-80)), f32(80))
    power = np.rint(x * f32(1 / LOG_2))
    x -= power * LOG_2
    tail = f32(1 / 6) + x * (f32(1 / 24) + x * (f32(1 / 120) + x * f32(1 / 720)))
    series = f32(1) + x * (f32(1) + x * (f32(1 / 2) + x * tail))
    return series * np.int32((np.int32(power) + EXPONENT_BIAS) << MANTISSA_BITS).view(np.float32)


@kernel
def log(x: np.float32) -> np.float32:
    """Of a positive number: its power of two, and a series in what is left."""
    bits = np.float32(x).view(np.int32)
    power = np.int32((bits - ROOT_HALF_BITS) >> MANTISSA_BITS)
    left = np.int32(bits - (power << MANTISSA_BITS)).view(np.float32)
    t = (left - f32(1)) / (left + f32(1))
    u = t * t
    return f32(power) * LOG_2 + t * (f32(2) + u * (f32(2 / 3) + u * (f32(2 / 5) + u * f32(2 / 7))))
