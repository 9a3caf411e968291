"""The spatial half of BYM2: a scaled intrinsic autoregression, held as its smoothest patterns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import eigsh, splu

PATTERNS = 150  # exact for a country of up to 151 leaves
DENSE_LIMIT = 1000  # leaves; above it, sparse methods are faster and need less memory
PROBES = 1024  # random fields that measure the rough remainder in a larger country
PROBES_AT_ONCE = 64


@dataclass(frozen=True)
class SpatialField:
    """The field is `patterns @ z` for standard normal z, plus a remainder taken as independent.

    It is scaled so that the geometric mean of the leaves' variances is 1.
    """

    patterns: np.ndarray  # [leaf, pattern]
    remainder: np.ndarray  # [leaf], a variance


def spatial_field(neighbours: sparse.csr_array) -> SpatialField:
    """The field on a connected graph."""
    count = neighbours.shape[0]
    if count == 1:
        return SpatialField(np.zeros((1, 0)), np.ones(1))
    laplacian = sparse.csc_array(csgraph.laplacian(neighbours))
    patterns, remainder = (_dense if count <= DENSE_LIMIT else _sparse)(laplacian)
    scale = np.exp(np.log((patterns**2).sum(axis=1) + remainder).mean())
    return SpatialField(patterns / np.sqrt(scale), remainder / scale)


def _dense(laplacian: sparse.csc_array) -> tuple[np.ndarray, np.ndarray]:
    roughness, vectors = np.linalg.eigh(laplacian.toarray())
    patterns = vectors[:, 1:] / np.sqrt(roughness[1:])  # the first is the constant
    return patterns[:, :PATTERNS], (patterns[:, PATTERNS:] ** 2).sum(axis=1)


def _sparse(laplacian: sparse.csc_array) -> tuple[np.ndarray, np.ndarray]:
    count = laplacian.shape[0]
    random = np.random.default_rng(0)
    roughness, vectors = eigsh(laplacian, PATTERNS + 1, sigma=-1e-6, v0=random.normal(size=count))
    order = np.argsort(roughness)[1:]
    patterns = vectors[:, order] / np.sqrt(roughness[order])

    # Independent noise across each border, solved for the leaves, is a draw of the field.
    first, second = sparse.triu(laplacian, 1).nonzero()
    identity = sparse.eye_array(count, format="csr")
    borders = (identity[first] - identity[second]).T
    solver = splu(laplacian[1:, 1:])
    remainder = np.zeros(count)
    for _ in range(PROBES // PROBES_AT_ONCE):
        noise = borders @ random.normal(size=(first.size, PROBES_AT_ONCE))
        draws = np.pad(solver.solve(noise[1:]), ((1, 0), (0, 0)))
        remainder += ((draws - vectors @ (vectors.T @ draws)) ** 2).sum(axis=1) / PROBES
    return patterns, remainder
