"""What can be done to one study, and the question before edits are kept in it."""

from datetime import datetime
from pathlib import Path

import flask
from babel.dates import format_datetime
from markupsafe import Markup

from dashboard.studies.frame import page
from dashboard.studies.list_page import described, facts
from dashboard.studies.markup import (
    address,
    back,
    bullets,
    button,
    doing,
    heading,
    link,
    muted,
    name_field,
    section,
    tag,
)
from dashboard.studies.shelf import SERVED, Shelf
from dashboard.views.view import View
from data.library.record import Change, read_record
from data.library.summaries import summary_of
from data.messages import Message, current, message, year_spans
from engine.results.snapshot import Results

_CHANGES: dict[Change, Message] = {
    "added": message("As it was added"),
    "files": message("After files were replaced"),
    "edits": message("After edits were kept"),
    "renamed": message("After it was renamed"),
    "restored": message("After a version was restored"),
}


def study_page(shelf: Shelf, study_id: str, may_change: bool) -> flask.Response:
    assert shelf.library
    folder, summary = shelf.library.folder(study_id), described(shelf, study_id)
    copy = section(
        message("Share or keep a copy"),
        muted(message("The zip opens in any HIV Atlas: drop it on “Add a study”.")),
        link(message("Download as a zip"), address("studies-zip", id=study_id), download=True),
    )
    top = [
        back(),
        heading(
            summary.title, link(message("Open the map"), address(study=study_id), "button primary")
        ),
        tag("div", facts(summary)),
    ]
    if not may_change:
        return page(summary.title, top, copy)
    update = section(
        message("New figures"),
        muted(
            message(
                "Replace one file, such as ART with a new quarter in it. You see the result before "
                "anything is changed."
            )
        ),
        button(message("Replace a file"), **doing("change", id=study_id)),
    )
    rename = tag(
        "form",
        name_field(summary.title),
        button(message("Rename"), type="submit"),
        class_="inline",
        **doing("rename", id=study_id),
    )
    return page(
        summary.title,
        top,
        update,
        tag("section", rename),
        copy,
        _versions(study_id, folder, shelf.library.versions(study_id)),
        _deletion(study_id, summary.title),
    )


def _versions(study_id: str, present: Path, earlier: list[Path]) -> Markup:
    def row(version: Path) -> Markup:
        record = read_record(version)
        when = datetime.fromtimestamp(record.changed_at).astimezone()
        date = format_datetime(when, "d MMM y, HH:mm", when.tzinfo, current().locale)
        detail = tag("small", summary_of(version).title, " · ", date)
        action = (
            tag("span", message("In use"), class_="muted")
            if version == present
            else button(message("Restore"), **doing("restore", id=study_id, version=version.name))
        )
        return tag("li", tag("div", tag("p", _CHANGES[record.change]), detail), action)

    return section(message("Versions"), tag("ul", map(row, [present, *earlier]), class_="rows"))


def _deletion(study_id: str, title: str) -> Markup:
    question = tag(
        "dialog",
        tag("h2", message("Delete “{title}”?", title=title), id="question"),
        tag(
            "p", message("Its files and earlier versions go for good, and its links stop working.")
        ),
        tag(
            "div",
            button(message("Keep it"), data_close=True),
            button(
                message("Delete for good"),
                "button danger",
                **doing("delete", id=study_id, confirmed=True),
            ),
            class_="buttons",
        ),
        aria_labelledby="question",
    )
    return tag("section", button(message("Delete this study…"), data_ask=True), question)


def keep_page(results: Results, view: View, query: str) -> flask.Response:
    title, names = message("Keep these edits for good?"), results.areas["area_name"]
    lines = [
        message(
            "{area}: ART in {years}",
            area=names[edit.area_id],
            years=year_spans({year for year, _ in (*edit.on_art, *edit.coverage)}),
        )
        for edit in view.edits
    ]
    outcome = (
        message("They go into a copy of this study among your own. The original is not changed.")
        if view.study == SERVED
        else message(
            "They become the study's own figures, for everyone who opens it, and stay when you "
            "replace its ART file. The present version can be restored."
        )
    )
    what_if = any(edit.mode == "what_if" for edit in view.edits) and tag(
        "p",
        message(
            "A what-if is among them. Once kept, it counts as what really happened and is fitted "
            "again, so its estimates will differ from those that you saw."
        ),
        class_="box caution",
    )
    buttons = [
        button(message("Keep the edits"), "button primary", **doing(f"keep?{query}")),
        link(message("Back to the map"), f"./?{query}"),
    ]
    content = [bullets(lines), tag("p", outcome), what_if, tag("div", buttons, class_="buttons")]
    return page(title, heading(title), content)
