"""Every area of a study, with what its estimates rest on."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.results.fitted import FittedStudy
from engine.results.outcome import Outcome
from engine.results.warnings import Edited, converged

SERIES_YEARS = 3  # fewer years of rows give an area its level, and no trend of its own


def describe_areas(fitted: FittedStudy) -> pd.DataFrame:
    tree, observed = fitted.tree, _years_observed(fitted)
    rows: dict[str, tuple[bool, str, str]] = {}
    for area_id in reversed(tree.order):
        if status := fitted.leaves.get(area_id):
            rows[area_id] = status.converged, status.prevalence_source, status.art_source
        elif area_id in fitted.summaries:
            settled, prevalence, art = zip(*map(rows.get, tree.children[area_id]), strict=True)
            rows[area_id] = all(settled), common(prevalence), common(art)
        else:
            rows[area_id] = False, "", ""
        observed[area_id] = max(observed.get(a, 0) for a in (area_id, *tree.children[area_id]))
    settled, prevalence, art = zip(*reversed(rows.values()), strict=True)
    return tree.areas.assign(
        ready=[area_id in fitted.summaries for area_id in tree.order],
        converged=settled,
        prevalence_source=prevalence,
        art_source=art,
        edited="",
        own_data=[observed[area_id] > 0 for area_id in tree.order],
        own_series=[observed[area_id] >= SERIES_YEARS for area_id in tree.order],
    )


def with_edits_marked(
    areas: pd.DataFrame, fitted: FittedStudy, edited: Edited, inside: dict[str, list[str]]
) -> pd.DataFrame:
    """`inside` lists the edited districts of each area that has any."""
    tree = fitted.tree
    marks, settled = (areas[column].to_numpy(copy=True) for column in ("edited", "converged"))
    for area_id in inside.keys() & fitted.summaries.keys():
        at, leaves = tree.position[area_id], inside[area_id]
        marks[at] = common(edited[leaf].edit.mode for leaf in leaves)
        if any(edited[leaf].fit.converged != fitted.leaves[leaf].converged for leaf in leaves):
            settled[at] = all(converged(fitted, edited, leaf) for leaf in tree.leaves(area_id))
    return areas.assign(edited=marks, converged=settled)


def with_scenario_marked(areas: pd.DataFrame, outcome: Outcome) -> pd.DataFrame:
    marks = np.where(areas["edited"] == "", "scenario", "mixed")
    return areas.assign(edited=areas["edited"].mask(areas.index.isin(list(outcome.totals)), marks))


def common(values: Iterable[str]) -> str:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else "mixed"


def _years_observed(fitted: FittedStudy) -> dict[str, int]:
    """For each area with rows, the most years that it has in any one table."""
    study, keys = fitted.study, ["area_id", "year"]
    counts = (
        pd.concat([getattr(study, name)[keys], study.by_group[name][keys]])
        .groupby("area_id")["year"]
        .nunique()
        for name in ("prevalence", "anc", "art")
    )
    return pd.concat(counts).groupby(level=0).max().to_dict()
