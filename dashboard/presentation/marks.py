"""What must be said beside the numbers: that they are simulated, projected or edited."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from dashboard.presentation import phrases
from data.messages import Message, in_words, message
from engine.results.edited import EditedDistrict
from engine.results.notes import describe
from engine.results.rules import loses_patients
from engine.results.snapshot import Results


@dataclass(frozen=True)
class Mark:
    kind: Literal["simulated", "projected", "edited"]
    text: str


def marks_for(results: Results, area_ids: Iterable[str], year: int) -> list[Mark]:
    """The marks for these areas, shown up to that year."""
    settings = results.study.settings
    marks, area_ids = [], list(area_ids)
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
    if any(map(results.in_scenario, area_ids)):
        marks.append(Mark("edited", message("Scenario: other treatment is assumed in the future.")))
    return marks


def edit_descriptions(results: Results, area_ids: Iterable[str]) -> list[str]:
    """Each edit that moves one of these areas, written out, and then the scenario's rules."""
    area_ids = list(area_ids)
    return [
        f"{describe(district.edit, results.areas.at[district.edit.area_id, 'area_name'])}."
        for district in _edited_districts(results, area_ids)
    ] + list(results.scenario_descriptions(area_ids))


def edit_cautions(results: Results, area_ids: Iterable[str]) -> list[str]:
    """What the deaths rest on, where such an edit takes people off ART."""
    area_ids = list(area_ids)
    cautions = [district.interruption for district in _edited_districts(results, area_ids)]
    if any(map(results.in_scenario, area_ids)):
        cautions += scenario_assumptions(results)
    return list(dict.fromkeys(map(in_words, filter(None, cautions))))


def scenario_assumptions(results: Results) -> list[Message]:
    found = [
        message("Only treatment changes: prevention, testing and behaviour stay as projected."),
        message("Children are left out, and so are infections from mother to child."),
    ]
    interruption = message(
        "Deaths after an interruption hang on an assumption: people treated for over a year stop "
        "one CD4 stage healthier than they began, then decline and die like people never treated."
    )
    return [*found, interruption] if loses_patients(results.scenario) else found


def _edited_districts(results: Results, area_ids: Iterable[str]) -> list[EditedDistrict]:
    shown = set(area_ids)
    return [
        district
        for area_id, district in results.edited.items()
        if not shown.isdisjoint([area_id, *results.ancestors(area_id)])
    ]
