"""“Add a study”, which also replaces the files of one: what was handed in, and what it makes."""

import flask
from markupsafe import Markup

from dashboard.studies import choices, findings
from dashboard.studies.frame import page
from dashboard.studies.markup import (
    back,
    bullets,
    button,
    doing,
    field,
    heading,
    muted,
    name_field,
    options,
    section,
    tag,
)
from data.library.changes import LONGEST_TITLE
from data.library.drafts import Draft
from data.library.recognising import KINDS, TABLE_KINDS, UNUSED, Item
from data.library.review import Review
from data.messages import Message, message


def empty_page(token: str = "") -> flask.Response:
    title = message("Add a study")
    template = section(
        message("Only have spreadsheets?"),
        muted(
            message(
                "Download a workbook with your country's districts already listed. Fill it in, "
                "and drop it above."
            )
        ),
        tag(
            "form",
            field(
                message("Country"),
                tag("select", options(choices.countries()), name="country", required=True),
            ),
            button(message("Download the workbook"), type="submit"),
            class_="inline",
            data_download="studies-template",
        ),
    )
    return page(title, back(), heading(title), _drop_zone(token, first=True), template)


def draft_page(draft: Draft, found: Review, losses: list[Message]) -> flask.Response:
    from dashboard.studies.previews import previews  # brings matplotlib

    record = draft.record
    title = (
        message("Replace files of “{title}”", title=record.choices.title)
        if record.study_id
        else message("Add a study")
    )
    items = sorted(record.items, key=lambda item: item.name.lower())
    files = tag("ul", (_file(draft, found, item) for item in items), class_="rows files")
    missing = section(message("Still needed"), bullets(found.missing), class_="box caution")
    doubts = [*losses, *found.report.doubts]
    check = section(message("To check"), bullets(doubts), class_="box caution")
    return page(
        title,
        back(),
        heading(title),
        _drop_zone(draft.token, first=False),
        section(message("Your files"), files),
        bool(found.missing) and missing,
        choices.selects(draft, found),
        choices.surveys(draft, found),
        findings.names(draft, found),
        findings.problems(draft, found),
        bool(doubts) and check,
        found.study and tag("section", previews(found.study), findings.remarks(draft, found)),
        _finish(draft, found),
    )


def _drop_zone(token: str, first: bool) -> Markup:
    kinds = message(
        "Spectrum files, Naomi's inputs or outputs, the UNAIDS workbook, boundaries, "
        "spreadsheets, or a zip of any of these."
    )
    more = message("A new file takes the place of the one of its kind.")
    return tag(
        "label",
        tag("b", message("Drop your files here") if first else message("Drop more files here")),
        tag("span", kinds if first else more, class_="muted"),
        tag("span", message("Choose files"), class_="button primary" if first else "button"),
        tag("input", type="file", multiple=True, id="files", data_draft=token),
        class_="drop first" if first else "drop",
    )


def _file(draft: Draft, found: Review, item: Item) -> Markup:
    kinds = [item.kind, *(TABLE_KINDS if item.is_table else ()), UNUSED]
    about = {"draft": draft.token, "name": item.name}
    taken_for = tag(
        "select",
        options({kind: KINDS[kind] for kind in kinds}, item.kind),
        name="kind",
        aria_label=message("What {file} is", file=item.name),
        **doing("take-for", **about),
    )
    remark = None
    if not item.kind and item.is_table:
        remark = message("If this is needed, say what it holds.")
    elif item.kind and item.kind not in found.plan.used:
        remark = message("Not used together with these other files.")
    label = message("Remove {file}", file=item.name)
    return tag(
        "li",
        tag("div", tag("p", item.name), remark and tag("small", remark)),
        taken_for,
        button(message("Remove"), "link", aria_label=label, **doing("remove", **about)),
    )


def _finish(draft: Draft, found: Review) -> Markup:
    discard = button(message("Discard"), **doing("discard", draft=draft.token))
    if found.study is None:
        return tag("div", discard, class_="buttons")
    title = draft.record.choices.title or found.study.settings.title[:LONGEST_TITLE]
    text = (
        message("Save and fit again") if draft.record.study_id else message("Fit and open the map")
    )
    return tag(
        "form",
        name_field(title, id="title"),
        discard,
        button(text, "button primary", type="submit"),
        class_="inline finish",
        **doing("save", draft=draft.token),
    )
