"""The panel of the selected area. It holds every year, so the timeline needs no server."""

import numpy as np
import xarray as xr
from dash import html
from dash.development.base_component import Component

from dashboard.page import charts, provenance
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
from dashboard.page.titles import marked, title_pattern
from dashboard.page.widgets import Widget, segments, view_button
from dashboard.presentation import names
from dashboard.presentation.chart_data import art_chart, fit_chart, trend_chart
from dashboard.presentation.estimates import estimates_of, means_of
from dashboard.presentation.layer import areas_at
from dashboard.views.view import View
from data.messages import message
from engine.indicators.definitions import INDICATORS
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
        name.append(html.Span(message("Edited"), className="tag tag-edited"))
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


def _by_year(texts: Children, class_name: str | None = None) -> Widget:
    return Widget("ByYear", texts=list(texts), className=class_name)


def _headline(results: Results, view: View) -> Component:
    shown, settings = INDICATORS[view.indicator], results.study.settings
    pattern = title_pattern(shown, settings, view.target)
    estimates = estimates_of(results, view, [view.area]).sel(area=view.area)
    means, intervals = estimate_texts(shown, estimates)
    titles = [marked(pattern, settings, year) for year in results.years]
    unit = names.unit_after_value(shown)
    units = [unit if np.isfinite(mean) else "" for mean in estimates.sel(statistic="mean").values]
    spans = [
        message("95% uncertainty interval: {interval}", interval=text) if text else ""
        for text in intervals
    ]
    return html.Div(
        [
            html.H3(_by_year(titles)),
            html.P([_by_year(means, "number"), " ", _by_year(units, "muted")]),
            html.P(
                _by_year(spans, "interval"),
                title=message(
                    "The model gives the true value a 95% chance of lying in this interval."
                ),
            ),
            html.P(_by_year(_ranks(results, view), "muted")),
        ],
        className="headline",
    )


def _ranks(results: Results, view: View) -> list[str]:
    """The area's place in each year among its like: in its country, or among countries."""
    area = results.areas.loc[view.area]
    among = area["country_id"] if area["area_level"] > 0 else results.top_area
    peers = areas_at(results, among, area["area_level"]).index.tolist()
    if view.area not in peers or len(peers) < 2:
        return [""] * len(results.years)
    means = means_of(results, view, peers)
    own = means.sel(area=view.area)
    higher, known = (means > own).sum("area"), means.count("area")
    place = results.areas.at[among, "area_name"]
    return [
        message(
            "Ranks {rank:,} of {areas} in {place}, from the highest",
            rank=above + 1,
            areas=names.count_of(total, area["area_level"]),
            place=place,
        )
        if np.isfinite(value)
        else ""
        for value, above, total in zip(own.values, higher.values, known.values, strict=True)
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
        values = estimates_of(results, view, [view.area], indicator_id).sel(area=view.area)
        means, intervals = estimate_texts(INDICATORS[indicator_id], values)
        content = [html.Span(name), _by_year(means, "number"), _by_year(intervals, "muted")]
        cells.append(Widget("ViewButton", content, changes={"indicator": indicator_id}))
    pattern = message("Key figures with 95% intervals, {year}", year=view.year)
    titles = [marked(pattern, results.study.settings, year) for year in results.years]
    return html.Div([html.H3(_by_year(titles)), html.Div(cells, className="key-numbers")])


def _chart(results: Results, view: View) -> Component:
    if view.chart == "trend":
        chart = trend_chart(results, view)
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
    return html.Div(
        [
            choice,
            html.P([html.B(chart.title), f", {chart.unit}"], className="chart-title"),
            charts.time_chart(chart, "area-chart"),
            _comparison(results, view) if view.chart == "trend" else None,
            note([bands_note(), *chart.notes]),
            chart_downloads(view.chart),
        ]
    )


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
    means, intervals = estimate_texts(INDICATORS[view.indicator], ranked)
    known = ranked.sel(statistic="mean").notnull().to_numpy()
    rows = [
        [[ids[area], *texts] for area, is_known, *texts in zip(*in_year, strict=True) if is_known]
        for in_year in zip(highest, known, means, intervals, strict=True)
    ]
    level = int(inside["area_level"].max())
    is_chance = INDICATORS[view.indicator].is_probability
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
    return [
        html.Div(
            [
                top,
                ranking,
                None
                if is_chance
                else note([message("Where intervals overlap, the order is uncertain.")]),
            ]
        )
    ]
