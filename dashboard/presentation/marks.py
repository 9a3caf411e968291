"""What must be said beside the numbers: that they are simulated, projected or edited."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from dashboard.presentation import phrases
from data.messages import in_words, message
from engine.results.notes import describe
from engine.results.snapshot import EditedDistrict, Results


@dataclass(frozen=True)
class Mark:
    kind: Literal["simulated", "projected", "edited"]
    text: str


def marks_for(results: Results, area_ids: Iterable[str], year: int) -> list[Mark]:
    """The marks for these areas, shown up to that year."""
    settings = results.study.settings
    marks = []
    if settings.simulated:
        marks.append(
            Mark(
                "simulated",
                message("Totals and district figures are simulated, not for decisions."),
            )
        )
    if year > settings.last_year:
        marks.append(Mark("projected", phrases.projected(settings)))
    if edits := [district.edit for district in _edited_districts(results, area_ids)]:
        is_what_if = any(edit.mode == "what_if" for edit in edits)
        marks.append(
            Mark(
                "edited",
                message("Edited as a what-if: a scenario, not what happened.")
                if is_what_if
                else message("Edited: a user changed the treatment (ART) figures."),
            )
        )
    return marks


def edit_descriptions(results: Results, area_ids: Iterable[str]) -> list[str]:
    """Each edit that moves one of these areas, written out."""
    return [
        f"{describe(district.edit, results.areas.at[district.edit.area_id, 'area_name'])}."
        for district in _edited_districts(results, area_ids)
    ]


def edit_cautions(results: Results, area_ids: Iterable[str]) -> list[str]:
    """What the deaths rest on, where such an edit takes people off ART."""
    cautions = (district.interruption for district in _edited_districts(results, area_ids))
    return list(dict.fromkeys(map(in_words, filter(None, cautions))))


def _edited_districts(results: Results, area_ids: Iterable[str]) -> list[EditedDistrict]:
    shown = set(area_ids)
    return [
        district
        for area_id, district in results.edited.items()
        if not shown.isdisjoint([area_id, *results.ancestors(area_id)])
    ]
