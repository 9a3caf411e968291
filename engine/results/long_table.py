"""Results as one row for each area, year and indicator."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from data.problems import InputError, Problem
from engine.indicators.definitions import INDICATORS, REDUCTION_TARGET, indicator
from engine.indicators.summaries import TARGETS
from engine.results import notes

if TYPE_CHECKING:
    from engine.results.snapshot import Results


def long_table(
    results: "Results",
    area_ids: Sequence[str] | None,
    indicators: Sequence[str] | None,
    years: Sequence[int] | None,
    target: float,
) -> pd.DataFrame:
    """Rows without a value are left out: changes up to the baseline, and areas not fitted."""
    settings = results.study.settings
    ids = list(dict.fromkeys(results.fitted.tree.order if area_ids is None else area_ids))
    chosen = [indicator(i) for i in dict.fromkeys(INDICATORS if indicators is None else indicators)]
    years = results.years.tolist() if years is None else sorted(set(years))
    for year in set(years) - set(results.years.tolist()):
        remedy = f"Choose a year from {settings.first_year} to {settings.project_to}."
        raise InputError(Problem("", f"The study has no estimates for {year}.", remedy))

    wanted = np.array(years, dtype=np.int64)
    values = np.empty((len(ids), len(wanted), len(chosen), 3), dtype=np.float32)
    for at, each in enumerate(chosen):
        values[:, :, at] = results.values(each.id, ids, target)[:, wanted - settings.first_year]
    defined = ~np.isnan(values[..., 0])
    of_area, of_year, of_indicator = (index.astype(np.int32) for index in np.nonzero(defined))
    values = values[defined]
    areas = results.areas.loc[ids]

    def text(labels: Any, rows: np.ndarray) -> pd.Categorical:
        codes, categories = pd.factorize(pd.Index(labels, dtype=str))
        return pd.Categorical.from_codes(codes[rows], categories)

    # Another target than the usual one must not pass for it once the file has left the program.
    units = [
        f"probability of a fall of {target:.0%} or more"
        if each.id in TARGETS and target != REDUCTION_TARGET
        else each.unit
        for each in chosen
    ]
    columns = {
        "area_id": text(ids, of_area),
        "area_name": text(areas["area_name"], of_area),
        "area_level": areas["area_level"].to_numpy(np.int8)[of_area],
        "parent_area_id": text(areas["parent_area_id"], of_area),
        "year": wanted.astype(np.int16)[of_year],
        "indicator": text([each.id for each in chosen], of_indicator),
        "mean": values[:, 0],
        "lower": values[:, 1],
        "upper": values[:, 2],
        "unit": text(units, of_indicator),
        "projected": (wanted > settings.last_year)[of_year],
        "simulated": np.full(len(values), settings.simulated),
        "prevalence_source": text(areas["prevalence_source"], of_area),
        "art_source": text(areas["art_source"], of_area),
        "converged": areas["converged"].to_numpy(bool)[of_area],
    }
    if results.edits:
        described: dict[str, list[str]] = {}
        for edit in results.edits:
            sentence = notes.describe(edit, results.fitted.tree.name[edit.area_id])
            if caution := results.edited[edit.area_id].interruption:
                sentence = f"{sentence}. {caution}"
            for area_id in (edit.area_id, *results.ancestors(edit.area_id)):
                described.setdefault(area_id, []).append(sentence)
        columns["edited"] = text(areas["edited"], of_area)
        columns["edit"] = text(["; ".join(described.get(i, ())) for i in ids], of_area)
    return pd.DataFrame(columns)
