"""Which areas of a map or a table rest on less than data of their own."""

import pandas as pd

from dashboard.presentation import names
from dashboard.presentation.layer import borrows_trend
from data.messages import Message, message
from engine.indicators.definitions import Indicator


def coarse_data_notes(areas: pd.DataFrame, level: int) -> list[Message]:
    provincial, national = (rows.sum() for rows in _coarse_data(areas))
    notes = []
    if provincial:
        some = names.count_of(provincial, level)
        notes.append(message("Prevalence rests on provincial data only in {areas}.", areas=some))
    if national:
        some = names.count_of(national, level)
        notes.append(message("Prevalence rests on national data only in {areas}.", areas=some))
    return notes


def caveats(areas: pd.DataFrame, shown: Indicator) -> dict[str, list[str]]:
    """The ids of the areas that lack data of their own, or did not converge."""
    provincial, national = _coarse_data(areas)
    applies = {
        message("Provincial data only"): provincial,
        message("National data only"): national,
        message("Follows its country's trend"): borrows_trend(areas, shown),
        message("Fit did not converge"): areas["ready"] & ~areas["converged"],
    }
    return {str(text): areas.index[rows].tolist() for text, rows in applies.items() if rows.any()}


def _coarse_data(areas: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Which areas had no prevalence data but their province's, and which their country's."""
    source, level = areas["prevalence_source"], areas["area_level"]
    return (source == "province") & (level > 1), (source == "national") & (level > 0)
