"""What the page's scripts are sent, as plain data ready for JSON."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from dashboard.page.browser_words import browser_words
from dashboard.page.geometry import geometry_key, label_places
from dashboard.page.number_texts import coded_texts, estimate_texts
from dashboard.page.titles import title_pattern
from dashboard.presentation import formats, names, phrases
from dashboard.presentation.estimates import estimates_of, statistics
from dashboard.presentation.layer import areas_at, borrows_trend, map_layer
from dashboard.presentation.ranks import range_text, ranks
from dashboard.presentation.scales import NO_ESTIMATE_COLOUR
from dashboard.views.refit_queue import Source
from dashboard.views.url import declarations
from dashboard.views.view import MAX_COMPARED, View, levels_below, needed_for
from data.formats.names import fold
from data.messages import Message, in_words, joined, message, speaking
from data.messages.language import ENGLISH
from engine.indicators.definitions import INDICATORS, Indicator, indicator
from engine.indicators.effects import EFFECTS
from engine.results.snapshot import Results
from engine.running.run import Progress

Payload = dict[str, Any]


def probabilities() -> list[str]:
    return [row.id for row in INDICATORS.values() if row.is_probability]


def study_payload(results: Results) -> Payload:
    """What stays the same for as long as the study does."""
    settings, levels = results.study.settings, levels_below(results, results.top_area)
    areas = results.areas[["area_name", "area_level", "parent_area_id"]]
    with speaking(ENGLISH):  # so that a search finds a country under either name
        given = results.areas["area_name"].to_dict()
    return {
        "key": geometry_key(results.study),
        "areas": [
            [area_id, name, level, parent, fold(given[area_id]).replace(" ", "")]
            for area_id, name, level, parent in areas.itertuples()
        ],
        "levels": [[level, names.capitalised(names.level_name(level, True))] for level in levels],
        "kinds": {level: names.capitalised(names.level_name(level)) for level in levels},
        "firstYear": int(results.years[0]),
        "lastYear": settings.last_year,
        "yearCount": len(results.years),
        "simulated": settings.simulated,
        "parameters": declarations(results),
        "mostCompared": MAX_COMPARED,
        "probabilities": probabilities(),
        "goals": {
            row.id: row.id if row.is_probability else row.probability
            for row in (INDICATORS | EFFECTS).values()
        },
        "effects": {effect_id: needed_for(effect_id) for effect_id in EFFECTS},
        "words": browser_words(),
    }


def progress_payload(source: Source) -> Payload:
    # Progress first: a fit that ends between the two reads is then polled once more.
    progress, results = source.progress, source.results
    return {
        "study": geometry_key(results.study),
        "version": results.version,
        "finished": progress.finished,
        "error": progress.error and in_words(progress.error),
        "done": progress.done,
        "total": progress.total,
        "text": progress_text(progress),
    }


def progress_text(progress: Progress) -> str:
    parts = [
        message(
            "Estimating: {countries_done} of {countries}, {done:,} of {districts}.",
            countries_done=progress.countries_done,
            countries=names.count_of(progress.countries_total, 0),
            done=progress.done,
            districts=names.count_of(progress.total, 2),
        )
    ]
    if progress.seconds_left is not None:
        minutes = math.ceil(progress.seconds_left / 60)
        parts.append(
            message("About {minutes} min left.", minutes=minutes)
            if minutes > 1
            else message("Under a minute left.")
        )
    return joined([*parts, message("Countries appear on the map as they finish.")])


def layer_payload(results: Results, view: View) -> Payload:
    """The map in every year. `classes` index `swatches`, by area and then year."""
    layer, settings = map_layer(results, view), results.study.settings
    shown, ids = layer.indicator, np.array(layer.ids, object)
    outline = areas_at(results, view.within, 0).index
    areas, place = results.areas.loc[layer.ids], results.areas.at[view.within, "area_name"]
    if len(ids) > 1:
        kinds = names.capitalised(names.level_name(layer.level, True))
        place = message("{areas} of {place}", areas=kinds, place=place)
    subtitle = [f"{place}.", names.explanation(shown, results, view.target)]
    if results.group.age == "15plus":  # which a reader might take for everyone
        subtitle.append(phrases.no_children())
    return {
        "baseline": results.baseline.version,
        "ids": layer.ids,
        "bounds": results.study.areas.geometry.loc[outline].total_bounds.tolist(),
        "places": label_places(results.study, layer.ids),
        "title": title_pattern(shown, results, view.target),
        "subtitle": " ".join(subtitle),
        "notes": [*layer.notes, *_coarse_data_notes(areas, layer.level)],
        "caveats": _caveats(areas, shown),
        "unit": names.capitalised(layer.unit),
        "plainUnit": names.unit(shown, results),
        "startsIn": settings.baseline_year + 1 if shown.since_baseline else int(results.years[0]),
        "swatches": [
            {"colour": colour, "label": label}
            for colour, label in zip(layer.scale.colours, layer.scale.labels, strict=True)
        ],
        "noEstimate": {"colour": NO_ESTIMATE_COLOUR, "label": phrases.no_estimate()},
        "inScenario": results.in_scenario(view.within),
        "hatched": ids[layer.hatched].tolist(),
        "edited": ids[layer.edited].tolist(),
        "classes": layer.scale.classify(layer.values.transpose("area", "year")).ravel().tolist(),
    }


def tooltips_payload(results: Results, view: View) -> Payload:
    """The tooltips of that map. `codes` index `texts`, by area, year, then mean and bounds."""
    ids = areas_at(results, view.within, view.level).index
    estimates = estimates_of(results, view, ids).transpose("area", "year", ...)
    texts, codes = coded_texts(indicator(view.indicator), estimates)
    return {"texts": texts, "codes": codes.ravel().tolist()}


def _coarse_data(areas: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Which areas had no prevalence data but their province's, and which their country's."""
    source, level = areas["prevalence_source"], areas["area_level"]
    return (source == "province") & (level > 1), (source == "national") & (level > 0)


