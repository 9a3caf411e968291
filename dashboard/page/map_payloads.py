"""What the page's scripts are sent of a map: all years at once, so that none is asked for."""

import numpy as np

from dashboard.page.geometry import bounds, label_places
from dashboard.page.number_texts import coded_texts
from dashboard.page.payloads import Payload
from dashboard.page.titles import title_pattern
from dashboard.presentation import names, phrases
from dashboard.presentation.caveats import caveats, coarse_data_notes
from dashboard.presentation.estimates import estimates_of
from dashboard.presentation.layer import MapLayer, areas_at, map_layer
from dashboard.presentation.scales import NO_ESTIMATE_COLOUR, Scale
from dashboard.views.view import View
from data.messages import message
from engine.indicators.definitions import indicator
from engine.results.snapshot import Results


def layer_payload(results: Results, view: View) -> Payload:
    layer, settings = map_layer(results, view), results.study.settings
    shown, ids = layer.indicator, np.array(layer.ids, object)
    areas, place = layer.areas, results.areas.at[view.within, "area_name"]
    if len(ids) > 1:
        kinds = names.capitalised(names.level_name(layer.level, True))
        place = message("{areas} of {place}", areas=kinds, place=place)
    subtitle = [f"{place}.", names.explanation(shown, results, view.target)]
    if results.group.age == "15plus":  # which a reader might take for everyone
        subtitle.append(phrases.no_children())
    highest, lowest = layer.ends()
    return {
        "baseline": results.baseline.version,
        "ids": layer.ids,
        "bounds": bounds(results.study, view.within),
        "places": label_places(results.study, layer.ids),
        "title": title_pattern(shown, results, view.target),
        "subtitle": " ".join(subtitle),
        "notes": [*layer.notes, *coarse_data_notes(areas, layer.level)],
        "caveats": caveats(areas, shown),
        "unit": names.capitalised(layer.unit),
        "plainUnit": names.unit(shown, results),
        "startsIn": settings.baseline_year + 1 if shown.since_baseline else int(results.years[0]),
        "noEstimate": {"colour": NO_ESTIMATE_COLOUR, "label": phrases.no_estimate()},
        "inScenario": results.in_scenario(view.within),
        "hatched": ids[layer.hatched].tolist(),
        "edited": ids[layer.edited].tolist(),
        "highest": highest,
        "lowest": lowest,
        **_colourings(layer),
    }


def _colourings(layer: MapLayer) -> Payload:
    """`fixed` and `fitted` hold, by year, a place in `legends` and each area's class in it."""
    by_year = layer.values.transpose("year", "area").to_numpy().copy()
    legends: dict[Scale, int] = {}

    def colouring(scale: Scale, values: np.ndarray) -> Payload:
        # One digit an area, and "/" for no estimate: far quicker to write and read than a list.
        classes = (scale.classify(values) + ord("0")).tobytes().decode()
        return {"legend": legends.setdefault(scale, len(legends)), "classes": classes}

    return {
        "fixed": [colouring(layer.fixed_scale, values) for values in by_year],
        "fitted": list(map(colouring, layer.fitted_scales.values(), by_year)),
        "legends": [
            [
                {"colour": colour, "label": label}
                for colour, label in zip(scale.colours, scale.labels, strict=True)
            ]
            for scale in legends
        ],
    }


def tooltips_payload(results: Results, view: View) -> Payload:
    """The tooltips of that map. `codes` index `texts`, by area, year, then mean and bounds."""
    ids = areas_at(results, view.within, view.level).index
    estimates = estimates_of(results, view, ids).transpose("area", "year", ...)
    texts, codes = coded_texts(indicator(view.indicator), estimates)
    return {"texts": texts, "codes": codes.ravel().tolist()}
