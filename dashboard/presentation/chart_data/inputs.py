"""An area's estimates beside what was observed: prevalence, and people on ART."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dashboard.presentation.chart_data.series import (
    AREA_COLOURS,
    CONTEXT_COLOUR,
    TimeChart,
    make_series,
)
from dashboard.words import figures as words
from engine.indicators.definitions import INDICATORS
from engine.results.snapshot import Results

Z_95 = 1.96
_MODEL, _OBSERVED, _OTHER = AREA_COLOURS[:3]


def fit_chart(results: Results, area_id: str) -> TimeChart:
    study, area = results.study, results.areas.loc[area_id]
    last_year, shown = study.settings.last_year, INDICATORS["prevalence"]
    estimated = results.years <= last_year
    model = results.values(shown.id, [area_id])[0, estimated]
    series = make_series(words.FIT_MODEL, "area", _MODEL, results.years[estimated], *model.T)
    notes = []

    if area["is_leaf"] and area["ready"]:
        inputs = results.inputs(area_id)
        spread = Z_95 * np.sqrt(np.diag(inputs.probit_covariance))
        fitted = (ndtr(inputs.probit_mean + side * spread) for side in (0, -1, 1))
        series += make_series(
            words.FIT_INPUT, "input", CONTEXT_COLOUR, inputs.prevalence_years, *fitted
        )

    rows = _rows(study.prevalence, area_id)
    lower, upper = _wilson_interval(rows["mean"], rows["sample_size"])
    bounds = rows["lower"].fillna(lower), rows["upper"].fillna(upper)
    series += make_series(
        words.FIT_OBSERVED, "observed", _OBSERVED, rows["year"], rows["mean"], *bounds
    )
    if rows.empty:
        notes.append(words.FIT_UNOBSERVED_NOTE)

    clinics = _rows(study.anc, area_id).groupby("year")[["positive", "tested"]].sum()
    if len(clinics):
        share = clinics["positive"] / clinics["tested"]
        series += make_series(words.FIT_ANTENATAL, "observed", _OTHER, clinics.index, share)
        notes.append(words.FIT_ANTENATAL_NOTE)

    calibrated = study.calibration.dropna(subset="plhiv")["area_id"]
    if calibrated.isin([area_id, *results.ancestors(area_id)]).any():
        notes.append(words.FIT_CALIBRATED_NOTE)
    unit = words.unit(shown)
    return TimeChart(shown, words.FIT_TITLE, unit, (area_id,), (*series,), last_year, (*notes,))


def art_chart(results: Results, area_id: str) -> TimeChart:
    study, area, shown = results.study, results.areas.loc[area_id], INDICATORS["on_art"]
    last_year = study.settings.last_year
    placed = results.values(shown.id, [area_id])[0]
    series = make_series(words.ART_PLACED, "area", _MODEL, results.years, *placed.T)
    if area["edited"]:
        before = results.baseline.values(shown.id, [area_id])[0, :, 0]
        series += make_series(words.BEFORE_EDIT, "before", CONTEXT_COLOUR, results.years, before)
    rows = _rows(study.art, area_id)
    rows = rows[~rows["final"] | (rows["year"] <= last_year)]  # a later final row is a plan
    reported = rows.groupby("year")["on_art"].first()  # a final row only where there is no other
    if area["is_leaf"] and area["ready"]:
        art = results.art(area_id)
        series += make_series(words.ART_USED, "input", _OTHER, art.index, art["used"])
        reported = art["reported"].fillna(reported)
    points = make_series(words.ART_REPORTED, "observed", _OBSERVED, reported.index, reported)
    notes = (words.ART_NOTE,) if points else (words.ART_UNREPORTED_NOTE,)
    return TimeChart(
        shown, words.ART_TITLE, words.ART_UNIT, (area_id,), (*series, *points), last_year, notes
    )


def _rows(table: pd.DataFrame, area_id: str) -> pd.DataFrame:
    return table[table["area_id"] == area_id]


def _wilson_interval(share: pd.Series, size: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The 95% interval of a sample proportion, which stays sound with no positives."""
    pull = Z_95**2 / size
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return centre - half, centre + half
