"""The tab's requests: its two forms, the progress of its work, and its downloads."""

from http import HTTPStatus
from typing import Any

import flask

from dashboard.editor.form import too_large
from dashboard.views.jobs import UnfinishedError
from dashboard.views.refit_queue import Source, results_for
from dashboard.views.requests import explain_refusals, refusal, requested_view
from dashboard.views.scenario_codes import MOST_RULES, encode_request, encode_scenario
from dashboard.views.scenario_queue import under_scenario
from data.formats.files import MAX_UPLOAD_BYTES
from data.messages import message
from data.problems import InputError, Problem
from engine.results.rules import Plan, Rule, loses_patients
from engine.scenarios import entries
from engine.scenarios.allocation import Request, check_request
from engine.scenarios.checks import check_scenario, find_area
from engine.scenarios.files import read_costs, read_plan

PATIENCE_SECONDS = 0.25
_ROOM_FOR_FIELDS = 20_000


def scenario_routes(source: Source) -> flask.Blueprint:
    routes = flask.Blueprint("scenarios", __name__)
    explain_refusals(routes)

    @routes.errorhandler(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    def refuse_upload(_: Exception) -> flask.Response:
        return refusal(too_large(), HTTPStatus.REQUEST_ENTITY_TOO_LARGE)

    @routes.before_request
    def limit_upload() -> None:
        flask.request.max_content_length = MAX_UPLOAD_BYTES + _ROOM_FOR_FIELDS

    @routes.post("/data/scenario")
    def add_rule() -> dict[str, Any]:
        view, _ = requested_view(source)
        study, tree, form = source.results.study, source.results.fitted.tree, flask.request.form
        rule: Rule | Plan
        area, warnings = view.area, list[Problem]()
        if form.get("rule") == "plan":
            if not (file := _upload()):
                cause, remedy = message("No file is chosen."), message("Choose the plan's file.")
                raise InputError(Problem("", cause, remedy))
            rule, warnings = read_plan(study, *file)
            lines = [{a, *tree.ancestors(a)} for a in {row.area_id for row in rule.rules}]
            area = max(set.intersection(*lines), key=tree.level.__getitem__)
        elif form.get("rule") == "reach":
            area = find_area(tree, form.get("area", ""))
            rule = entries.reach(area, _percent("coverage"), form.get("by"))
        else:
            area = find_area(tree, form.get("area", ""))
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
            find_area(tree, form.get("area", "")),
            entries.whole(form.get("places"), message("Give a whole number above 0.")),
            form.get("goal", ""),
            entries.year(form.get("by")),
            entries.fraction(_percent("ceiling")),
            read_costs(study, *file) if (file := _upload()) else (),
        )
        check_request(study.settings, tree, request)
        changes = {"allocate": encode_request(request), "indicator": "places", "year": request.by}
        return {"area": request.area_id, "changes": changes, "notices": []}

    @routes.get("/data/scenario-progress")
    def progress() -> flask.Response:
        """Asking starts the work and keeps it going."""
        view, _ = requested_view(source)
        try:
            results = results_for(source, view, PATIENCE_SECONDS)
            for other in view.versus:
                under_scenario(results, other, PATIENCE_SECONDS)
            answer = flask.jsonify(finished=True)
        except UnfinishedError as work:
            text = message("Projecting: {done:,} of {total:,} districts", **vars(work))
            text = text if work.total else message("Waiting for other visitors' scenarios…")
            answer = flask.jsonify(finished=False, text=text, **vars(work))
        answer.headers["Cache-Control"] = "no-store"
        return answer

    return routes


def _percent(field: str) -> str:
    return f"{flask.request.form.get(field, '').strip().rstrip('%')}%"


def _upload() -> tuple[bytes, str] | None:
    file = flask.request.files.get("file")
    return (file.read(), file.filename) if file and file.filename else None
