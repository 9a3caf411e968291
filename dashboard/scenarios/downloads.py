"""The tab's files. server/downloads.py sends them."""

from dashboard.scenarios import tables
from dashboard.views.scenario_queue import allocation_for
from dashboard.views.view import View
from data.messages import message
from data.problems import InputError, Problem
from engine.results.snapshot import Results

ENDINGS = {
    "scenario-brief": ("pdf",),
    "scenario-effect": tables.ENDINGS,
    "scenario": tables.ENDINGS,
    "allocation": tables.ENDINGS,
}
# Before and after take every district's draws again. The command line has no such limit.
MOST_AREAS = 1000


def content(results: Results, view: View, what: str, ending: str) -> bytes:
    # These bring matplotlib with them, which would hold up the server's start.
    from dashboard.exports.tables import table_bytes
    from dashboard.scenarios.brief import scenario_brief

    if what == "allocation" and view.allocate:
        table = tables.allocation_table(results, allocation_for(results, view.allocate))
        return tables.file_bytes(table, ending)
    if what == "allocation" or not view.scenario:
        cause = message("This link holds no such scenario or allocation.")
        raise InputError(Problem("", cause, message("Make one in the Scenarios tab.")))
    if what == "scenario-brief":
        return scenario_brief(results, view.area)
    areas = tables.related_areas(results, view.area)
    if len(areas) > MOST_AREAS:
        level = results.areas["area_level"]
        areas = [each for each in areas if level[each] <= level[view.area] + 1]
    if what == "scenario":
        return table_bytes(results, ending, areas, target=view.target)
    return tables.file_bytes(tables.scenario_effects(results, areas), ending)
