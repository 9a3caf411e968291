"""The panel of the selected area. It holds every year, so the timeline needs no server."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.page import charts, provenance
from dashboard.page.parts import Children, aria, chart_downloads, note, remark
from dashboard.page.payloads import estimate_texts
from dashboard.page.titles import marked, title_pattern
from dashboard.page.widgets import Widget, segments, view_button
from dashboard.presentation.chart_data import art_chart, fit_chart, trend_chart
from dashboard.presentation.layer import areas_at
from dashboard.views.view import View
from dashboard.words import figures
from dashboard.words import page as words
from engine.indicators.definitions import INDICATORS
from engine.results.snapshot import Results

RANKED = 5


def panel(results: Results, view: View) -> Children:
    area = results.areas.loc[view.area]
    if not area["ready"]:
        text = words.PENDING_TOTAL if area["area_level"] < 0 else words.PENDING_AREA
        failed = set(results.fitted.errors) & {area["country_id"], *results.below(view.area)}
        waiting = None if failed else remark(text, title=words.PENDING)
        return [heading(results, view), waiting, *provenance.warnings(results, view.area)]
    return [
        heading(results, view),
        _headline(results, view),
        _chart(results, view),
        *_highest(results, view),
        _key_figures(results, view),
        *provenance.warnings(results, view.area),
        provenance.sources(results, view.area),
    ]


def heading(results: Results, view: View) -> Component:
    """The area's name and place, and what can be done with it."""
    areas = results.areas
    area = areas.loc[view.area]
    above = [other for other in results.ancestors(view.area) if areas.at[other, "area_level"] >= 0]
    kind = figures.level_name(area["area_level"]).capitalize()
    place: Children = [words.KIND_IN.format(kind=kind) + " " if above else kind]
    for index, other in enumerate(above):
        place += [", "] * bool(index) + [Widget("AreaLink", area=other)]
    if area["area_level"] < 0:
        countries = figures.count_of(len(results.study.countries), 0)
        place = words.WHOLE_STUDY.format(countries=countries)

    name: Children = [area["area_name"]]
    if area["edited"]:
        name.append(html.Span(words.BROWSER["edited"], className="tag tag-edited"))
    action = None
    if view.tab == "edit":
        action = view_button(words.BACK_TO_OVERVIEW, "button", tab="area")
    elif not area["is_leaf"] and view.area != view.within:
        action = Widget("AreaLink", words.ZOOM_IN, area=view.area, className="button icon-search")
    elif area["ready"]:  # for a larger area, the tab says how to reach a district
        action = view_button(words.EDIT_ART, "button icon-edit", tab="edit")
    return html.Div([html.Div([html.H2(name), html.P(place)]), action], className="area-heading")


def _by_year(texts: Children, class_name: str | None = None) -> Widget:
    return Widget("ByYear", texts=list(texts), className=class_name)


def _headline(results: Results, view: View) -> Component:
    shown, settings = INDICATORS[view.indicator], results.study.settings
    pattern = title_pattern(shown, settings, view.target)
    means, intervals = estimate_texts(shown, results.values(shown.id, [view.area], view.target)[0])
    titles = [marked(pattern, settings, year) for year in results.years]
    unit = figures.unit(shown).removeprefix("% ")
    units = ["" if mean == figures.NO_ESTIMATE else unit for mean in means]
    spans = [words.INTERVAL.format(interval=text) if text else "" for text in intervals]
    return html.Div(
        [
            html.H3(_by_year(titles)),
            html.P([_by_year(means, "figure"), " ", _by_year(units, "muted")]),
            html.P(_by_year(spans, "interval"), title=words.INTERVAL_EXPLAINED),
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
    means = results.values(view.indicator, peers, view.target)[..., 0]
    own = means[peers.index(view.area)]
    place = results.areas.at[among, "area_name"]
    return [
        words.RANK.format(
            rank=higher + 1, count=figures.count_of(known, area["area_level"]), place=place
        )
        if np.isfinite(value)
        else ""
        for value, higher, known in zip(
            own, (means > own).sum(0), np.isfinite(means).sum(0).tolist(), strict=True
        )
    ]


def _key_figures(results: Results, view: View) -> Component:
    cells = []
    for indicator_id, name in words.KEY_FIGURES.items():
        values = results.values(indicator_id, [view.area])[0]
        means, intervals = estimate_texts(INDICATORS[indicator_id], values)
        content = [html.Span(name), _by_year(means, "figure"), _by_year(intervals, "muted")]
        cells.append(Widget("ViewButton", content, changes={"indicator": indicator_id}))
    titles = [marked(words.KEY_FIGURES_IN, results.study.settings, year) for year in results.years]
    return html.Div([html.H3(_by_year(titles)), html.Div(cells, className="key-figures")])


def _chart(results: Results, view: View) -> Component:
    if view.chart == "trend":
        chart = trend_chart(results, view)
    else:
        chart = (fit_chart if view.chart == "fit" else art_chart)(results, view.area)
    choice = html.Div(
        segments("chart", words.CHARTS),
        className="segments",
        role="group",
        **aria(label=words.CHART),
    )
    if not chart.series:
        return html.Div([choice, remark(words.NO_SERIES)])
    return html.Div(
        [
            choice,
            html.P([html.B(chart.title), f", {chart.unit}"], className="chart-title"),
            charts.time_chart(chart, "area-chart"),
            _comparison(results, view) if view.chart == "trend" else None,
            note([words.BANDS, *chart.notes]),
            chart_downloads(view.chart),
        ]
    )


def _comparison(results: Results, view: View) -> Component:
    chips = []
    for area_id in view.compare:
        name = results.areas.at[area_id, "area_name"]
        others = [other for other in view.compare if other != area_id]
        label = words.STOP_COMPARING.format(name=name)
        chips.append(view_button(name, "chip removable", label, compare=others))
    search = Widget("AreaSearch", label=words.COMPARE, purpose="compare")
    return html.Div([search, *chips], className="comparison")


def _highest(results: Results, view: View) -> list[Component]:
    """The highest of the areas inside this one, at the map's level if that is finer."""
    level = max(view.level, results.areas.at[view.area, "area_level"] + 1)
    inside = areas_at(results, view.area, level)
    if len(inside) < 2:
        return []
    ids = inside.index.tolist()
    values = results.values(view.indicator, ids, view.target)
    highest = np.argsort(-values[..., 0].T, kind="stable")[:, :RANKED]  # [year, rank]
    estimates = values[highest, np.arange(len(highest))[:, None]]
    means, intervals = estimate_texts(INDICATORS[view.indicator], estimates)
    rows = [
        [
            [ids[area], mean, interval]
            for area, mean, interval in zip(*in_year, strict=True)
            if mean != figures.NO_ESTIMATE
        ]
        for in_year in zip(highest, means, intervals, strict=True)
    ]
    level = int(inside["area_level"].max())
    is_chance = INDICATORS[view.indicator].format == "probability"
    pattern = words.MOST_PROBABLE if is_chance else words.HIGHEST
    title = html.H3(pattern.format(areas=figures.level_name(level, True)))
    see_all = view_button(words.SEE_ALL, tab="table", within=view.area, level=level)
    ranking = Widget("Ranking", rows=rows, within=view.area, empty=f"{figures.NO_ESTIMATE}.")
    top = html.Div([title, see_all], className="section-heading")
    return [html.Div([top, ranking, None if is_chance else note([words.HIGHEST_NOTE])])]
