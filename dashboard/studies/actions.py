"""`POST studies/ACTION`: all that changes a study. Each answers where to `go`, or `notices`."""

from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from typing import Any
from urllib.parse import parse_qs

import flask

from dashboard.editor.downloads import art_of_view
from dashboard.studies.desk import Desk
from dashboard.studies.examples import OFFERED, Examples
from dashboard.studies.markup import address
from dashboard.studies.shelf import SERVED, Shelf
from dashboard.views.refit_queue import Source
from dashboard.views.requests import explain_refusals, refusal, whole_view
from data.formats.files import MAX_FILE_BYTES, check_size
from data.library import changes
from data.library.drafts import Draft
from data.library.recognising import TABLE_KINDS, UNUSED
from data.library.record import Choices
from data.messages import in_words, message
from data.problems import InputError, Problem

Answer = dict[str, Any]
_CHOSEN = ("country", "province_level", "district_level", "unit", "last_year", "subnational_year")


def _not_understood() -> InputError:
    cause = message("The server did not understand this change. Please reload the page.")
    return InputError(Problem("", cause, ""))


def _sent(name: str, among: Any = None) -> str:
    values = flask.request.get_json(silent=True)
    text = values.get(name) if isinstance(values, dict) else None
    if not isinstance(text, str) or (among is not None and text not in among):
        raise _not_understood()
    return text


def draft_actions(shelf: Shelf, desk: Desk) -> flask.Blueprint:
    routes, library = flask.Blueprint("drafts", __name__), shelf.library
    assert library
    explain_refusals(routes)

    def at(draft: Draft) -> Answer:
        return {"draft": draft.token, "go": address("studies-add", draft=draft.token)}

    @routes.post("/studies/new")
    def new() -> Answer:
        return at(Draft.new(library))

    @routes.post("/studies/change")
    def change() -> Answer:
        return at(Draft.of_study(library, _sent("id")))

    @routes.post("/studies/upload")
    def upload() -> Answer:
        """The body is the file itself, and is never held in memory."""
        request = flask.request
        name = request.args.get("name", "")
        check_size(request.content_length or 0, name)
        request.max_content_length = MAX_FILE_BYTES
        with desk.draft(request.args.get("draft", "")) as draft:
            return {"notices": draft.add(request.stream, name, request.args.getlist("along"))}

    @routes.post("/studies/remove")
    def remove() -> Answer:
        with desk.draft(_sent("draft")) as draft:
            draft.remove(_sent("name"))
        return {}

    @routes.post("/studies/take-for")
    def take_for() -> Answer:
        with desk.draft(_sent("draft")) as draft:
            draft.take_for(_sent("name"), _sent("kind", (*TABLE_KINDS, UNUSED)))
        return {}

    @routes.post("/studies/choose")
    def choose() -> Answer:
        with desk.draft(_sent("draft")) as draft:
            sent = {name: _sent(name) for name in _CHOSEN if name in flask.request.get_json()}
            kept = draft.record.choices.model_dump(exclude=set(sent))
            try:
                draft.record.choices = Choices.model_validate(
                    kept | {k: v for k, v in sent.items() if v}
                )
            except ValueError as error:
                raise _not_understood() from error
            draft.write()
        return {}

    @routes.post("/studies/use-survey")
    def use_survey() -> Answer:
        with desk.draft(_sent("draft")) as draft:
            choices, survey = draft.record.choices, _sent("survey")
            others = [each for each in choices.leave_out_surveys if each != survey]
            choices.leave_out_surveys = others if _sent("checked") else [*others, survey]
            draft.write()
        return {}

    @routes.post("/studies/match")
    def match() -> Answer:
        with desk.draft(_sent("draft")) as draft:
            aliases = draft.record.choices.aliases.setdefault(_sent("country"), {})
            aliases.pop(_sent("name"), None)
            if area := _sent("area"):
                aliases[_sent("name")] = area
            draft.write()
        return {}

    @routes.post("/studies/discard")
    def discard() -> Answer:
        with desk.draft(_sent("draft")) as draft:
            draft.discard()
        desk.forget()
        return {"go": address("studies")}

    @routes.post("/studies/save")
    def save() -> Answer:
        with desk.draft(_sent("draft")) as draft:
            if desk.reviewed(draft)[0].study is None:
                cause = message("The files do not make a study yet.")
                raise InputError(Problem("", cause, message("Reload the page to see why.")))
            draft.record.choices.title = _sent("title")
            study_id = changes.save(draft)
        desk.forget()
        shelf.close(study_id)
        return {"go": address(study=study_id)}

    return routes


def study_actions(shelf: Shelf, source: Source, examples: Examples) -> flask.Blueprint:
    routes, library = flask.Blueprint("changes", __name__), shelf.library
    assert library
    explain_refusals(routes)

    def changed(change: Callable[..., None], study_id: str, *details: Any) -> None:
        was_open = shelf.if_open(study_id)
        change(library, study_id, *details)
        shelf.close(study_id)
        if was_open:
            with suppress(InputError):  # it is told to whoever opens the study
                shelf.open(study_id)

    @routes.post("/studies/example")
    def example() -> Answer:
        examples.start(name := _sent("name", OFFERED))
        return {"go": address("studies", example=name)}

    @routes.post("/studies/cancel-example")
    def cancel_example() -> Answer:
        examples.cancel(_sent("name"))
        return {}

    @routes.post("/studies/cancel")
    def cancel() -> Answer:
        if study := shelf.if_open(_sent("id")):
            study.cancel()
        return {}

    @routes.post("/studies/resume")
    def resume() -> Answer:
        shelf.open(_sent("id")).resume()
        return {}

    @routes.post("/studies/rename")
    def rename() -> Answer:
        changed(changes.rename, _sent("id"), _sent("title"))
        return {"notices": [message("The study has been renamed.")]}

    @routes.post("/studies/restore")
    def restore() -> Answer:
        changed(changes.restore, _sent("id"), _sent("version"))
        return {"notices": [message("That version is in use again.")]}

    @routes.post("/studies/delete")
    def delete() -> Answer:
        study_id = _sent("id")
        if flask.request.get_json().get("confirmed") is not True:
            raise _not_understood()
        library.delete(study_id)
        shelf.close(study_id)
        return {"go": address("studies")}

    @routes.post("/studies/keep")
    def keep() -> Answer | flask.Response:
        view, results = whole_view(source), source.results
        if not view.edits:
            raise _not_understood()
        if not all(results.areas.at[edit.area_id, "ready"] for edit in view.edits):
            wait = message("Wait until the edited districts have been fitted.")
            return refusal(wait, HTTPStatus.CONFLICT)
        art, study_id = art_of_view(source, view), view.study
        if study_id == SERVED:
            title = in_words(message("{title}, with edits", title=results.study.settings.title))
            study_id = changes.add_copy(library, results.study, title)
        changed(changes.keep_edits, study_id, art, [edit.area_id for edit in view.edits])
        shown = parse_qs(flask.request.query_string.decode(errors="replace"))
        return {"go": address(**shown | {"study": study_id, "edit": ""})}

    return routes
