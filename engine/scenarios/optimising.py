"""Share a budget among districts: for the most benefit, or in proportion to a weight."""

import numpy as np

MOST_BRANCHES = 6


def best_shares(spent: np.ndarray, benefit: np.ndarray, budget: float) -> np.ndarray:
    """What to spend on each district, given its curve as [district, point], starting at (0, 0).

    The steepest stretches of the curves' concave hulls are bought first. That is the optimum unless
    the budget ends where a curve sags below its hull; then both sides of the sag are tried.

    >>> best_shares(np.array([[0, 1, 2.0]] * 2), np.array([[0, 3, 4.0], [0, 2, 4.0]]), 2).tolist()
    [1.0, 1.0]
    """
    hulls = [_hull(x, y) for x, y in zip(spent, benefit, strict=True)]
    return _branch(spent, benefit, hulls, budget, MOST_BRANCHES, -np.inf)[1]


def _hull(x: np.ndarray, y: np.ndarray, first: int = 0, last: int | None = None) -> list[int]:
    points: list[int] = []
    for new in range(first, len(x) if last is None else last + 1):
        while len(points) > 1:
            a, b = points[-2:]
            if (y[b] - y[a]) * (x[new] - x[a]) > (y[new] - y[a]) * (x[b] - x[a]):
                break
            points.pop()
        points.append(new)
    return points


def _branch(
    x: np.ndarray, y: np.ndarray, hulls: list[list[int]], budget: float, depth: int, to_beat: float
) -> tuple[float, np.ndarray]:
    district = np.repeat(np.arange(len(hulls)), [len(hull) - 1 for hull in hulls])
    low = np.array([point for hull in hulls for point in hull[:-1]], dtype=int)
    high = np.array([point for hull in hulls for point in hull[1:]], dtype=int)
    floor = np.arange(len(hulls)), [hull[0] for hull in hulls]
    width, gain = x[district, high] - x[district, low], y[district, high] - y[district, low]
    slope = gain / np.maximum(width, 1e-300)
    order, left = np.argsort(-slope, kind="stable"), budget - x[floor].sum()
    bought = np.zeros(len(width))
    bought[order] = np.clip(left - (width[order].cumsum() - width[order]), 0, width[order])
    shares = x[floor] + np.bincount(district, bought, len(hulls))
    if left < 0 or shares.sum() < min(budget, x[:, -1].sum()) * (1 - 1e-9):
        return -np.inf, shares
    bound = value = y[floor].sum() + bought @ slope
    for at in np.flatnonzero((bought > 0) & (bought < width) & (high - low > 1))[:1]:
        own, hull = district[at], hulls[district[at]]
        value += np.interp(shares[own], x[own], y[own]) - y[own, low[at]] - bought[at] * slope[at]
        if not depth or bound <= max(value, to_beat) + 1e-4 * abs(bound):
            break
        split = int(np.clip(x[own].searchsorted(shares[own]), low[at] + 1, high[at] - 1))
        for ends in ((hull[0], split), (split, hull[-1])):
            limited = [*hulls[:own], _hull(x[own], y[own], *ends), *hulls[own + 1 :]]
            found = _branch(x, y, limited, budget, depth - 1, max(value, to_beat))
            if found[0] > value:
                value, shares = found
    return value, shares


def in_proportion(
    weights: np.ndarray, room: np.ndarray, costs: np.ndarray, budget: float
) -> np.ndarray:
    """People by district. What a full district cannot take goes to the others.

    >>> in_proportion(np.ones(3), np.array([1, 9, 9.0]), np.ones(3), 7).tolist()
    [1.0, 3.0, 3.0]
    """
    weights = np.maximum(weights, 1e-9)
    full_at = np.unique(np.append(room / weights, 0))
    spent = [costs @ np.minimum(level * weights, room) for level in full_at]
    return np.minimum(np.interp(budget, spent, full_at) * weights, room)


def whole_people(
    people: np.ndarray, room: np.ndarray, costs: np.ndarray, budget: float
) -> np.ndarray:
    """Rounded down, with what that frees going to the largest remainders. `room` is whole.

    >>> whole_people(np.array([1.6, 2.4]), np.array([9, 9]), np.ones(2), 4).tolist()
    [2, 2]
    """
    whole = np.minimum(np.floor(people + 1e-6), room).astype(np.int64)
    left = budget - costs @ whole
    for at in np.argsort(whole - people, kind="stable"):
        if people[at] > whole[at] and whole[at] < room[at] and costs[at] <= left + 1e-9:
            whole[at] += 1
            left -= costs[at]
    return whole
