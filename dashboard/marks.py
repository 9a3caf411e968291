"""What must be said beside the numbers: that they are simulated, projected or edited."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from dashboard.words import figures as words
from engine.results import Results


@dataclass(frozen=True)
class Mark:
    kind: Literal["simulated", "projected", "edited"]
    text: str


def marks_for(results: Results, area_ids: Iterable[str], year: int) -> list[Mark]:
    """The marks for these areas, shown up to that year."""
    settings = results.study.settings
    marks = []
    if settings.simulated:
        marks.append(Mark("simulated", words.SIMULATED))
    if year > settings.last_year:
        marks.append(Mark("projected", words.PROJECTED.format(last_year=settings.last_year)))
    if edit_descriptions(results, area_ids):
        marks.append(Mark("edited", words.EDITED))
    return marks


def edit_descriptions(results: Results, area_ids: Iterable[str]) -> list[str]:
    """Each edit that moves one of these areas, written out."""
    shown = set(area_ids)
    return [
        words.edit_description(edit, results.areas.at[edit.area_id, "area_name"])
        for edit in results.edits
        if not shown.isdisjoint([edit.area_id, *results.ancestors(edit.area_id)])
    ]
