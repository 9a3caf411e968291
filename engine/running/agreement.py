"""Whether another machine would give this one's numbers.

A difference in the last bit makes the sampler keep other draws, which moves estimates within their
sampling error. So libraries and processors must match, and not only this program's code.
"""

import platform
from collections.abc import Callable, Mapping
from functools import cache
from hashlib import sha256
from typing import Any, TypeVar

import numba
import numpy as np
import scipy
from scipy import linalg

from data.messages import Message, joined, message
from engine.cache.versions import engine_version
from engine.errors import FitError
from engine.threads import one_thread

T = TypeVar("T")
Fingerprint = Mapping[str, str]


@cache
def fingerprint() -> Fingerprint:
    return {
        "Python": ".".join(platform.python_version_tuple()[:2]),
        **{library.__name__: library.__version__ for library in (np, scipy, numba)},
        "code": engine_version(),
        "rounding": _rounding(),
    }


def difference(here: Fingerprint, there: Fingerprint) -> Message | None:
    """What would make a worker's numbers differ. Other versions explain all else that differs."""
    differing = [name for name in here if here[name] != there.get(name)]
    if versions := [name for name in differing if name not in ("code", "rounding")]:
        return message(
            "A worker has {theirs} and this computer has {ours}, so their numbers would differ.",
            theirs=joined((f"{name} {there.get(name, '?')}" for name in versions), ", "),
            ours=joined((f"{name} {here[name]}" for name in versions), ", "),
        )
    if "code" in differing:
        return message("A worker has another version of hivatlas, so its numbers would differ.")
    if differing:
        return message("A worker's processor rounds in another way, so its numbers would differ.")
    return None


def if_agreeing(expected: Fingerprint, task: Callable[..., T], *arguments: Any) -> T:
    """Run a task on a worker, which may have joined after the cluster was checked."""
    if found := difference(expected, fingerprint()):
        raise FitError(found)
    return task(*arguments)


def _rounding() -> str:
    """A hash of each kind of arithmetic for which the libraries choose code by the processor."""
    results = []
    with one_thread():
        for precision in (np.float32, np.float64):
            values: np.ndarray = (
                np.random.default_rng(0).uniform(0.1, 2, (24, 512)).astype(precision)
            )
            square = values @ values.T
            results += [np.exp(values), np.log(values), square, values[0] @ values.T]
            results += [np.linalg.eigh(square)[0], linalg.cholesky(square)]
        results.append(_compiled(values.astype(np.float32).ravel()))
    return sha256(b"".join(result.tobytes() for result in results)).hexdigest()


@numba.njit(fastmath=True, error_model="numpy")
def _compiled(values: np.ndarray) -> np.ndarray:
    out = np.empty_like(values)
    for at in range(len(values)):
        x = values[at]
        out[at] = (x * x + np.float32(0.3)) / (x * np.float32(0.7) + np.exp(x))
    return out
