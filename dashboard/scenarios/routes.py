"""The tab's requests: its two forms, the progress of its work, and its downloads."""

from typing import Any

import flask

from dashboard.views.jobs import UnfinishedError
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.requests import explain_refusals, never_cache, requested_view
from dashboard.views.scenario_codes import MOST_RULES, encode_request, encode_scenario
from dashboard.views.scenario_queue import under_scenario
from dashboard.views.uploads import accept_uploads, uploaded_file
from data.importers.places.finding import find_area
from data.messages import message
from data.problems import InputError, Problem
from engine.results.rules import Plan, Rule, loses_patients
from engine.scenarios import entries
from engine.scenarios.allocation import Request, check_request
from engine.scenarios.checks import check_scenario
from engine.scenarios.files import read_costs, read_plan

PATIENCE_SECONDS = 0.25


def scenario_routes(source: Source) -> flask.Blueprint:
    routes = flask.Blueprint("scenarios", __name__)
    explain_refusals(routes)
    accept_uploads(routes)
    never_cache(routes)

    @routes.post("/data/scenario")
    def add_rule() -> dict[str, Any]:
        view, _ = requested_view(source)
        study, tree, form = source.results.study, source.results.fitted.tree, flask.request.form
        rule: Rule | Plan
        area, warnings = view.area, list[Problem]()
        if form.get("rule") == "plan":
            if not (file := uploaded_file()):
                cause, remedy = message("No file is chosen."), message("Choose the plan's file.")
                raise InputError(Problem("", cause, remedy))
            rule, warnings = read_plan(study, *file)
            lines = [{a, *tree.ancestors(a)} for a in {row.area_id for row in rule.rules}]
            area = max(set.intersection(*lines), key=tree.level.__getitem__)
        elif form.get("rule") == "reach":
            area = find_area(tree.areas, form.get("area", ""))
            rule = entries.reach(area, _percent("coverage"), form.get("by"))
        else:
            area = find_area(tree.areas, form.get("area", ""))
            rule = entries.loss(area, _percent("share"), form.get("from"), form.get("months"))
        check_scenario(study.settings, tree, (rule,))
        if rule in view.scenario:
            cause = message("The scenario has this rule already.")
            raise InputError(Problem("", cause, message("Change it, or remove the other.")))
        if len(view.scenario) >= MOST_RULES:
            cause = message("A scenario holds {most} rules at most.", most=MOST_RULES)
            raise InputError(Problem("", cause, message("Remove one, or put them in a plan.")))
        scenario = (*view.scenario, rule)
        changes = {
            "scenario": encode_scenario(scenario),
            "indicator": "deaths_added" if loses_patients(scenario) else "infections_averted",
            "year": study.settings.project_to,
        }
        return {"area": area, "changes": changes, "notices": list(map(str, warnings))}

    @routes.post("/data/allocation")
    def ask_for_allocation() -> dict[str, Any]:
        study, tree, form = source.results.study, source.results.fitted.tree, flask.request.form
        request = Request(
            find_area(tree.areas, form.get("area", "")),
            entries.whole(form.get("places"), message("Give a whole number above 0.")),
            form.get("goal", ""),
            entries.year(form.get("by")),
            entries.fraction(_percent("ceiling")),
            read_costs(study, *file) if (file := uploaded_file()) else (),
        )
        check_request(study.settings, tree, request)
        changes = {"allocate": encode_request(request), "indicator": "places", "year": request.by}
        return {"area": request.area_id, "changes": changes, "notices": []}

    @routes.get("/data/scenario-progress")
    def progress() -> dict[str, Any]:
        """Asking starts the work and keeps it going."""
        view, _ = requested_view(source)
        try:
            results = results_for(source, view, PATIENCE_SECONDS)
            for other in view.versus:
                under_scenario(results, other, PATIENCE_SECONDS)
        except UnfinishedError as work:
            text = message("Projecting: {done:,} of {total:,} districts", **vars(work))
            text = text if work.total else message("Waiting for other visitors' scenarios…")
            return {"finished": False, "text": text, **vars(work)}
        return {"finished": True}

    return routes


def _percent(field: str) -> str:
    return f"{flask.request.form.get(field, '').strip().rstrip('%')}%"
