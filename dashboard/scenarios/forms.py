"""The tab's two forms. They live in the browser, so what was typed outlasts any refusal."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.page.parts import aria, remark
from dashboard.page.widgets import Widget, segments
from dashboard.views.uploads import too_large
from data.formats.files import MAX_UPLOAD_BYTES
from data.messages import Message, message
from engine.results.snapshot import Results


def _field(name: str, label: Message, kind: str = "text", **more: Any) -> dict[str, Any]:
    """`only` is the choice of rule that it belongs to."""
    return {"name": name, "label": label, "kind": kind, **more}


def controls(results: Results) -> Component:
    settings = results.study.settings
    first, last = settings.last_year + 1, settings.project_to
    if first > last:
        return remark(message("This study has no future years. Raise its project_to."))
    area = _field("area", message("Area"), "area", wide=True)
    kinds = {
        "lose": message("Lose patients"),
        "reach": message("Reach a coverage"),
        "plan": message("Follow a plan from a file"),
    }
    rule = [
        _field("rule", message("Rule"), "select", choices=list(kinds.items()), wide=True),
        area | {"only": ["lose", "reach"]},
        _field("share", message("Share lost, %"), value="20", only=["lose"]),
        _field("from", message("From (year-month)"), value=f"{first}-01", only=["lose"]),
        _field("months", message("Duration (months)"), hint=message("for good"), only=["lose"]),
        _field("coverage", message("Coverage, %"), value="95", only=["reach"]),
        _field("by", message("By the end of"), value=str(last), only=["reach"]),
        _field(
            "file",
            message("A table with the columns area, lose and from; or area, reach and by"),
            "file",
            only=["plan"],
        ),
    ]
    goals = {"infections": message("Infections"), "deaths": message("Deaths")}
    allocation = [
        area,
        _field("places", message("People, or a budget"), value="10000", wide=True),
        _field("goal", message("To avert"), "select", choices=list(goals.items())),
        _field("by", message("By the end of"), value=str(last)),
        _field("ceiling", message("Max. coverage, %"), value="95"),
        _field("file", message("For a budget: a table of area and cost"), "file"),
    ]
    questions: dict[str, str] = {
        "scenario": message("What if ART changes?"),
        "allocation": message("Where to add patients?"),
    }
    files = {"mostBytes": MAX_UPLOAD_BYTES, "tooLarge": too_large()}
    files |= {"choose": message("Choose a file"), "clear": message("Remove")}
    return html.Div(
        [
            html.Div(
                segments("question", questions),
                className="segments",
                role="group",
                **aria(label=message("Question")),
            ),
            Widget(
                "ScenarioForm", question="scenario", fields=rule, go=message("Add rule"), **files
            ),
            Widget(
                "ScenarioForm",
                question="allocation",
                fields=allocation,
                go=message("Allocate"),
                **files,
            ),
        ],
        className="scenario-controls",
    )
