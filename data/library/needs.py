"""Which importer a draft's files call for, and what that one still lacks."""

from dataclasses import dataclass
from typing import Literal

from data.library.drafts import Draft
from data.library.receiving import zipped_names
from data.library.recognising import KINDS, SEVERAL_ALLOWED
from data.messages import Message, listing, message
from data.problems import Problem
from data.study.schema import TABLES

Route = Literal["naomi", "ihme", "spectrum", "unaids", "tables"]

NAOMI_TABLES = ("naomi_population", "naomi_survey", "naomi_art", "naomi_anc")
_NATIONAL = message("National estimates: a Spectrum file (.PJNZ), or the UNAIDS workbook.")
_BOUNDARIES = message("Boundaries: GeoJSON, a GeoPackage or a zipped shapefile.")
_TABLE_NEEDS = {
    "population": message("Population: a table of areas, years and people aged 15-49."),
    "prevalence": message("HIV prevalence: a table of areas, years and survey results."),
    "art": message("People on ART: a table of areas, years and numbers or coverage."),
}


@dataclass(frozen=True)
class Plan:
    route: Route
    used: frozenset[str]  # kinds of file
    missing: list[Message]


def plan_for(draft: Draft) -> Plan:
    has = {item.kind for item in draft.record.items}
    national = ["spectrum"] if "spectrum" in has else ["unaids"] if "unaids" in has else []
    complete = {"areas", *_TABLE_NEEDS} <= has
    needs: dict[Message, bool] = {}
    route: Route
    if (
        not complete
        and ("package" in has or has & {*NAOMI_TABLES})
        and (national or "prevalence" not in has)
    ):
        zips = [path for path in draft.paths("package") if path.suffix.lower() == ".zip"]
        inside = [name for path in zips for name in zipped_names(path)]
        route, used = "naomi", {"areas", "part", "package", *NAOMI_TABLES, *national, *TABLES}
        needs[_BOUNDARIES] = "areas" in has or "boundaries.geojson" in inside
        needs[message("Naomi's population file.")] = bool(has & {"package", "naomi_population"})
        needs[_NATIONAL] = bool(national) or any(name.endswith(".pjnz") for name in inside)
    elif "ihme" in has:
        route, used = "ihme", {"ihme", "areas", "part", "unaids", *TABLES}
        needs = {_BOUNDARIES: "areas" in has, _TABLE_NEEDS["art"]: bool(has & {"art", "unaids"})}
    elif national and not complete:
        route, used = "spectrum" if "spectrum" in has else "unaids", {*national, *TABLES}
    else:
        route, used = "tables", {"areas", "part", "settings", "cohorts", *TABLES}
        needs = {need: kind in has for kind, need in _TABLE_NEEDS.items()}
        if "areas" not in has:  # the bundled boundaries come with their population
            del needs[_TABLE_NEEDS["population"]]
    return Plan(
        route, frozenset({*used, "edits"}), [need for need, met in needs.items() if not met]
    )


def rivals(draft: Draft, plan: Plan) -> list[Problem]:
    """Where several files claim the place of one."""
    return [
        Problem(
            listing([item.name for item in items]),
            message("Each of these was taken for: {kind}.", kind=KINDS[kind]),
            message("Remove all but one, or say what else they are."),
        )
        for kind in KINDS
        if kind in plan.used and kind not in SEVERAL_ALLOWED
        if len(items := draft.of_kind(kind)) > 1
    ]
