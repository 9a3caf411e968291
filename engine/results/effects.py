"""A scenario's running totals as an indicator, for any group."""

import numpy as np

from engine.groups import parts as p
from engine.groups.group import YOUNGER, ShownGroup
from engine.groups.summaries import Z_95
from engine.indicators.effects import QUANTITIES, Total


def total_estimates(
    total: Total,
    group: ShownGroup,
    totals: np.ndarray,
    means: np.ndarray,
    group_change: np.ndarray | None,
    noise_sd: np.ndarray,
) -> np.ndarray:
    """[year, statistic] for one area. All arguments hold the projected years only.

    A group's mean is exact. Its interval is that of ages 15-49, scaled to the group's size and
    widened by the uncertainty of the group's share.
    """
    values = totals[QUANTITIES.index(total.quantity)]
    if group_change is not None:
        part = p.OF_QUANTITY[total.quantity].start
        mean = group_change[part, group.cells].sum(axis=0).cumsum()
        people = (means[part] + group_change[part]).cumsum(axis=1)
        own = np.maximum(people[group.cells].sum(axis=0), 1e-20)
        everyone = np.maximum(people[YOUNGER].sum(axis=0), 1e-20)
        taken = people[group.cells & YOUNGER].sum(axis=0) / everyone
        slope = people * (group.cells[:, None] - YOUNGER[:, None] * taken)
        noise = Z_95 * mean * np.linalg.norm(slope * noise_sd[:, None], axis=0) / own
        below, above = (
            np.hypot((values[:, s] - values[:, 0]) * own / everyone, noise) for s in (1, 2)
        )
        values = np.column_stack([mean, mean - below, mean + above])
    if total.is_rate:
        values = values * (100_000 / means[p.POPULATION, group.cells].sum(axis=0))[:, None]
    return values if total.sign > 0 else 0 - values[:, [0, 2, 1]]
