"""What nobody knows about a country's future, which its districts share draw by draw.

Their own walks are independent and cancel in a sum, which would leave the nation nearly certain.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from engine.models.epp.grid import START_YEAR
from engine.sampling.prior import DRAWS
from engine.sampling.streams import stream

# Log SDs of a year's step. Sized on the backtest's cut at 2014: see docs/validation.md.
TRANSMISSION_SD = 0.07
DEATHS_SD = 0.035


@lru_cache(maxsize=16)
def future_steps(
    seed: int, country_id: str, last_year: int, project_to: int
) -> tuple[np.ndarray, np.ndarray]:
    """As [year from 1970, draw]: each year's factor on transmission, and all so far on deaths."""
    rng, years = stream(seed, country_id, "future"), project_to - last_year
    quantiles = np.broadcast_to(ndtri((np.arange(DRAWS) + 0.5) / DRAWS), (2, years, DRAWS))
    sd = np.array([TRANSMISSION_SD, DEATHS_SD])[:, None, None]
    walks = np.exp(np.cumsum(sd * rng.permuted(quantiles, axis=2), axis=1))
    walks /= walks.mean(axis=2, keepdims=True)  # they widen a projection, and do not move it
    transmission, deaths = np.pad(
        walks, ((0, 0), (last_year - START_YEAR + 1, 0), (0, 0)), constant_values=1
    )
    transmission[1:] /= transmission[:-1].copy()
    return transmission.astype(np.float32), deaths.astype(np.float32)
