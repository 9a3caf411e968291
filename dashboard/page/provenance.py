"""Where an area's inputs came from, and what should make a reader careful."""

from dash import html
from dash.development.base_component import Component

from dashboard.words import figures
from dashboard.words import page as words
from engine.results.snapshot import Results

WARNINGS_SHOWN = 3


def warnings(results: Results, area_id: str) -> list[Component]:
    items = [html.Li(sentence) for sentence in results.warnings(area_id)]
    if not items:
        return []
    parts = [html.H3(words.WARNINGS), html.Ul(items[:WARNINGS_SHOWN])]
    if rest := items[WARNINGS_SHOWN:]:
        summary = html.Summary(words.MORE_WARNINGS.format(count=len(rest)))
        parts.append(html.Details([summary, html.Ul(rest)]))
    return [html.Div(parts, className="warnings")]


def sources(results: Results, area_id: str) -> Component:
    study, area = results.study, results.areas.loc[area_id]
    entries = {
        name: [words.INPUT_SOURCES[column].get(area[column], area[column])]
        for column, name in words.INPUT_NAMES.items()
    }
    observed = study.prevalence.loc[study.prevalence["area_id"] == area_id, "source"]
    if named := [name for name in observed.dropna().unique() if name]:
        entries[words.OBSERVED_IN] = [", ".join(named)]
    entries[words.CALIBRATION] = _calibration(results, area_id)
    entries[words.SOURCE] = [study.settings.source or study.settings.title]
    terms = [
        html.Div([html.Dt(name), html.Dd([html.P(line) for line in lines])])
        for name, lines in entries.items()
    ]
    return html.Div([html.H3(words.SOURCES), html.Dl(terms, className="sources")])


def _calibration(results: Results, area_id: str) -> list[str]:
    """The span of the factors over the years, for each total that the area was scaled to."""
    if results.areas.at[area_id, "area_level"] < 0:
        return [words.CALIBRATION_BELOW]
    lines = []
    for total_id, rows in results.calibration(area_id).groupby("area_id", sort=False):
        assumed = words.CALIBRATION_ASSUMED if rows["assumed_bounds"].any() else ""
        place = results.areas.at[total_id, "area_name"]
        lines.append(words.CALIBRATED_TO.format(place=place, assumed=assumed))
        for quantity, factors in rows.groupby("quantity", sort=False)["factor"]:
            ends = "–".join(dict.fromkeys(f"{end:.2f}" for end in (factors.min(), factors.max())))
            name = figures.QUANTITIES[quantity]
            lines.append(words.CALIBRATION_FACTORS.format(quantity=name, factors=ends))
    return lines or [words.NOT_CALIBRATED]
