"""Where areas rank, and how sure that is."""

import numpy as np
import pandas as pd

from dashboard.presentation import names
from dashboard.presentation.estimates import estimates_of, statistics
from dashboard.presentation.layer import areas_at
from dashboard.views.view import View
from data.messages import current, message
from engine.results.snapshot import Results

# Ranges take every area's draws, which for a continent would hold up the table for seconds.
MOST_WITH_RANGES = 1000


def ranks(results: Results, view: View, area_ids: list[str]) -> pd.DataFrame:
    """By area, in the view's year: `rank` from the highest, and its `lower` and `upper` end.

    An area without data of its own is counted, but its own place would be the model's assumption.
    """
    means = _means(results, view, area_ids)
    compared = area_ids if len(area_ids) <= MOST_WITH_RANGES else []
    ranges = results.rank_ranges(compared, view.indicator, view.year).reindex(area_ids)
    rank = pd.Series(means).rank(ascending=False, method="min").to_numpy()
    # The rank of the mean need not lie among the ranks of the draws.
    lower, upper = ranges.to_numpy().T
    table = np.column_stack([np.minimum(lower, rank), np.maximum(upper, rank), rank])
    positions = [results.fitted.tree.position[area_id] for area_id in area_ids]
    table[~results.areas["own_data"].to_numpy(bool)[positions]] = np.nan
    return pd.DataFrame(table, ranges.index, ["lower", "upper", "rank"])


def _means(results: Results, view: View, area_ids: list[str]) -> np.ndarray:
    mean, *_ = statistics(estimates_of(results, view, area_ids))
    return mean[:, view.year - results.years[0]]


def range_text(lower: float, upper: float) -> str:
    """
    >>> range_text(1200, 1200), range_text(np.nan, np.nan)
    ('1,200', '')
    """
    ends = (current().number(end, ",.0f") for end in (lower, upper) if np.isfinite(end))
    return "–".join(dict.fromkeys(ends))


def rank_sentence(results: Results, view: View) -> str:
    """The area's place among its like: in its country, or among countries."""
    area = results.areas.loc[view.area]
    among = area["country_id"] if area["area_level"] > 0 else results.top_area
    peers = areas_at(results, among, area["area_level"]).index.tolist()
    means = _means(results, view, peers)
    if view.area not in peers or len(peers) < 2 or np.isnan(means[peers.index(view.area)]):
        return ""
    if not area["own_data"]:
        return message("Not ranked: this area has no data of its own.")
    own = ranks(results, view, peers).loc[view.area]
    values = {
        "rank": int(own["rank"]),
        "areas": names.count_of(int((~np.isnan(means)).sum()), area["area_level"]),
        "place": results.areas.at[among, "area_name"],
    }
    if own["lower"] == own["upper"]:
        return message(
            "Ranks {rank:,} of {areas} in {place}, from the highest, in 95% of draws or more",
            **values,
        )
    if span := range_text(own["lower"], own["upper"]):
        return message(
            "Ranks {rank:,} of {areas} in {place}, from the highest (95% range: {span})",
            span=span,
            **values,
        )
    return message("Ranks {rank:,} of {areas} in {place}, from the highest", **values)
