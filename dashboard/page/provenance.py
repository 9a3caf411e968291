"""Where an area's inputs came from, and what should make a reader careful."""

from dash import html
from dash.development.base_component import Component

from dashboard.presentation import names
from data.messages import current, message, plural
from engine.indicators.definitions import indicator
from engine.results.snapshot import Results

WARNINGS_SHOWN = 3


def warnings(results: Results, area_id: str) -> list[Component]:
    items = [html.Li(sentence) for sentence in results.warnings(area_id)]
    if not items:
        return []
    parts = [html.H3(message("Read with care")), html.Ul(items[:WARNINGS_SHOWN])]
    if rest := items[WARNINGS_SHOWN:]:
        summary = html.Summary(plural("{count} more", "{count} more", len(rest)))
        parts.append(html.Details([summary, html.Ul(rest)]))
    return [html.Div(parts, className="warnings")]


def sources(results: Results, area_id: str) -> Component:
    study, area = results.study, results.areas.loc[area_id]
    entries: dict[str, list[str]] = {
        message("Prevalence"): [_prevalence_source(area["prevalence_source"])],
        message("Treatment"): [_art_source(area["art_source"])],
    }
    observed = study.prevalence.loc[study.prevalence["area_id"] == area_id, "source"]
    if named := [name for name in observed.dropna().unique() if name]:
        entries[message("Observations")] = [", ".join(named)]
    entries[message("Calibration")] = _calibration(results, area_id)
    entries[message("Sex and age")] = [" ".join(results.group_basis(area_id))]
    entries[message("Source")] = [study.settings.source or study.settings.title]
    terms = [
        html.Div([html.Dt(name), html.Dd([html.P(line) for line in lines])])
        for name, lines in entries.items()
    ]
    return html.Div(
        [html.H3(message("What these figures rest on")), html.Dl(terms, className="sources")]
    )


def _prevalence_source(source: str) -> str:
    return {
        "district": message("Data for districts"),
        "province": message("Provincial data; none for districts"),
        "national": message("National data only"),
        "mixed": message("District data in some places, provincial or national in others"),
    }.get(source, source)


def _art_source(source: str) -> str:
    return {
        "district": message("Reports from districts"),
        "province": message("Provincial reports; none from districts"),
        "neighbours": message("Borrowed from neighbouring districts"),
        "national": message("National coverage only"),
        "mixed": message("District reports in some places, borrowed coverage in others"),
    }.get(source, source)


def _calibration(results: Results, area_id: str) -> list[str]:
    """The span of the factors over the years, for each total that the area was scaled to."""
    if results.areas.at[area_id, "area_level"] < 0:
        return [message("Each country is scaled to its own totals, where the study has them")]
    lines: list[str] = []
    for total_id, rows in results.calibration(area_id).groupby("area_id", sort=False):
        place = results.areas.at[total_id, "area_name"]
        lines.append(
            message("Scaled to the totals of {place}, with assumed bounds:", place=place)
            if rows["assumed_bounds"].any()
            else message("Scaled to the totals of {place}:", place=place)
        )
        for quantity, factors in rows.groupby("quantity", sort=False)["factor"]:
            ends = (current().number(end, ".2f") for end in (factors.min(), factors.max()))
            lines.append(f"{names.noun(indicator(quantity))} × {'–'.join(dict.fromkeys(ends))}")
    return lines or [message("None: not scaled to outside totals")]
