"""What the page's scripts are sent, as plain data ready for JSON."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from dashboard.page.geometry import geometry_key, label_places
from dashboard.page.titles import title_pattern
from dashboard.presentation import formats
from dashboard.presentation.chart_data.targets import COUNT_BEHIND, is_change
from dashboard.presentation.layer import areas_at, map_layer
from dashboard.presentation.scales import NO_ESTIMATE_COLOUR
from dashboard.views.refit_queue import Source
from dashboard.views.url import default_view, levels_below, to_parameters
from dashboard.views.view import MAX_COMPARED, View
from dashboard.words import figures
from dashboard.words import page as words
from data.formats.names import fold
from engine.indicators.definitions import INDICATORS, Indicator
from engine.results.snapshot import Results
from engine.running.run import Progress

Payload = dict[str, Any]

PROBABILITIES = [row.id for row in INDICATORS.values() if row.format == "probability"]


def study_payload(results: Results) -> Payload:
    """What stays the same for as long as the study does."""
    settings, levels = results.study.settings, levels_below(results, results.top_area)
    areas = results.areas[["area_name", "area_level", "parent_area_id"]]
    return {
        "key": geometry_key(results.study),
        "areas": [
            [area_id, name, level, parent, fold(name).replace(" ", "")]
            for area_id, name, level, parent in areas.itertuples()
        ],
        "levels": [[level, figures.level_name(level, True).capitalize()] for level in levels],
        "kinds": {level: figures.level_name(level).capitalize() for level in levels},
        "firstYear": int(results.years[0]),
        "lastYear": settings.last_year,
        "yearCount": len(results.years),
        "simulated": settings.simulated,
        "defaults": to_parameters(default_view(results)),
        "mostCompared": MAX_COMPARED,
        "probabilities": PROBABILITIES,
        "goals": {row.id: _goal(row) for row in INDICATORS.values()},
        "words": words.BROWSER | {"hatched": figures.HATCHED, "editedMark": figures.EDITED_AREA},
    }


def _goal(shown: Indicator) -> str:
    """The probability that the Targets tab opens with, coming from this indicator."""
    if shown.format == "probability":
        return shown.id
    if shown.id == "ipr":
        return "p_ipr_target"
    return "p_deaths_target" if COUNT_BEHIND[shown.id] == "deaths" else "p_infections_target"


def progress_payload(source: Source) -> Payload:
    # Progress first: a fit that ends between the two reads is then polled once more.
    progress, results = source.progress, source.results
    return {
        "study": geometry_key(results.study),
        "version": results.version,
        "finished": progress.finished,
        "error": progress.error,
        "done": progress.done,
        "total": progress.total,
        "text": _progress_text(progress),
    }


def _progress_text(progress: Progress) -> str:
    parts = [words.FITTING.format(progress=progress)]
    if progress.seconds_left is not None:
        minutes = math.ceil(progress.seconds_left / 60)
        left = words.MINUTES_LEFT.format(minutes=minutes) if minutes > 1 else words.UNDER_A_MINUTE
        parts.append(left)
    return " ".join([*parts, words.FILLING_IN])


def layer_payload(results: Results, view: View) -> Payload:
    """The map in every year. `classes` index `swatches`, by area and then year."""
    layer, settings = map_layer(results, view), results.study.settings
    shown, ids = layer.indicator, np.array(layer.ids, object)
    outline = areas_at(results, view.within, 0).index
    caveats = _caveats(results.areas.loc[layer.ids])
    subtitle = words.MAP_OF if len(ids) > 1 else words.MAP_OF_ONE
    return {
        "baseline": results.baseline.version,
        "ids": layer.ids,
        "bounds": results.study.areas.geometry.loc[outline].total_bounds.tolist(),
        "places": label_places(results.study, layer.ids),
        "title": title_pattern(shown, settings, view.target),
        "subtitle": subtitle.format(
            areas=figures.level_name(layer.level, True).capitalize(),
            place=results.areas.at[view.within, "area_name"],
            explanation=figures.explanation(shown, settings, view.target),
        ),
        "notes": [
            *layer.notes,
            *(
                words.RESTING_ON.format(
                    count=figures.count_of(len(caveats[text]), layer.level), data=text.lower()
                )
                for text in words.COARSE_DATA.values()
                if text in caveats
            ),
        ],
        "caveats": caveats,
        "unit": figures.capitalised(layer.unit),
        "plainUnit": figures.unit(shown),
        "startsIn": settings.baseline_year + 1 if is_change(shown) else int(results.years[0]),
        "swatches": [
            {"colour": colour, "label": label}
            for colour, label in zip(layer.scale.colours, layer.scale.labels, strict=True)
        ],
        "noEstimate": {"colour": NO_ESTIMATE_COLOUR, "label": figures.NO_ESTIMATE},
        "hatched": ids[layer.hatched].tolist(),
        "edited": ids[layer.edited].tolist(),
        "classes": layer.scale.classify(layer.values).ravel().tolist(),
    }


def figures_payload(results: Results, view: View) -> Payload:
    """The tooltips of that map. `codes` index `texts`, by area, year, then mean and bounds."""
    ids = areas_at(results, view.within, view.level).index.tolist()
    estimates = results.values(view.indicator, ids, view.target)
    texts, codes = figure_texts(INDICATORS[view.indicator], estimates)
    return {"texts": texts, "codes": codes.ravel().tolist()}


def _caveats(areas: pd.DataFrame) -> dict[str, list[str]]:
    """The ids of the areas that had no prevalence data of their own level, or did not converge."""
    source, level = areas["prevalence_source"], areas["area_level"]
    applies = {
        words.COARSE_DATA["province"]: (source == "province") & (level > 1),
        words.COARSE_DATA["national"]: (source == "national") & (level > 0),
        words.NOT_CONVERGED: areas["ready"] & ~areas["converged"],
    }
    return {text: areas.index[rows].tolist() for text, rows in applies.items() if rows.any()}


def figure_texts(shown: Indicator, estimates: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The distinct texts of [..., (mean, lower, upper)], and each number's place among them.

    The place is -1 for a missing number, and for the bounds of an exact one. A continent has
    400,000 numbers but only a few thousand texts, so each is formatted once.
    """
    mean, lower, upper = np.moveaxis(estimates, -1, 0)
    digits = np.broadcast_to(
        formats.decimals(shown, mean, lower, upper)[..., None], estimates.shape
    )
    known = np.isfinite(mean)[..., None] & np.stack([mean == mean, *[lower < upper] * 2], axis=-1)
    values, digits = estimates[known].astype(float), digits[known]
    # Numbers within one half-step of the last digit, or exactly on its edge, read alike.
    halves = 2 * (values * formats.display_factor(shown) / 10.0**-digits)
    group, _ = pd.factorize((np.floor(halves) + np.ceil(halves)) * 32 + digits)
    member = np.zeros(group.max(initial=-1) + 1, int)
    member[group] = np.arange(group.size)
    written = [formats.format_value(shown, values[i], digits[i]) for i in member]
    place, texts = pd.factorize(np.array(written, object))
    codes = np.full(estimates.shape, -1, np.int32)
    codes[known] = place[group]
    return list(texts), codes