def _coarse_data_notes(areas: pd.DataFrame, level: int) -> list[Message]:
    provincial, national = (rows.sum() for rows in _coarse_data(areas))
    notes = []
    if provincial:
        some = names.count_of(provincial, level)
        notes.append(message("Prevalence rests on provincial data only in {areas}.", areas=some))
    if national:
        some = names.count_of(national, level)
        notes.append(message("Prevalence rests on national data only in {areas}.", areas=some))
    return notes


def _caveats(areas: pd.DataFrame, shown: Indicator) -> dict[str, list[str]]:
    """The ids of the areas that lack data of their own, or did not converge."""
    provincial, national = _coarse_data(areas)
    applies = {
        message("Provincial data only"): provincial,
        message("National data only"): national,
        message("Follows its country's trend"): borrows_trend(areas, shown),
        message("Fit did not converge"): areas["ready"] & ~areas["converged"],
    }
    return {str(text): areas.index[rows].tolist() for text, rows in applies.items() if rows.any()}


def table_payload(results: Results, view: View) -> Payload:
    """The map's areas in the year on view, highest first. Numbers are in the units displayed."""
    shown, areas = indicator(view.indicator), areas_at(results, view.within, view.level)
    ids = areas.index.tolist()
    estimates = estimates_of(results, view, ids).sel(year=view.year)
    mean, lower, upper = statistics(estimates.astype(float) * formats.display_factor(shown))
    rows = pd.DataFrame({"id": ids, "mean": mean, "width": upper - lower})
    ranked = ranks(results, view, ids).reset_index()
    rows["rank"] = ranked["rank"]
    rows["rankRange"] = list(map(range_text, ranked["lower"], ranked["upper"]))
    rows["meanText"], rows["widthText"] = estimate_texts(shown, estimates)
    caveats = [(text, set(some)) for text, some in _caveats(areas, shown).items()]
    rows["caveat"] = ["; ".join(text for text, some in caveats if i in some) for i in ids]
    rows["edited"] = (results.without_scenario.areas.loc[ids, "edited"] != "").to_numpy()
    return {
        "rows": json.loads(
            rows.sort_values("mean", ascending=False, kind="stable").to_json(orient="records")
        )
    }
