"""The part of the tab in which figures are entered. The browser draws it: see assets/editor/."""

from dashboard.editor.draft import original_art
from dashboard.page import area
from dashboard.page.parts import Children, remark
from dashboard.page.widgets import Widget
from dashboard.views.view import View
from dashboard.words import editor as words
from dashboard.words import page as page_words
from data.formats.files import MAX_UPLOAD_BYTES
from engine.results.snapshot import Results


def panel(results: Results, view: View) -> Children:
    # Not drawn again when edits change, so it must show nothing that depends on them.
    baseline = results.baseline
    heading, place = area.heading(baseline, view), baseline.areas.loc[view.area]
    if not place["is_leaf"]:
        return [heading, remark(words.CHOOSE_DISTRICT)]
    if not place["ready"]:
        return [heading, remark(page_words.PENDING_AREA, title=page_words.PENDING)]
    art = original_art(baseline, view.area)
    future = art.index[art.index > baseline.study.settings.last_year].tolist()
    reports = art["reported"].notna().any()
    form = Widget(
        "ArtEditor",
        area=view.area,
        future=future,
        columns=[[c, *names] for c, names in words.COLUMNS.items() if reports or c != "reported"],
        presets=[row for row in words.PRESETS.items() if future or row[0] == "national"],
        modes=[[mode, *texts, words.RUN[mode]] for mode, texts in words.MODES.items()],
        mostBytes=MAX_UPLOAD_BYTES,
        words=words.FORM
        | {
            "columnsExplained": words.REPORTED_EXPLAINED if reports else words.UNREPORTED_EXPLAINED,
            "tooLarge": words.too_large(MAX_UPLOAD_BYTES),
        },
    )
    return [heading, form]