def estimate_texts(shown: Indicator, estimates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`formats.format_parts` for a whole array: the means as text, and their intervals."""
    texts, codes = figure_texts(shown, estimates)
    mean, lower, upper = np.moveaxis(np.array([*texts, figures.NO_ESTIMATE], object)[codes], -1, 0)
    joint = figures.TO if shown.scale == "diverging" else "–"
    return mean, np.where(codes[..., 1] >= 0, lower + joint + upper, "")


def table_payload(results: Results, view: View) -> Payload:
    """The map's areas in the year on view, highest first. Numbers are in the units displayed."""
    shown, areas = INDICATORS[view.indicator], areas_at(results, view.within, view.level)
    ids = areas.index.tolist()
    estimates = results.values(shown.id, ids, view.target)[:, view.year - results.years[0]]
    mean, lower, upper = estimates.T.astype(float) * formats.display_factor(shown)
    rows = pd.DataFrame({"id": ids, "mean": mean, "width": upper - lower})
    rows["rank"] = rows["mean"].rank(ascending=False, method="min")
    rows["meanText"], rows["widthText"] = estimate_texts(shown, estimates)
    caveats = [(text, set(some)) for text, some in _caveats(areas).items()]
    rows["caveat"] = ["; ".join(text for text, some in caveats if i in some) for i in ids]
    rows["edited"] = (areas["edited"] != "").to_numpy()
    return {"rows": json.loads(rows.sort_values("rank", kind="stable").to_json(orient="records"))}
