"""The ways from the map to the Studies pages."""

from dash import html

from dashboard.page.layout import Offers
from dashboard.page.widgets import Widget
from dashboard.studies.examples import OFFERED
from dashboard.studies.markup import address
from dashboard.studies.permission import Uploads, allowed
from dashboard.studies.shelf import Shelf
from data.importers.examples import example_plan
from data.messages import in_words, message


def offers(shelf: Shelf, uploads: Uploads) -> Offers:
    text = html.Span(message("Studies"))
    studies = html.A(text, href=address("studies"), className="button icon-studies")
    if not allowed(uploads):
        return Offers(studies if shelf.library and shelf.library.ids() else None)
    keep = Widget("KeepEdits", message("Keep for good…"))
    return Offers(studies, _real_data(), keep)


def _real_data() -> html.Span:
    """Each button says what a click will download, and nothing is fetched before one."""
    plans = {name: example_plan(name) for name in OFFERED}
    buttons = [
        Widget(
            "ExampleButton",
            message(
                "{example} ({megabytes:,.1f} MB)",
                example=OFFERED[name],
                megabytes=max(plan.remaining / 1e6, 0.1),
            )
            if plan.remaining
            else in_words(OFFERED[name]),
            example=name,
            title=plan.summary,
        )
        for name, plan in plans.items()
    ]
    source = message("Download real data from {host}:", host=plans["malawi"].host)
    own = html.A(message("Use your own files"), href=address("studies-add"), className="link")
    return html.Span([html.Span(source), *buttons, own], className="real-data push")
