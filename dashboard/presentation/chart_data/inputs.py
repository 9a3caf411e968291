"""An area's estimates beside what was observed: prevalence, and people on ART."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dashboard.presentation import names
from dashboard.presentation.chart_data.series import (
    TimeChart,
    make_series,
)
from dashboard.presentation.estimates import statistics
from dashboard.presentation.theme import AREA_COLOURS, CONTEXT_COLOUR
from data.messages import message
from engine.indicators.definitions import INDICATORS
from engine.results.snapshot import Results

Z_95 = 1.96
_MODEL, _OBSERVED, _OTHER = AREA_COLOURS[:3]


def fit_chart(results: Results, area_id: str) -> TimeChart:
    study, area = results.study, results.areas.loc[area_id]
    last_year, shown = study.settings.last_year, INDICATORS["prevalence"]
    model = results.estimates(shown.id, [area_id]).sel(area=area_id, year=slice(None, last_year))
    series = make_series(message("Estimate"), "area", _MODEL, model["year"], *statistics(model))
    notes = []

    if area["is_leaf"] and area["ready"]:
        inputs = results.inputs(area_id)
        spread = Z_95 * np.sqrt(np.diag(inputs.probit_covariance))
        fitted = (ndtr(inputs.probit_mean + side * spread) for side in (0, -1, 1))
        series += make_series(
            message("Series that was fitted"),
            "input",
            CONTEXT_COLOUR,
            inputs.prevalence_years,
            *fitted,
        )

    rows = _rows(study.prevalence, area_id)
    lower, upper = _wilson_interval(rows["mean"], rows["sample_size"])
    bounds = rows["lower"].fillna(lower), rows["upper"].fillna(upper)
    series += make_series(
        message("Observed"), "observed", _OBSERVED, rows["year"], rows["mean"], *bounds
    )
    if rows.empty:
        notes.append(message("The study has no prevalence observation for this area itself."))

    clinics = _rows(study.anc, area_id).groupby("year")[["positive", "tested"]].sum()
    if len(clinics):
        share = clinics["positive"] / clinics["tested"]
        series += make_series(
            message("Antenatal clinics"), "observed", _OTHER, clinics.index, share
        )
        notes.append(
            message("Antenatal figures inform the pattern between districts, never the level.")
        )

    calibrated = study.calibration.dropna(subset="plhiv")["area_id"]
    if calibrated.isin([area_id, *results.ancestors(area_id)]).any():
        notes.append(
            message("The estimate is calibrated to larger totals, which can move it off the data.")
        )
    unit = names.unit(shown)
    return TimeChart(
        shown,
        message("Estimated and observed HIV prevalence"),
        unit,
        (area_id,),
        (*series,),
        last_year,
        (*notes,),
    )


def art_chart(results: Results, area_id: str) -> TimeChart:
    study, area, shown = results.study, results.areas.loc[area_id], INDICATORS["on_art"]
    last_year = study.settings.last_year
    placed = results.estimates(shown.id, [area_id]).sel(area=area_id)
    series = make_series(
        message("Placed on treatment"), "area", _MODEL, results.years, *statistics(placed)
    )
    if area["edited"]:
        before = results.baseline.estimates(shown.id, [area_id]).sel(area=area_id, statistic="mean")
        series += make_series(
            message("Before the edit"), "before", CONTEXT_COLOUR, results.years, before
        )
    rows = _rows(study.art, area_id)
    rows = rows[~rows["final"] | (rows["year"] <= last_year)]  # a later final row is a plan
    reported = rows.groupby("year")["on_art"].first()  # a final row only where there is no other
    if area["is_leaf"] and area["ready"]:
        art = results.art(area_id)
        series += make_series(
            message("Given to the model"), "input", _OTHER, art.index, art["used"]
        )
        reported = art["reported"].fillna(reported)
    points = make_series(message("Reported"), "observed", _OBSERVED, reported.index, reported)
    notes = (
        (
            message(
                "The model covers residents aged 15-49. Reports may count older people and people "
                "from elsewhere, so the two can differ."
            ),
        )
        if points
        else (message("The study reports no number on treatment for this area itself."),)
    )
    return TimeChart(
        shown,
        message("People on treatment (ART), reported and used"),
        message("people at year end"),
        (area_id,),
        (*series, *points),
        last_year,
        notes,
    )


def _rows(table: pd.DataFrame, area_id: str) -> pd.DataFrame:
    return table[table["area_id"] == area_id]


def _wilson_interval(share: pd.Series, size: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The 95% interval of a sample proportion, which stays sound with no positives."""
    pull = Z_95**2 / size
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return centre - half, centre + half
