"""A draft as the rows of the grid, with their flags and messages."""

from typing import Any, get_args

import numpy as np
import pandas as pd

from dashboard.editor.draft import Draft, cell_text, edited_years
from dashboard.editor.entries import Column, Entry
from dashboard.presentation.chart_data.inputs import models_residents
from dashboard.presentation.formats import MINUS
from data.messages import current, joined, message
from engine.groups.group import ShownGroup
from engine.scenarios.presets import planned_years

LARGE_JUMP = 0.25

Row = dict[str, Any]


def amounts(draft: Draft) -> pd.DataFrame:
    """Each year in each column, converted by the PLHIV and the ratios of before the edit."""
    art, edit, last_year = draft.art, draft.edit, draft.last_year
    plhiv, coverage = art["plhiv"].clip(lower=1e-9), art["coverage"].copy()
    coverage.update(pd.Series(dict(edit.on_art), dtype=float) / plhiv)
    coverage.update(pd.Series(dict(edit.coverage), dtype=float))
    if max(edited_years(edit), default=0) >= last_year:
        # As the engine fills a plan: held up to it, interpolated within it, and held after it.
        given = {*edited_years(edit), *planned_years(draft.baseline, edit.area_id)}
        plan = sorted(year for year in given if year > last_year)
        held_until = plan[0] - 1 if plan else last_year
        future = art.index[art.index > last_year]
        coverage[future] = np.interp(future, [held_until, *plan], coverage[[last_year, *plan]])
    on_art = coverage * plhiv
    on_art.update(pd.Series(dict(edit.on_art), dtype=float))
    return pd.DataFrame({"reported": on_art / art["ratio"], "on_art": on_art, "coverage": coverage})


def columns(draft: Draft) -> list[tuple[Column, str, str]]:
    """Each with its name and unit."""
    found: list[tuple[Column, str, str]] = [
        ("reported", message("Reported"), message("on ART")),
        ("on_art", message("Used"), ShownGroup(age=draft.edit.age).ages),
        ("coverage", message("Coverage"), message("at year end")),
    ]
    return found if draft.art["reported"].notna().any() else found[1:]


def columns_explained(draft: Draft) -> str:
    ages = ShownGroup(age=draft.edit.age).ages
    if draft.art["reported"].isna().all():
        return message(
            "This district reports no ART for {ages}, so its figures were filled in.", ages=ages
        )
    if models_residents(draft.baseline, draft.edit.area_id):
        source = message(
            "The model uses its estimate of the residents on ART, of which the clinics' count is "
            "one piece of evidence."
        )
    else:
        source = message(
            "The model uses the reported figure scaled to {ages} and to the totals above the "
            "district.",
            ages=ages,
        )
    return joined([source, message("A change to a reported figure is scaled by the same ratio.")])


def rows(draft: Draft) -> list[Row]:
    """A row for each year of the study, then one for each entry that has no such year."""
    tables = amounts(draft), draft.art.rename(columns={"used": "on_art"})
    now, before = (table.to_dict() for table in tables)
    change, change_before = (_yearly_change(table["on_art"]).to_dict() for table in tables)
    faults, edited = {fault.year: fault for fault in draft.faults}, edited_years(draft.edit)
    found = []
    for year in change:
        cells = {c: _cell(c, now[c][year], before[c][year]) for c in get_args(Column)}
        is_jump = round(abs(change[year]), 6) > LARGE_JUMP
        # Programmes grew this fast in their first years: only an edit's own jumps need words.
        was_jump = change_before[year] * np.sign(change[year]) > LARGE_JUMP
        is_explained = was_jump and abs(change[year]) <= abs(change_before[year]) + LARGE_JUMP
        flags: list[str] = []
        if round(now["coverage"][year], 6) > 1:
            flags.append(
                message(
                    "Above 100%: about {plhiv:,.0f} people here live with HIV.",
                    plhiv=before["plhiv"][year],
                )
            )
        if is_jump and not is_explained:
            flags.append(_jump(change[year], year))
        row = {
            "year": str(year),
            "cells": cells,
            "future": bool(year > draft.last_year),
            "edited": year in edited,
            "change": _change_text(change[year]),
            "jump": bool(is_jump and np.isfinite(change[year])),
            "flag": " ".join(flags),
        }
        found.append(_with_fault(row, faults[str(year)]) if str(year) in faults else row)
    return found + [_stray_row(fault) for fault in draft.faults if not draft.knows(fault.year)]


def _cell(column: str, now: float, before: float) -> dict[str, Any]:
    text, original = cell_text(column, now), cell_text(column, before)
    was = message("Was {amount}", amount=original) if text != original else None
    return {"text": text, "was": was, "fixed": not original}


def _stray_row(fault: Entry) -> Row:
    cells = {column: {"text": "", "fixed": True} for column in get_args(Column)}
    return _with_fault({"year": fault.year, "cells": cells}, fault)


def _with_fault(row: Row, fault: Entry) -> Row:
    cell = row["cells"][fault.column] | {"text": fault.text, "invalid": True}
    return row | {"cells": row["cells"] | {fault.column: cell}, "fault": fault.fault}


def _yearly_change(people: pd.Series) -> pd.Series:
    """Infinite for a rise from nobody, and NaN from nobody to nobody."""
    counted = people.where(people >= 0.5, 0)
    return counted / counted.shift() - 1


def _change_text(change: float) -> str:
    if not np.isfinite(change):
        return ""
    percent = round(100 * change)
    digits = current().number(percent, "+," if percent else "d")
    return current().percent(digits.replace("-", MINUS))


def _jump(change: float, year: int) -> str:
    if np.isinf(change):
        jump = message("Up from nobody in {previous}.", previous=year - 1)
    elif change > 0:
        jump = message("Up {size:.0%} on {previous}.", size=change, previous=year - 1)
    else:
        jump = message("Down {size:.0%} on {previous}.", size=-change, previous=year - 1)
    return joined([jump, message("Check that such a jump is meant.")])
