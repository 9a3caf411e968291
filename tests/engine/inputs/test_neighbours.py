import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components

from engine.inputs.neighbours import adjacency


def squares(*corners, side=1.0):
    return np.array([shapely.box(x, y, x + side, y + side) for x, y in corners])


def test_small_gaps_between_borders_change_nothing():
    corners = [(x, y) for x in range(4) for y in range(4)]
    exact = adjacency(squares(*corners)).toarray()
    assert np.flatnonzero(exact[5]).tolist() == [0, 1, 2, 4, 6, 8, 9, 10]
    assert (adjacency(squares(*corners, side=0.985)).toarray() == exact).all()


def test_an_island_is_linked_to_the_nearest_shore_only():
    links = adjacency(squares((0, 0), (1, 0), (0, 1), (1, 1), (4, 1.2))).toarray()
    assert np.flatnonzero(links[4]).tolist() == [3]
    assert links[:4, :4].sum() == 12


@pytest.mark.parametrize("count", [1, 2, 3, 4, 9])
def test_islands_on_a_line_form_a_chain(count):
    links = adjacency(squares(*[(3 * x, 0) for x in range(count)]))
    assert connected_components(links)[0] == 1
    assert (links.toarray() == np.eye(count, k=1) + np.eye(count, k=-1)).all()
