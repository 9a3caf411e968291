"""The part of the tab in which ART is entered. The browser draws it: see assets/editor/."""

from dashboard.page import area
from dashboard.page.parts import Children, pending, remark
from dashboard.page.widgets import Widget
from dashboard.views.uploads import too_large
from dashboard.views.view import View
from data.formats.files import MAX_UPLOAD_BYTES
from data.messages import Message, in_words, message
from engine.edits import EDITED_AGES
from engine.groups.group import AGE_LABELS
from engine.results.snapshot import Results


def panel(results: Results, view: View) -> Children:
    # Not drawn again when edits change, so it must show nothing that depends on them.
    baseline = results.baseline
    heading, place = area.heading(baseline, view), baseline.areas.loc[view.area]
    if not place["is_leaf"]:
        return [
            heading,
            remark(
                message(
                    "ART is edited one district at a time. Select one on the map, or search for it."
                )
            ),
        ]
    if not place["ready"]:
        return [heading, pending()]
    future = baseline.years[baseline.years > baseline.study.settings.last_year].tolist()
    presets = {
        "reach": message("Raise coverage"),
        "lose": message("Lose patients"),
        "hold": message("Hold coverage"),
        "national": message("National coverage"),
    }
    form = Widget(
        "ArtEditor",
        area=view.area,
        future=future,
        ages=[[age, in_words(AGE_LABELS[age])] for age in EDITED_AGES],
        presets=[row for row in presets.items() if future or row[0] == "national"],
        modes=_modes(),
        mostBytes=MAX_UPLOAD_BYTES,
        words=_words(),
    )
    return [heading, form]


def _modes() -> list[tuple[str, Message, Message, Message]]:
    """Each mode with its name, its meaning and its button."""
    return [
        (
            "refit",
            message("Refit:"),
            message("the old figures were wrong. Estimate the past epidemic again with yours."),
            message("Run the refit"),
        ),
        (
            "what_if",
            message("What-if:"),
            message(
                "had treatment been different. Replay the epidemic at the same transmission rate."
            ),
            message("Run the what-if"),
        ),
    ]


def _words() -> dict[str, Message]:
    """For the scripts, by their keys. They fill in the column and the year."""
    return {
        "entries": message("Change the treatment (ART) figures"),
        "hint": message("Type year-end figures, or paste a column from a spreadsheet."),
        "year": message("Year"),
        "change": message("Yearly change"),
        "plan": message("Future years are a plan."),
        "planExplained": message("Without one, coverage holds."),
        "cell": message("{column}, {year}", column="{column}", year="{year}"),
        "restore": message("Restore {year}", year="{year}"),
        "midYear": message(
            "The map shows coverage at mid-year, so it differs a little from this table's."
        ),
        "upload": message("Upload a file"),
        "uploadExplained": message("(CSV or Excel: year, and on_art or coverage)."),
        "preset": message("Or use a preset"),
        "choose": message("Choose…"),
        "fillIn": message("Fill in"),
        "byYear": message("By the end of"),
        "fromYear": message("From"),
        "share": message("Percent"),
        "meaning": message("Say what your figures mean"),
        "opposite": message(
            "The two can move new infections in opposite directions: a refit must still match the "
            "observed prevalence, and a what-if need not."
        ),
        "planOnly": message("Only future years are changed, so there is nothing to refit."),
        "reset": message("Reset"),
        "working": message("Working…"),
        "ages": message("Ages counted"),
        "tooLarge": too_large(),
    }
