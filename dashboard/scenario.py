"""The one way from a view to its numbers, for the page, the charts and the downloads alike."""

from typing import Protocol

from dashboard.view import View
from engine.refit import apply_edits
from engine.results import Results
from engine.run import Progress


class Source(Protocol):
    """Results that may still be growing. Read them afresh for each request."""

    @property
    def results(self) -> Results: ...

    @property
    def progress(self) -> Progress: ...


class BusyError(Exception):
    """The server has no room for this work now. The message is shown to the visitor."""


def results_for(source: Source, view: View) -> Results:
    """The source's results with the view's edits. Raises InputError or BusyError."""
    results = source.results
    # A district that awaits its fit has no numbers to edit, and neither have its ancestors.
    ready = results.areas["ready"]
    edits = tuple(edit for edit in view.edits if ready.get(edit.area_id, False))
    return apply_edits(results, edits) if edits else results
