"""The scales on which an indicator's draws are about normal."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit


class Spread(NamedTuple):
    """`forth` rises with the value."""

    forth: Callable[..., np.ndarray]
    back: Callable[..., np.ndarray]
    keeps_zero: bool


AMOUNT = Spread(lambda value: np.log(np.maximum(value, 1e-30)), np.exp, True)
SHARE = Spread(lambda value: logit(np.clip(value, 1e-30, 1 - 1e-6)), expit, True)
FALL = Spread(lambda value: -np.log(np.maximum(1 - value, 1e-7)), lambda x: -np.expm1(-x), False)
PLAIN = Spread(np.asarray, np.asarray, False)
