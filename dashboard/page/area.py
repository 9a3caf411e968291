"""The panel of the selected area. It holds every year: the timeline asks only for the rank."""

import numpy as np
import xarray as xr
from dash import html
from dash.development.base_component import Component

from dashboard.page import charts, groups, provenance
from dashboard.page.number_texts import estimate_texts
from dashboard.page.parts import (
    Children,
    aria,
    bands_note,
    chart_downloads,
    note,
    pending,
    remark,
    with_components,
)
from dashboard.page.titles import title_pattern, yearly_heading
from dashboard.page.widgets import Widget, by_year, segments, view_button
from dashboard.presentation import names
from dashboard.presentation.chart_data import (
    TimeChart,
    art_chart,
    chosen_trend,
    coverage_chart,
    fit_chart,
)
from dashboard.presentation.chart_data.inputs import models_residents
from dashboard.presentation.estimates import estimates_of, own_estimates, statistics
from dashboard.presentation.layer import areas_at, borrows_trend
from dashboard.views.view import View
from data.messages import message
from engine.indicators.definitions import INDICATORS, indicator
from engine.results.snapshot import Results

RANKED = 5


def panel(results: Results, view: View) -> Children:
    area = results.areas.loc[view.area]
    if not area["ready"]:
        failed = set(results.fitted.errors) & {area["country_id"], *results.below(view.area)}
        waiting = None if failed else pending(is_total=area["area_level"] < 0)
        return [heading(results, view), waiting, *provenance.warnings(results, view.area)]
    return [
        heading(results, view),
        _headline(results, view),
        _chart(results, view),
        *_highest(results, view),
        _key_numbers(results, view),
        *provenance.warnings(results, view.area),
        groups.who_is_affected(results, view),
        groups.cascade(results, view),
        provenance.sources(results, view.area),
    ]


def heading(results: Results, view: View) -> Component:
    """The area's name and place, and what can be done with it."""
    areas = results.areas
    area = areas.loc[view.area]
    above = [other for other in results.ancestors(view.area) if areas.at[other, "area_level"] >= 0]
    kind = names.capitalised(names.level_name(area["area_level"]))
    links = [part for other in above for part in (", ", Widget("AreaLink", area=other))][1:]
    located = message("{kind} in {places}", kind=kind, places="")
    place = with_components(located, "places", links) if above else kind
    if area["area_level"] < 0:
        countries = names.count_of(len(results.study.countries), 0)
        place = message("Total of {countries}", countries=countries)

    name: Children = [area["area_name"]]
    if area["edited"]:
        tag = message("Scenario") if results.in_scenario(view.area) else message("Edited")
        name.append(html.Span(tag, className="tag tag-edited"))
    action = None
    if view.tab == "edit":
        action = view_button(message("Back to the overview"), "button", tab="area")
    elif not area["is_leaf"] and view.area != view.within:
        action = Widget(
            "AreaLink", message("Look inside"), area=view.area, className="button icon-search"
        )
    elif area["ready"]:  # for a larger area, the tab says how to reach a district
        action = view_button(message("Edit ART"), "button icon-edit", tab="edit")
    return html.Div([html.Div([html.H2(name), html.P(place)]), action], className="area-heading")


def _headline(results: Results, view: View) -> Component:
    shown = indicator(view.indicator)
    pattern = title_pattern(shown, results, view.target)
    estimates = own_estimates(results, view, view.area)
    means, intervals = estimate_texts(shown, estimates)
    unit = names.unit_after_value(shown, results)
    units = [unit if np.isfinite(mean) else "" for mean in statistics(estimates)[0]]
    spans = [
        message("95% uncertainty interval: {interval}", interval=text) if text else ""
        for text in intervals
    ]
    return html.Div(
        [
            yearly_heading(pattern, results),
            html.P([by_year(means, "number"), " ", by_year(units, "muted")]),
            html.P(
                by_year(spans, "interval"),
                title=message(
                    "The model gives the true value a 95% chance of lying in this interval."
                ),
            ),
            html.P(Widget("Rank"), className="muted") if view.area != results.top_area else None,
            note(_borrowed(results, view)),
        ],
        className="headline",
    )


def _borrowed(results: Results, view: View) -> list[str]:
    shown = indicator(view.indicator)
    if not shown.since_baseline or not borrows_trend(results.areas.loc[[view.area]], shown).any():
        return []
    return [
        message(
            "This area has too few years of data of its own: its progress follows its country's."
        )
    ]


