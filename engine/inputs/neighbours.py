"""Which areas border each other."""

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import Delaunay

# Simplified borders do not quite meet. A gap counts as closed up to this share of the median
# area's width.
GAP_SHARE = 0.03


def adjacency(shapes: np.ndarray) -> sparse.csr_array:
    """A symmetric matrix with 1 for neighbours. Islands are linked in, so it is connected."""
    gap = GAP_SHARE * np.sqrt(np.median(shapely.area(shapes)))
    # Detail far below the gap changes no answer, and distances cost time for every vertex.
    outlines = shapely.simplify(shapes, gap / 10)
    first, second = shapely.STRtree(outlines).query(outlines, "dwithin", distance=gap)
    borders = _symmetric(first, second, len(shapes))
    if csgraph.connected_components(borders, return_labels=False) == 1:
        return borders
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    return (borders + _crossings(borders, centres)).sign()


def _crossings(borders: sparse.csr_array, centres: np.ndarray) -> sparse.csr_array:
    """A spanning tree that leaves the borders only for the shortest links between land masses."""
    count = len(centres)
    if count < 4:  # too few to triangulate
        first, second = np.triu_indices(count, 1)
    else:
        # QJ copes with centres that coincide or lie on a line.
        triangles = Delaunay(centres - centres.mean(axis=0), qhull_options="QJ").simplices
        first, second = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    links = (_symmetric(first, second, count) + borders).sign().tocoo()
    length = np.linalg.norm(centres[links.row] - centres[links.col], axis=1)
    links.data = np.where(borders[links.row, links.col] > 0, 1, 2 + length)
    first, second = csgraph.minimum_spanning_tree(links).nonzero()
    return _symmetric(first, second, count)


def _symmetric(first: np.ndarray, second: np.ndarray, count: int) -> sparse.csr_array:
    apart = first != second
    pairs = (first[apart].astype(np.int32), second[apart].astype(np.int32))
    links = sparse.csr_array((np.ones(apart.sum()), pairs), shape=(count, count))
    return (links + links.T).sign()
