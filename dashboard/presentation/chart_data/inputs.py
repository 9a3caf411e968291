"""An area's estimates beside what was observed: prevalence, people on ART, and coverage.

They are for both sexes at ages 15-49, whatever the group: the model is fitted to those.
"""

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
from data.messages import Message, message
from engine.indicators.definitions import INDICATORS
from engine.results.snapshot import Results

Z_95 = 1.96
NOTABLE_SHORTFALL = 0.01  # of the number given; below it, two lines would only blur each other
_MODEL, _OBSERVED, _OTHER = AREA_COLOURS[:3]


def fit_chart(results: Results, area_id: str) -> TimeChart:
    notes, results = _group_note(results), results.of_group()
    study, area = results.study, results.areas.loc[area_id]
    last_year, shown = study.settings.last_year, INDICATORS["prevalence"]
    model = results.estimates(shown.id, [area_id]).sel(area=area_id, year=slice(None, last_year))
    series = make_series(message("Estimate"), "area", _MODEL, model["year"], *statistics(model))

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
        notes.append(_antenatal_note())

    calibrated = study.calibration.dropna(subset="plhiv")["area_id"]
    if calibrated.isin([area_id, *results.ancestors(area_id)]).any():
        notes.append(
            message("The estimate is calibrated to larger totals, which can move it off the data.")
        )
    unit = names.unit(shown, results)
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
    notes, results = _group_note(results), results.of_group()
    of_residents = models_residents(results, area_id)
    study, area, shown = results.study, results.areas.loc[area_id], INDICATORS["on_art"]
    last_year = study.settings.last_year
    placed = results.estimates(shown.id, [area_id]).sel(area=area_id)
    label = message("Residents on treatment") if of_residents else message("On treatment")
    series = make_series(label, "area", _MODEL, results.years, *statistics(placed))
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
        if (art["shortfall"] > NOTABLE_SHORTFALL * art["used"]).any():
            given = message("Given to the model")
            series += make_series(given, "input", _OTHER, art.index, art["used"])
            notes.append(
                message(
                    "Where the lines part, the model was given more patients than it has people "
                    "with HIV to treat. Coverage counts only those whom it could place."
                )
            )
        reported = art["reported"].fillna(reported)
    label = message("Counted by clinics") if of_residents else message("Reported")
    points = make_series(label, "observed", _OBSERVED, reported.index, reported)
    notes.append(
        message(
            "The model covers residents aged 15-49. Reports may count older people and people "
            "from elsewhere, so the two can differ."
        )
        if points
        else message("The study reports no number on treatment at 15-49 for this area itself.")
    )
    title = (
        message("People on treatment (ART), counted and resident")
        if of_residents
        else message("People on treatment (ART), reported and used")
    )
    unit = message("people at year end")
    return TimeChart(shown, title, unit, (area_id,), (*series, *points), last_year, (*notes,))


def coverage_chart(results: Results, area_id: str) -> TimeChart:
    """Residents' coverage, among the evidence on it."""
    notes, results = _group_note(results), results.of_group()
    area, shown = results.areas.loc[area_id], INDICATORS["art_coverage"]
    coverage = results.estimates(shown.id, [area_id]).sel(area=area_id)
    series = make_series(message("Estimate"), "area", _MODEL, results.years, *statistics(coverage))
    if area["is_leaf"] and area["ready"]:
        art, evidence = results.baseline.art(area_id), results.art_evidence(area_id)
        label, share = message("Clinic count over people with HIV"), art["reported"] / art["plhiv"]
        series += make_series(label, "observed", _OBSERVED, art.index, share)
        if share.notna().any():
            notes.append(message("Coverage is at mid-year; clinics count at the end of the year."))
        kinds = {
            "survey": (message("Surveys"), AREA_COLOURS[3]),
            "antenatal": (message("Antenatal clinics"), _OTHER),
            "modelled": (message("Other models"), CONTEXT_COLOUR),
        }
        for kind, rows in evidence.groupby("kind", sort=False):
            label, colour = kinds[kind]
            values = (rows[column] for column in ("year", "coverage", "lower", "upper"))
            series += make_series(label, "observed", colour, *values)
        if (evidence["kind"] == "antenatal").any():
            notes.append(_antenatal_note())
        if attendance := results.attendance(area_id):
            notes.insert(0, attendance.filled())
    title, unit = message("Residents' treatment (ART) coverage"), names.unit(shown, results)
    last_year = results.study.settings.last_year
    return TimeChart(shown, title, unit, (area_id,), (*series,), last_year, (*notes,))


def models_residents(results: Results, area_id: str) -> bool:
    """Whether clinic counts are evidence on the area's coverage, or are taken as they stand."""
    own, model = results.areas.at[area_id, "country_id"], results.study.settings.model
    countries = [own] if own else results.study.countries
    return all(model.for_country(country).art == "residents" for country in countries)


def _group_note(results: Results) -> list[Message]:
    if results.group.is_default:
        return []
    return [message("This chart is for both sexes at ages 15-49, whom the model is fitted to.")]


def _antenatal_note() -> Message:
    return message("Antenatal figures inform the pattern between districts, never the level.")


def _rows(table: pd.DataFrame, area_id: str) -> pd.DataFrame:
    return table[table["area_id"] == area_id]


def _wilson_interval(share: pd.Series, size: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The 95% interval of a sample proportion, which stays sound with no positives."""
    pull = Z_95**2 / size
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return centre - half, centre + half
