"""A view as URL parameters, and back. Links are a promise: see docs/dashboard.md."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, get_args
from urllib.parse import parse_qs

from dashboard.views.edit_codes import decode_edit, encode_edits, fit_in_link
from dashboard.views.view import MAX_COMPARED, AreaChart, Statistic, Tab, View
from data.messages import message
from engine.edits import ArtEdit
from engine.indicators.definitions import INDICATORS, REDUCTION_STEPS
from engine.results.snapshot import Results

Parameters = dict[str, str | int | list[str]]

LEVEL_NAMES = {"country": 0, "province": 1, "district": 2}
MAX_NOTICES = 3
MAX_QUOTED = 40


def levels_below(results: Results, area_id: str) -> list[int]:
    """The levels at which that area can be mapped, coarsest first."""
    found = results.areas["area_level"].loc[results.below(area_id)].unique()
    return sorted(int(level) for level in found if level >= 0)


def default_view(results: Results) -> View:
    """The latest estimates of incidence in the finest areas of the whole study."""
    top = results.top_area
    finest = int(results.areas["area_level"].max())
    return View("incidence", finest, results.study.settings.last_year, within=top, area=top)


def to_parameters(view: View) -> Parameters:
    """Every parameter of the view, as the URL spells it."""
    return {
        "indicator": view.indicator,
        "level": view.level,
        "year": view.year,
        "within": view.within,
        "area": view.area,
        "compare": list(view.compare),
        "statistic": view.statistic,
        "target": round(view.target * 100),
        "tab": view.tab,
        "chart": view.chart,
        "edit": encode_edits(view.edits),
    }


def read_view(query: str, results: Results) -> tuple[View, list[str]]:
    """The view that a query asks for, and a notice for each part that had to be left out."""
    link = _Link(query, results)
    view = default_view(results)
    within = link.one("within", link.area, view.within)
    levels = levels_below(results, within)
    view = replace(
        view,
        indicator=link.one("indicator", _among(INDICATORS), view.indicator),
        level=link.one("level", lambda text: _level(text, levels), levels[-1]),
        year=link.one("year", lambda text: int(_among(map(str, results.years))(text)), view.year),
        within=within,
        area=link.one("area", link.area, within),
        statistic=link.one("statistic", _among(get_args(Statistic)), view.statistic),
        target=link.one("target", _target, view.target),
        tab=link.one("tab", _among(get_args(Tab)), view.tab),
        chart=link.one("chart", _among(get_args(AreaChart)), view.chart),
        edits=link.edits(),
    )
    others = [area for area in dict.fromkeys(link.many("compare", link.area)) if area != view.area]
    if len(others) > MAX_COMPARED:
        link.notices.append(
            message(
                "A trend holds {most} areas at most, so the link's others were left out.",
                most=MAX_COMPARED + 1,
            )
        )
    view = replace(view, compare=tuple(others[:MAX_COMPARED]))
    if INDICATORS[view.indicator].format == "probability":
        view = replace(view, statistic="mean")  # a probability has no interval
    return view, list(dict.fromkeys(link.notices))[:MAX_NOTICES]


class _Link:
    """A query's values, read one parameter at a time. Readers refuse by raising ValueError."""

    def __init__(self, query: str, results: Results) -> None:
        self.values = {key.lower(): texts for key, texts in parse_qs(query.lstrip("?")).items()}
        self.results = results
        self.notices: list[str] = []

    def many(self, key: str, read: Callable[[str], Any]) -> list[Any]:
        found = []
        for text in self.values.get(key, []):
            try:
                found.append(read(text.strip()))
            except ValueError:
                quoted = text if len(text) <= MAX_QUOTED else text[:MAX_QUOTED] + "…"
                self.notices.append(
                    message(
                        "This link's {key} “{value}” does not fit this study, so it was left out.",
                        key=key,
                        value=quoted,
                    )
                )
        return found

    def one(self, key: str, read: Callable[[str], Any], default: Any) -> Any:
        found = self.many(key, read)
        return found[-1] if found else default

    def area(self, text: str) -> str:
        for area_id in (text, text.upper()):
            if area_id in self.results.areas.index:
                return area_id
        raise ValueError(text)

    def edits(self) -> tuple[ArtEdit, ...]:
        by_area = {edit.area_id: edit for edit in self.many("edit", self._edit)}
        if not fit_in_link(self.values.get("edit", [])):
            self.notices.insert(
                0,
                message("This link holds more edits than a link may, so it is shown without any."),
            )
            return ()
        return tuple(by_area.values())

    def _edit(self, code: str) -> ArtEdit:
        edit = decode_edit(code, self.results.years)
        if not self.results.areas["is_leaf"].get(edit.area_id, False):
            raise ValueError(edit.area_id)
        return edit


def _among(choices: Iterable[str]) -> Callable[[str], str]:
    allowed = set(choices)

    def read(text: str) -> str:
        if text.lower() not in allowed:
            raise ValueError(text)
        return text.lower()

    return read


def _level(text: str, levels: list[int]) -> int:
    level = LEVEL_NAMES[text.lower()] if text.lower() in LEVEL_NAMES else int(text)
    if level not in levels:
        raise ValueError(text)
    return level


def _target(text: str) -> float:
    number = float(text.removesuffix("%"))
    fraction = number if number < 1 else number / 100
    if fraction not in REDUCTION_STEPS:
        raise ValueError(text)
    return fraction
