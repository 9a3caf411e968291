"""Estimates as one row for each area, year and indicator."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data.study.settings import Settings
from engine.groups.group import ShownGroup
from engine.indicators.summaries import STATISTICS


def long_table(
    estimates: xr.DataArray,
    areas: pd.DataFrame,
    units: Sequence[str],
    settings: Settings,
    group: ShownGroup,
) -> pd.DataFrame:
    """Rows without a value are left out: changes up to the baseline, and areas not fitted.

    `areas` and `units` follow the axes `area` and `indicator`. Edits' columns come from `areas`.
    """
    estimates = estimates.transpose("area", "year", "indicator", "statistic")
    defined = estimates.sel(statistic="mean").notnull().to_numpy()
    of_area, of_year, of_indicator = (index.astype(np.int32) for index in np.nonzero(defined))
    years = estimates["year"].to_numpy()

    def text(labels: Any, rows: np.ndarray) -> pd.Categorical:
        codes, categories = pd.factorize(pd.Index(labels, dtype=str))
        return pd.Categorical.from_codes(codes[rows], categories)

    columns = {
        "area_id": text(areas.index, of_area),
        "area_name": text(areas["area_name"], of_area),
        "area_level": areas["area_level"].to_numpy(np.int8)[of_area],
        "parent_area_id": text(areas["parent_area_id"], of_area),
        "year": years.astype(np.int16)[of_year],
        "indicator": text(estimates["indicator"].to_numpy(), of_indicator),
        **{name: estimates.sel(statistic=name).to_numpy()[defined] for name in STATISTICS},
        "unit": text(units, of_indicator),
        "projected": (years > settings.last_year)[of_year],
        "simulated": np.full(len(of_area), settings.simulated),
        "prevalence_source": text(areas["prevalence_source"], of_area),
        "art_source": text(areas["art_source"], of_area),
        "converged": areas["converged"].to_numpy(bool)[of_area],
    }
    if "edit" in areas:
        columns |= {name: text(areas[name], of_area) for name in ("edited", "edit")}
    everywhere = np.zeros(len(of_area), dtype=np.int8)
    columns |= {"sex": text([group.sex], everywhere), "age": text([group.age], everywhere)}
    return pd.DataFrame(columns)
