"""Random streams that depend on the study's seed and an area's id, and on nothing else."""

from functools import lru_cache
from hashlib import sha256

import numpy as np


def stream_seed(seed: int, area_id: str, purpose: str) -> tuple[int, ...]:
    digest = sha256(f"{seed}\0{area_id}\0{purpose}".encode()).digest()
    return tuple(int.from_bytes(digest[at : at + 4], "little") for at in range(0, 16, 4))


def stream(seed: int, area_id: str, purpose: str) -> np.random.Generator:
    return np.random.default_rng(stream_seed(seed, area_id, purpose))


@lru_cache(maxsize=32)
def normal_values(
    seed: int, area_id: str, purpose: str, shape: tuple[int, ...], dtype: type = np.float32
) -> np.ndarray:
    """A stream's first standard normal values. Every run of a district asks for the same."""
    values: np.ndarray = stream(seed, area_id, purpose).standard_normal(shape, dtype=dtype)
    values.flags.writeable = False
    return values
