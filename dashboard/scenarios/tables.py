"""A scenario's effect and an allocation, as files."""

from io import BytesIO

import pandas as pd

from dashboard.editor.effect import effect_table
from dashboard.exports.files import checked_ending
from data.study.writing import without_formulas
from engine.results.snapshot import Results
from engine.scenarios.allocation import Allocation

ENDINGS = ("csv", "xlsx")


def related_areas(results: Results, area_id: str) -> list[str]:
    """All above the area, the area, and all below it."""
    return [*reversed(results.ancestors(area_id)), *results.below(area_id)]


def scenario_effects(results: Results, area_ids: list[str]) -> pd.DataFrame:
    ready = results.areas["ready"]
    return effect_table(results, [each for each in area_ids if ready[each]])


def allocation_table(results: Results, allocation: Allocation) -> pd.DataFrame:
    """With what must not be lost once the file has left the program. It can be read as a plan."""
    request = allocation.request
    return allocation.table.round(1).assign(
        goal=request.goal,
        last_year=allocation.by,
        shared_by=request.method,
        own_data=results.areas.loc[allocation.table["area_id"], "own_data"].to_numpy(),
        projected=True,
        simulated=results.study.settings.simulated,
    )


def file_bytes(table: pd.DataFrame, ending: str) -> bytes:
    if checked_ending(ending, ENDINGS) == "csv":
        return without_formulas(table).to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
    content, plain = BytesIO(), {"strings_to_formulas": False, "strings_to_urls": False}
    with pd.ExcelWriter(content, "xlsxwriter", engine_kwargs={"options": plain}) as writer:
        table.to_excel(writer, index=False, freeze_panes=(1, 2))
    return content.getvalue()
