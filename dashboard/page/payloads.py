"""What the page's scripts are sent, as plain data ready for JSON."""

import json
import math
from functools import lru_cache
from typing import Any

import pandas as pd

from dashboard.page.browser_words import browser_words
from dashboard.page.geometry import geometry_key
from dashboard.page.number_texts import estimate_texts
from dashboard.presentation import formats, names
from dashboard.presentation.backdrop import neighbour_names
from dashboard.presentation.caveats import caveats
from dashboard.presentation.estimates import estimates_of, statistics
from dashboard.presentation.layer import areas_at
from dashboard.presentation.ranks import range_text, ranks
from dashboard.views.refit_queue import Source
from dashboard.views.url import declarations
from dashboard.views.view import MAX_COMPARED, View, levels_below, needed_for
from data.formats.names import fold
from data.messages import in_words, joined, message
from engine.indicators.definitions import INDICATORS, indicator
from engine.indicators.effects import EFFECTS
from engine.inputs.tree import Tree
from engine.results.snapshot import Results
from engine.running.run import Progress

Payload = dict[str, Any]


def probabilities() -> list[str]:
    return [row.id for row in INDICATORS.values() if row.is_probability]


def study_payload(results: Results) -> Payload:
    """What stays the same for as long as the study does."""
    settings, levels = results.study.settings, levels_below(results, results.top_area)
    areas = results.areas.reset_index()
    columns = (
        areas[name].tolist() for name in ("area_id", "area_name", "area_level", "parent_area_id")
    )
    # Of the names as given, so that a search finds a country under either.
    spellings = _folded(results.fitted.tree)
    return {
        "key": geometry_key(results.study),
        "areas": [
            [area_id, name, level, parent, folded]
            for area_id, name, level, parent, folded in zip(*columns, spellings, strict=True)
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
        "neighbours": neighbour_names(),
        "words": browser_words(),
    }


@lru_cache(maxsize=5)  # a server holds several studies
def _folded(tree: Tree) -> list[str]:
    return [fold(tree.name[area_id]).replace(" ", "") for area_id in tree.order]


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
    applying = [(text, set(some)) for text, some in caveats(areas, shown).items()]
    rows["caveat"] = ["; ".join(text for text, some in applying if i in some) for i in ids]
    rows["edited"] = (results.without_scenario.areas.loc[ids, "edited"] != "").to_numpy()
    return {
        "rows": json.loads(
            rows.sort_values("mean", ascending=False, kind="stable").to_json(orient="records")
        )
    }
