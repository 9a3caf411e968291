"""An edit's totals and goals, before and after, as tables."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from dashboard.editor.effect import QUANTITIES, Comparison, Effect, Goal, Total
from dashboard.presentation import formats
from data.messages import Message, message
from engine.indicators.definitions import INDICATORS

_PEOPLE, _PROBABILITY = INDICATORS["deaths"], INDICATORS["p_deaths_target"]
CHANGE = replace(_PEOPLE, since_baseline=True)


def quantity_names() -> dict[str, Message]:
    return {
        "new_infections": message("New infections"),
        "deaths": message("HIV deaths"),
    }


def periods_table(effect: Effect, last_year: int) -> Component:
    def row(years: range, comparison: Comparison) -> Component:
        kind = message("projection") if years[0] > last_year else ""
        before, after, change = comparison
        parts = total_parts(before), total_parts(after), change_parts(change)
        cells = [html.Td([number, html.Small(interval)]) for number, interval in parts]
        return html.Tr([html.Th([years_text(years), html.Small(kind)], scope="row"), *cells])

    bodies = [
        html.Tbody(
            [
                _headings(name, message("Before"), message("After"), message("Change")),
                *(row(years, effect.totals[quantity, years]) for years in effect.periods),
            ]
        )
        for quantity, name in quantity_names().items()
    ]
    return html.Table(
        [html.Caption(message("Before and after, with 95% intervals")), *bodies],
        className="before-after periods",
    )


def goals_table(goals: tuple[Goal, ...], baseline_year: int) -> Component | None:
    def cell(before: float, after: float) -> Component:
        old, new = (formats.format_value(_PROBABILITY, chance) for chance in (before, after))
        return html.Td([f"{old} → ", new if new == old else html.B(new)])

    rows = [
        html.Tr(
            [
                html.Th(
                    message("{fall:.0%} by {year}", fall=goal.fall, year=goal.year), scope="row"
                ),
                *(cell(*goal.chances[quantity]) for quantity in QUANTITIES),
            ]
        )
        for goal in goals
    ]
    top = _headings(
        message("Fall since {baseline}", baseline=baseline_year), *quantity_names().values()
    )
    parts = [
        html.Caption(message("Probability of meeting the goals, before → after")),
        html.Tbody([top, *rows]),
    ]
    return html.Table(parts, className="before-after goals") if rows else None


def _headings(*names: str) -> Component:
    return html.Tr([html.Th(name, scope="col") for name in names])


def total_parts(total: Total) -> tuple[str, str]:
    return formats.format_parts(_PEOPLE, *total)


def change_parts(change: Total) -> tuple[str, str]:
    number, interval = formats.format_parts(CHANGE, *change)
    if not interval:  # two digits, as the rest is the sampler's noise
        number = formats.format_value(CHANGE, float(f"{change.mean:.2g}"), digits=0)
    return f"+{number}" if change.mean > 0 and number != "0" else number, interval


def years_text(years: range) -> str:
    return f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])
