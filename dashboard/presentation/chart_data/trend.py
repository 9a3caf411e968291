"""An indicator over the years, beside other areas and the way to the targets."""

import numpy as np

from dashboard.presentation.chart_data.series import (
    AREA_COLOURS,
    CONTEXT_COLOUR,
    TARGET_COLOUR,
    Role,
    Series,
    TimeChart,
    make_series,
)
from dashboard.presentation.chart_data.targets import COUNT_BEHIND, GOALS
from dashboard.views.view import View
from dashboard.words import figures as words
from engine.indicators.definitions import IPR_TARGET, Indicator, indicator
from engine.results.snapshot import Results

_WITH_PATH = ("new_infections", "deaths", "incidence", "mortality", "incidence_uninfected")
_WITH_GOALS = ("infections_reduction", "deaths_reduction")


def trend_chart(results: Results, view: View) -> TimeChart:
    """The trend of `view.area`. For a probability, that of the quantity it is about."""
    shown = indicator(view.indicator)
    if shown.format == "probability":
        shown = indicator("ipr" if shown.id == "p_ipr_target" else COUNT_BEHIND[shown.id])
    areas, years, settings = results.areas, results.years, results.study.settings
    ids = list(dict.fromkeys([view.area, *view.compare]))[: len(AREA_COLOURS)]
    comparing = len(ids) > 1

    series = []
    for area_id, values, colour in zip(
        ids, results.values(shown.id, ids), AREA_COLOURS, strict=False
    ):
        role: Role = "area" if area_id == view.area else "compared"
        series += make_series(_name(results, area_id, ids), role, colour, years, *values.T)
    if areas.at[view.area, "edited"]:
        before = results.baseline.values(shown.id, [view.area])[0]
        series += make_series(words.BEFORE_EDIT, "before", CONTEXT_COLOUR, years, *before.T)

    # A parent's count would flatten the area's own, and tell nothing about it.
    parent = areas.at[view.area, "parent_area_id"]
    if parent and areas.at[parent, "ready"] and parent not in ids and shown.format != "count":
        ids.append(parent)
        mean = results.values(shown.id, [parent])[0, :, 0]
        series += make_series(_name(results, parent, ids), "parent", CONTEXT_COLOUR, years, mean)

    notes = []
    if series:
        target = _target(results.baseline, shown, view.area, comparing)
        series += target
        if target and shown.id != "ipr":
            what = words.QUANTITIES[COUNT_BEHIND[shown.id]]
            notes.append(words.TARGET_PATH_NOTE.format(what=what))
    title, unit = words.label(shown, settings), words.unit(shown)
    if settings.project_to > settings.last_year and not results.edits:
        notes.append(words.PROJECTION_NOTE)
    return TimeChart(shown, title, unit, (*ids,), (*series,), settings.last_year, (*notes,))


def _name(results: Results, area_id: str, beside: list[str]) -> str:
    """The area's name, told apart from any namesake in the same chart."""
    areas = results.areas
    area = areas.loc[area_id]
    name = area["area_name"]
    namesakes = areas.loc[beside].loc[lambda others: others["area_name"] == name]
    if len(namesakes) > 1:
        if namesakes["area_level"].is_unique:
            name = f"{name} ({words.level_name(area['area_level'])})"
        elif area["parent_area_id"]:
            name = f"{name} ({areas.at[area['parent_area_id'], 'area_name']})"
    return words.AFTER_EDIT.format(name=name) if area["edited"] else name


def _target(results: Results, shown: Indicator, area_id: str, comparing: bool) -> list[Series]:
    years = results.years
    if shown.id == "ipr":
        return make_series(words.IPR_LINE, "target", TARGET_COLOUR, years, IPR_TARGET)
    start = min(GOALS)
    fall = np.interp(years, list(GOALS), list(GOALS.values()), left=np.nan, right=np.nan)
    if shown.id in _WITH_GOALS and results.study.settings.baseline_year == start:
        return make_series(words.TARGET_PATH, "target", TARGET_COLOUR, years, fall)
    if shown.id not in _WITH_PATH or start not in years[:-1]:
        return []
    # The goals are set on counts, so a rate's path also falls as the population grows.
    count = results.values(COUNT_BEHIND[shown.id], [area_id])[0, :, 0]
    value = results.values(shown.id, [area_id])[0, :, 0]
    per_person = np.divide(value, count, out=np.full_like(value, np.nan), where=count > 0)
    path = count[start - years[0]] * (1 - fall) * per_person
    name = results.areas.at[area_id, "area_name"]
    label = words.TARGET_PATH_OF.format(name=name) if comparing else words.TARGET_PATH
    return make_series(label, "target", TARGET_COLOUR, years, path)
