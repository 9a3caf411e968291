"""A view's scenarios and allocation, by way of the server's jobs."""

from dataclasses import replace

from dashboard.views.jobs import Jobs
from dashboard.views.view import View
from engine.results.rules import Scenario
from engine.results.snapshot import Results
from engine.scenarios.allocation import BEST, Allocation, Request, allocate
from engine.scenarios.apply import Watch, apply_scenario, prepare_groups

JOBS = Jobs()
_LEAST_BYTES = 1_000_000  # for what no array shows: the table of areas, the rules


def under_scenario(results: Results, scenario: Scenario, patience: float | None = None) -> Results:
    """`results` with this scenario in place of theirs, ready for their group."""
    group, edited = results.group, results.without_scenario.of_group()
    if not scenario:
        return results.without_scenario

    def run(watch: Watch) -> tuple[Results, int]:
        found = apply_scenario(edited, scenario, watch)
        return found, _bytes_held(edited) + (found.outcome.size if found.outcome else 0)

    found = JOBS.get((edited, scenario), run, patience)
    if not group.is_default and found.outcome:

        def run_groups(watch: Watch) -> tuple[None, int]:
            prepare_groups(found, watch)
            return None, _LEAST_BYTES

        JOBS.get(found.outcome.token, run_groups, patience)
    return found.of_group(group.sex, group.age)


def allocation_for(results: Results, request: Request, patience: float | None = None) -> Allocation:
    edited, best = results.without_scenario.of_group(), replace(request, method=BEST)

    def run(watch: Watch) -> tuple[Allocation, int]:
        found = allocate(edited, best, watch)
        size = sum(table.memory_usage(deep=True).sum() for table in found.tables.values())
        return found, _bytes_held(edited) + int(size)

    return JOBS.get((edited, best), run, patience).shared_by(request.method)


def with_futures(results: Results, view: View, patience: float | None = None) -> Results:
    """With the view's scenario, and its allocation's places."""
    results = under_scenario(results, view.scenario, patience)
    if view.allocate is None:
        return results
    table, places = allocation_for(results, view.allocate, patience).table, dict[str, int]()
    for district, people in zip(table["area_id"], table["places"].tolist(), strict=True):
        for area_id in (district, *results.ancestors(district)):
            places[area_id] = places.get(area_id, 0) + people
    return results.with_places(places)


def _bytes_held(edited: Results) -> int:
    return _LEAST_BYTES + sum(district.change.nbytes for district in edited.edited.values())
