"""What a scenario does to the selected area, beside any others that are kept."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.editor.effect import goals_of
from dashboard.editor.tables import goals_table
from dashboard.page import charts
from dashboard.page.parts import Children, bands_note, note, pending
from dashboard.page.widgets import Widget, view_button
from dashboard.presentation import names
from dashboard.presentation.layer import areas_at
from dashboard.scenarios import allocation_panel, figures, parts, wording
from dashboard.views.scenario_codes import encode_scenario
from dashboard.views.scenario_parameters import MOST_SIDE_BY_SIDE
from dashboard.views.scenario_queue import under_scenario
from dashboard.views.view import View
from data.messages import in_words, joined, message
from engine.indicators.effects import EFFECTS
from engine.results.rules import Scenario
from engine.results.snapshot import Results

RANKED = 5


def panel(results: Results, view: View) -> Children:
    if view.question == "allocation":
        return allocation_panel.panel(results, view)
    if not results.areas.at[view.area, "ready"]:
        return pending(is_total=results.areas.at[view.area, "area_level"] < 0)
    if not view.scenario:
        hint = message(
            "Add a rule to see how infections and deaths would change in every district. Several "
            "rules can be combined."
        )
        return [note([hint]), _side_by_side(results, view)]
    headline = html.P(wording.headline(results, view.area), className="verdict")
    if not results.in_scenario(view.area):
        return [_rules(results, view), headline, _side_by_side(results, view)]
    last_year = results.study.settings.last_year  # no scenario moves a goal that is past
    goals = tuple(goal for goal in goals_of(results, view.area) if goal.year > last_year)
    return [
        _rules(results, view),
        html.Div([headline, note([message("A projection, with 95% intervals in brackets.")])]),
        parts.cautions(wording.cautions(results, view.area)),
        _map_choices(results, view),
        *_trends(results, view),
        _hardest_hit(results, view),
        goals_table(goals, results.study.settings.baseline_year),
        _side_by_side(results, view),
        parts.assumed(wording.assumptions(results, view.area)),
        parts.downloads(
            {
                "scenario-brief": (message("Scenario brief"), message("One page.")),
                "scenario-effect": (message("Before and after"), message("Totals for each area.")),
                "scenario": (
                    message("The scenario's estimates"),
                    message("Every indicator and year, for each area."),
                ),
            }
        ),
    ]


def _described(results: Results, scenario: Scenario) -> list[str]:
    return [rule.describe(results.fitted.tree.name.__getitem__) for rule in scenario]


def _rules(results: Results, view: View) -> Component:
    codes = encode_scenario(view.scenario)
    chips = [
        view_button(
            text,
            "chip removable",
            message("Remove the rule: {rule}", rule=text),
            scenario=codes[:at] + codes[at + 1 :],
        )
        for at, text in enumerate(_described(results, view.scenario))
    ]
    return html.Div(chips, className="rules")


def _map_choices(results: Results, view: View) -> Component:
    word = figures.leading_effect(results, view.area).rpartition("_")[2]
    year, rows = results.study.settings.project_to, []
    for goal, name in (("infections", message("Infections")), ("deaths", message("Deaths"))):
        choices = {
            f"{goal}_{word}": message("Number"),
            f"{goal}_{word}_rate": message("Rate"),
            f"{goal}_goal_change": message("2030 goal"),
        }
        buttons = [
            Widget(
                "ViewButton",
                text,
                changes={"indicator": shown, "year": year},
                toggle=True,
                label=in_words(EFFECTS[shown].label),
            )
            for shown, text in choices.items()
        ]
        rows += [html.Span(name), html.Div(buttons, className="segments")]
    return html.Div([html.H3(message("On the map")), html.Div(rows, className="map-choices")])


def _trends(results: Results, view: View) -> list[Component]:
    return [
        html.Div(
            [
                html.P([html.B(chart.title), f", {chart.unit}"], className="chart-title"),
                charts.time_chart(chart, f"scenario-{chart.indicator.id}", 160),
                note([bands_note()] if at else []),
            ]
        )
        for at, chart in enumerate(figures.trends(results, view))
    ]


def _hardest_hit(results: Results, view: View) -> Component | None:
    ids = list(filter(results.in_scenario, areas_at(results, view.area, 2).index))
    if len(ids) < 2:
        return None
    leading = figures.leading_effect(results, view.area)
    shown = EFFECTS[leading], EFFECTS[f"{leading}_rate"]
    counts, rates = (results.estimates(each.id, ids).to_numpy()[:, -1] for each in shown)
    rows = [
        [
            Widget("AreaLink", area=ids[at]),
            *map(parts.estimate, shown, (counts[at], rates[at])),
        ]
        for at in np.argsort(-counts[:, 0], kind="stable")[:RANKED]
    ]
    title = (
        message("Districts hit hardest")
        if leading == "deaths_added"
        else message("Districts that gain most")
    )
    heads = [names.capitalised(names.level_name(2)), in_words(shown[0].label)]
    table = parts.table(title, [*heads, message("Per 100,000")], rows)
    return html.Div([table, note([message("Where intervals overlap, the order is uncertain.")])])


def _side_by_side(results: Results, view: View) -> Component | None:
    def code(scenario: Scenario) -> str:
        return ",".join(encode_scenario(scenario))

    rows, kept = [], [other for other in view.versus if other != view.scenario]
    for scenario in filter(None, [*kept, view.scenario] if kept else []):
        found = under_scenario(results, scenario)
        name: Children = [joined(_described(results, scenario))]
        if scenario == view.scenario:
            name.append(html.Small(message("On the map")))
        else:
            others = [code(other) for other in kept if other != scenario]
            swapped = [*others, code(view.scenario)] if view.scenario else others
            show = view_button(message("Show"), scenario=encode_scenario(scenario), versus=swapped)
            name.append(html.Small([show, " · ", view_button(message("Remove"), versus=others)]))
        totals = (wording.added(found, view.area, goal) for goal in ("infections", "deaths"))
        rows.append([name, *(parts.estimate(wording.PEOPLE, total) for total in totals)])
    heads = [
        results.areas.at[view.area, "area_name"],
        *(in_words(EFFECTS[each].label) for each in ("infections_added", "deaths_added")),
    ]
    title = message("Side by side, {years}", years=wording.years(results))
    content: Children = [parts.table(title, heads, rows)] if rows else []
    if view.scenario and len(kept) < MOST_SIDE_BY_SIDE - 1:
        versus = [*map(code, kept), code(view.scenario)]
        text = message("Keep this one, and compare another")
        content.append(view_button(text, "button", scenario=[], versus=versus))
    return html.Div(content, className="side-by-side") if content else None