def _key_numbers(results: Results, view: View) -> Component:
    offered = {
        "new_infections": message("New infections"),
        "deaths": message("HIV deaths"),
        "plhiv": message("Living with HIV"),
        "art_coverage": message("On treatment"),
    }
    cells = []
    for indicator_id, name in offered.items():
        values = own_estimates(results, view, view.area, indicator_id)
        means, intervals = estimate_texts(INDICATORS[indicator_id], values)
        content = [html.Span(name), by_year(means, "number"), by_year(intervals, "muted")]
        cells.append(Widget("ViewButton", content, changes={"indicator": indicator_id}))
    pattern = message(
        "Key figures with 95% intervals, {ages}, {year}", ages=results.group.ages, year=view.year
    )
    return html.Div([yearly_heading(pattern, results), html.Div(cells, className="key-numbers")])


def _chart(results: Results, view: View) -> Component:
    if view.chart == "trend":
        chart = chosen_trend(results, view)
    else:
        chart = (fit_chart if view.chart == "fit" else art_chart)(results, view.area)
    choice = html.Div(
        segments(
            "chart",
            {
                "trend": message("Trend"),
                "fit": message("Fit to data"),
                "art": message("Treatment"),
            },
        ),
        className="segments",
        role="group",
        **aria(label=message("Chart")),
    )
    if not chart.series:
        return html.Div([choice, remark(message("There is nothing to draw for this area."))])
    parts: list[Component] = [choice]
    if view.chart == "art" and models_residents(results, view.area):
        coverage = coverage_chart(results, view.area)
        parts += [
            *_titled(coverage, "coverage-chart"),
            note(coverage.notes),
            chart_downloads("coverage"),
        ]
    return html.Div(
        [
            *parts,
            *_titled(chart, "area-chart", _since(results, view, chart)),
            _comparison(results, view) if view.chart == "trend" else None,
            note([bands_note(), *chart.notes]),
            chart_downloads(view.chart),
        ]
    )


def _since(results: Results, view: View, chart: TimeChart) -> Component | None:
    """Offered where the trend has years before the baseline to leave out."""
    settings = results.study.settings
    starts_earlier = settings.first_year < settings.baseline_year
    if view.chart != "trend" or chart.indicator.is_signed or not starts_earlier:
        return None
    label = message("Since {baseline}", baseline=settings.baseline_year)
    return Widget("ViewSwitch", parameter="since", on="baseline", off="start", label=label)


def _titled(chart: TimeChart, graph_id: str, control: Component | None = None) -> list[Component]:
    title = html.P([html.B(chart.title), f", {chart.unit}"], className="chart-title")
    top = html.Div([title, control], className="section-heading")
    return [top, charts.time_chart(chart, graph_id)]


def _comparison(results: Results, view: View) -> Component:
    chips = []
    for area_id in view.compare:
        name = results.areas.at[area_id, "area_name"]
        others = [other for other in view.compare if other != area_id]
        label = message("Remove {name} from the comparison", name=name)
        chips.append(view_button(name, "chip removable", label, compare=others))
    search = Widget("AreaSearch", label=message("Compare with another area"), purpose="compare")
    return html.Div([search, *chips], className="comparison")


def _highest(results: Results, view: View) -> list[Component]:
    """The highest of the areas inside this one, at the map's level if that is finer."""
    level = max(view.level, results.areas.at[view.area, "area_level"] + 1)
    inside = areas_at(results, view.area, level)
    if len(inside) < 2:
        return []
    ids = inside.index.tolist()
    estimates = estimates_of(results, view, ids)
    by_year = estimates.sel(statistic="mean").transpose("year", "area").to_numpy()
    highest = np.argsort(-by_year, kind="stable")[:, :RANKED]
    ranked = estimates.isel(area=xr.DataArray(highest, dims=("year", "rank")))
    ranked = ranked.transpose("year", "rank", ...)
    means, intervals = estimate_texts(indicator(view.indicator), ranked)
    known = ranked.sel(statistic="mean").notnull().to_numpy()
    rows = [
        [[ids[area], *texts] for area, is_known, *texts in zip(*in_year, strict=True) if is_known]
        for in_year in zip(highest, known, means, intervals, strict=True)
    ]
    level = int(inside["area_level"].max())
    is_chance = indicator(view.indicator).is_probability
    most_probable = (
        message("Most probable countries"),
        message("Most probable provinces"),
        message("Most probable districts"),
    )
    title = html.H3(names.by_level(level, *most_probable) if is_chance else names.highest(level))
    see_all = view_button(
        message("See all in the table"), tab="table", within=view.area, level=level
    )
    ranking = Widget("Ranking", rows=rows, within=view.area, empty=message("No estimate."))
    top = html.Div([title, see_all], className="section-heading")
    notes = [] if is_chance else [message("Where intervals overlap, the order is uncertain.")]
    if unknown := (~inside["own_data"]).sum():
        some = names.count_of(unknown, level)
        notes.append(message("In {areas} there are no local data to rank by.", areas=some))
    return [html.Div([top, ranking, note(notes)])]
