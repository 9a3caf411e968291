"""An indicator over the years, beside other areas and the way to the targets."""

from dataclasses import replace

import numpy as np

from dashboard.presentation import names
from dashboard.presentation.chart_data.goals import GOALS, goal_label
from dashboard.presentation.chart_data.series import (
    Series,
    TimeChart,
    from_year,
    make_series,
)
from dashboard.presentation.estimates import own_estimates, statistics
from dashboard.presentation.theme import AREA_COLOURS, CONTEXT_COLOUR, GOAL_COLOUR, Role
from dashboard.views.view import View
from data.messages import message
from engine.indicators.definitions import Indicator, indicator
from engine.results.snapshot import Results


def chosen_trend(results: Results, view: View) -> TimeChart:
    """The trend over the years that the view asks for."""
    chart = trend_chart(results, view)
    if view.since == "start":
        return chart
    recent = (from_year(each, results.study.settings.baseline_year) for each in chart.series)
    return replace(chart, series=tuple(each for each in recent if each.years.size))


def trend_chart(results: Results, view: View) -> TimeChart:
    """The trend of `view.area`. For a probability, that of the quantity it is about."""
    shown = indicator(view.indicator)
    if shown.is_probability:
        measured = indicator(shown.measures)
        shown = indicator(measured.behind) if measured.since_baseline else measured
    areas, years, settings = results.areas, results.years, results.study.settings
    ids = list(dict.fromkeys([view.area, *view.compare]))[: len(AREA_COLOURS)]
    comparing = len(ids) > 1

    series = []
    for area_id, colour in zip(ids, AREA_COLOURS, strict=False):
        values = statistics(own_estimates(results, view, area_id, shown.id))
        role: Role = "area" if area_id == view.area else "compared"
        series += make_series(_name(results, area_id, ids), role, colour, years, *values)
    if areas.at[view.area, "edited"] and not shown.is_effect:
        unchanged, label = results.baseline, message("Before the edit")
        if results.in_scenario(view.area):
            unchanged, label = results.without_scenario, message("Without the scenario")
        before = own_estimates(unchanged, view, view.area, shown.id)
        series += make_series(label, "before", CONTEXT_COLOUR, years, *statistics(before))

    # A parent's count would flatten the area's own, and tell nothing about it.
    parent = areas.at[view.area, "parent_area_id"]
    if parent and areas.at[parent, "ready"] and parent not in ids and shown.format != "count":
        ids.append(parent)
        mean, *_ = statistics(own_estimates(results, view, parent, shown.id))
        series += make_series(_name(results, parent, ids), "parent", CONTEXT_COLOUR, years, mean)

    notes = []
    if series:
        series += _goal_line(shown, years)
        if path := _goal_path(results.baseline, view, shown, comparing):
            series += path
            what = names.noun(indicator(shown.behind))
            notes.append(
                message(
                    "The target path follows the UNAIDS goals: 75% fewer {what} than in 2010 by "
                    "2020, and 90% fewer by 2030.",
                    what=what,
                )
            )
    title, unit = names.title(shown, results), names.unit(shown, results)
    if settings.project_to > settings.last_year and not (results.edits or results.scenario):
        notes.append(
            message("Projections hold treatment coverage, and transmission at its recent rate.")
        )
    return TimeChart(shown, title, unit, (*ids,), (*series,), settings.last_year, (*notes,))


def _name(results: Results, area_id: str, beside: list[str]) -> str:
    """The area's name, told apart from any namesake in the same chart."""
    areas = results.areas
    area = areas.loc[area_id]
    name = area["area_name"]
    namesakes = [other for other in beside if areas.at[other, "area_name"] == name]
    if len(namesakes) > 1:
        if areas.loc[namesakes, "area_level"].is_unique:
            name = f"{name} ({names.level_name(area['area_level'])})"
        elif area["parent_area_id"]:
            name = f"{name} ({areas.at[area['parent_area_id'], 'area_name']})"
    if results.in_scenario(area_id):
        return message("{name}, in the scenario", name=name)
    return message("{name}, edited", name=name) if area["edited"] else name


def _goal_line(shown: Indicator, years: np.ndarray) -> list[Series]:
    if shown.goal is None or shown.since_baseline:
        return []
    return make_series(goal_label(shown, shown.goal), "goal", GOAL_COLOUR, years, shown.goal)


def _goal_path(results: Results, view: View, shown: Indicator, comparing: bool) -> list[Series]:
    years, start, label = results.years, min(GOALS), message("Target path")
    fall = np.interp(years, list(GOALS), list(GOALS.values()), left=np.nan, right=np.nan)
    is_goal = shown.goal is not None and shown.since_baseline
    if is_goal and results.study.settings.baseline_year == start:
        return make_series(label, "goal", GOAL_COLOUR, years, fall)
    if not shown.has_goal_path or start not in years[:-1]:
        return []
    # The goals are set on counts, so a rate's path also falls as the population grows.
    count, value = (
        statistics(own_estimates(results, view, view.area, each))[0]
        for each in (shown.behind, shown.id)
    )
    path = (
        count[start - years[0]].item() * (1 - fall) * (value / np.where(count > 0, count, np.nan))
    )
    if comparing:
        label = message("Target path, {name}", name=results.areas.at[view.area, "area_name"])
    return make_series(label, "goal", GOAL_COLOUR, years, path)
