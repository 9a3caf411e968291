"""The tab in which a district's ART is edited."""

from dashboard.page import area
from dashboard.page.parts import Children, message
from dashboard.view import View
from dashboard.words import page as words
from engine.results import Results


def panel(results: Results, view: View) -> Children:
    if not results.areas.at[view.area, "is_leaf"]:
        return [area.heading(results, view), message(words.EDIT_HINT)]
    return [area.heading(results, view)]
