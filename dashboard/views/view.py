"""What a visitor is looking at. The URL, the page and every export derive from it.

A parameter is declared once, as a field of `View`. The scripts are sent these declarations.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, get_args

from dashboard.views import scenario_parameters as scenarios
from dashboard.views.edit_codes import decode_edit, encode_edits, fit_in_link
from dashboard.views.parameter import Link, Parameter, among
from dashboard.views.scenario_codes import encode_request, encode_scenario
from data.messages import message, plural
from data.messages.translations import LANGUAGES, code_of
from engine.edits import ArtEdit
from engine.groups.group import AGES, SEXES
from engine.indicators.definitions import REDUCTION_STEPS, REDUCTION_TARGET, indicator
from engine.indicators.effects import EFFECTS
from engine.results.rules import Scenario
from engine.results.snapshot import Results
from engine.scenarios.allocation import Request

Statistic = Literal["mean", "lower", "upper", "width"]
Tab = Literal["area", "targets", "table", "scenarios", "edit", "about"]
Question = Literal["scenario", "allocation"]
AreaChart = Literal["trend", "fit", "art"]
Classes = Literal["fixed", "year"]
Since = Literal["start", "baseline"]

LEVEL_NAMES = {"country": 0, "province": 1, "district": 2}
MAX_COMPARED = 5


def levels_below(results: Results, area_id: str) -> list[int]:
    """The levels at which that area can be mapped, coarsest first."""
    tree = results.fitted.tree
    found = tree.levels_within[tree.check(area_id)]
    return sorted(int(level) for level in found if level >= 0)


def _indicator(text: str, link: Link) -> str:
    if text.lower() in EFFECTS and link[needed_for(text.lower())]:
        return text.lower()
    return among(link.results.indicators)(text, link)


def needed_for(effect_id: str) -> str:
    """The parameter without which that indicator has nothing to show."""
    return "allocate" if EFFECTS[effect_id].is_input else "scenario"


def _level(text: str, link: Link) -> int:
    level = LEVEL_NAMES[text.lower()] if text.lower() in LEVEL_NAMES else int(text)
    if level not in levels_below(link.results, link["within"]):
        raise ValueError(text)
    return level


def _finest_level(link: Link) -> int:
    return levels_below(link.results, link["within"])[-1]


def _year(text: str, link: Link) -> int:
    return int(among([str(year) for year in link.results.years])(text, link))


def _usual_year(link: Link) -> int:
    """The last estimated one, in which a scenario has had no effect yet."""
    settings = link.results.study.settings
    return settings.project_to if link["indicator"] in EFFECTS else settings.last_year


def _area(text: str, link: Link) -> str:
    for area_id in (text, text.upper()):
        if area_id in link.results.areas.index:
            return area_id
    raise ValueError(text)


def _compared(area_ids: list[str], link: Link) -> tuple[str, ...]:
    others = [area_id for area_id in dict.fromkeys(area_ids) if area_id != link["area"]]
    if len(others) > MAX_COMPARED:
        link.notices.append(
            plural(
                "A trend holds {count} area at most, so the link's others were left out.",
                "A trend holds {count} areas at most, so the link's others were left out.",
                MAX_COMPARED + 1,
            )
        )
    return tuple(others[:MAX_COMPARED])


def _statistic(found: list[Statistic], link: Link) -> Statistic:
    has_interval = not indicator(link["indicator"]).is_probability
    return found[-1] if found and has_interval else "mean"


def _reduction(text: str, link: Link) -> float:
    number = float(text.removesuffix("%"))
    fraction = number if number < 1 else number / 100
    if fraction not in REDUCTION_STEPS:
        raise ValueError(text)
    return fraction


def _edit(code: str, link: Link) -> ArtEdit:
    edit = decode_edit(code, link.results.years)
    if not link.results.areas["is_leaf"].get(edit.area_id, False):
        raise ValueError(edit.area_id)
    return edit


def _one_edit_a_district(edits: list[ArtEdit], link: Link) -> tuple[ArtEdit, ...]:
    if not fit_in_link(link.texts.get("edit", [])):
        dropped = message("This link holds more edits than a link may, so it is shown without any.")
        link.notices.insert(0, dropped)
        return ()
    return tuple({edit.area_id: edit for edit in edits}.values())


def _language(text: str, link: Link) -> str:
    return among(LANGUAGES)(code_of(text), link)


@dataclass(frozen=True)
class View:
    indicator: Annotated[
        str,
        Parameter(_indicator, "measure", default=lambda _: "incidence", always_stated=True),
    ]
    # of the areas that are coloured
    level: Annotated[int, Parameter(_level, default=_finest_level, always_stated=True)]
    year: Annotated[int, Parameter(_year, default=_usual_year, always_stated=True)]
    # the map and table show this area and what lies below it
    within: Annotated[str, Parameter(_area, default=lambda link: link.results.top_area)]
    # the area whose panel is open
    area: Annotated[str, Parameter(_area, follows="within")]
    # overlaid on its trend; at most MAX_COMPARED
    compare: Annotated[tuple[str, ...], Parameter(_area, write=list, gather=_compared)] = ()
    statistic: Annotated[Statistic, Parameter(among(get_args(Statistic)), gather=_statistic)] = (
        "mean"
    )
    # the reduction that p_*_target refers to
    target: Annotated[
        float, Parameter(_reduction, "measure", write=lambda share: round(share * 100))
    ] = REDUCTION_TARGET
    # what stands beside the map
    tab: Annotated[Tab, Parameter(among(get_args(Tab)))] = "area"
    # the chart in the area's panel
    chart: Annotated[AreaChart, Parameter(among(get_args(AreaChart)))] = "trend"
    edits: Annotated[
        tuple[ArtEdit, ...],
        Parameter(_edit, "results", name="edit", write=encode_edits, gather=_one_edit_a_district),
    ] = ()
    sex: Annotated[str, Parameter(among(SEXES), "results")] = "both"
    age: Annotated[str, Parameter(among(AGES), "results")] = "15-49"
    # one of the user's studies, which the server has picked by now; none is the one it started with
    study: Annotated[str, Parameter(lambda text, _: text, "page")] = ""
    # which the server is speaking by now; none is the browser's
    lang: Annotated[str, Parameter(_language, "page")] = ""
    # rules over the edits
    scenario: Annotated[
        Scenario,
        Parameter(
            scenarios.read_rule, "results", write=encode_scenario, gather=scenarios.gather_rules
        ),
    ] = ()
    # other scenarios, which stand beside it
    versus: Annotated[
        tuple[Scenario, ...],
        Parameter(
            scenarios.read_other,
            write=lambda others: [",".join(encode_scenario(other)) for other in others],
            gather=scenarios.gather_others,
        ),
    ] = ()
    allocate: Annotated[
        Request | None, Parameter(scenarios.read_request, "results", write=encode_request)
    ] = None
    # which of the two the Scenarios tab shows
    question: Annotated[Question, Parameter(among(get_args(Question)))] = "scenario"
    # the map's classes: the same in all years, as in the first release, or fitted to this one
    classes: Annotated[Classes, Parameter(among(get_args(Classes)), always_stated=True)] = "fixed"
    # where the trend begins
    since: Annotated[Since, Parameter(among(get_args(Since)), "chart")] = "start"


def without_scenario(view: View) -> View:
    return replace(view, scenario=(), allocate=None)
