"""What a visitor can do to a draft. The browser sends one of these with the draft itself."""

from dataclasses import replace
from typing import Annotated, Literal

import pandas as pd
from pydantic import BaseModel, Field

from dashboard.editor.draft import Draft, cell_text, edited_years
from dashboard.editor.entries import Column, Entry, read_entries
from data.messages import message, plural, shorten
from data.problems import InputError, Problem
from data.study.art_file import read_art_file
from engine.scenarios import presets

Outcome = tuple[Draft, list[str]]  # with notices for the visitor


class Enter(BaseModel):
    """Text that was typed or pasted into a cell."""

    kind: Literal["enter"]
    year: int = Field(ge=0, le=9999)
    column: Column
    text: str

    def on(self, draft: Draft) -> Outcome:
        entries, notices = read_entries(self.text, self.year, self.column)
        return draft.entered(entries), notices


class Restore(BaseModel):
    kind: Literal["restore"]
    year: str

    def on(self, draft: Draft) -> Outcome:
        return draft.restored([self.year]), []


class Ages(BaseModel):
    kind: Literal["ages"]
    age: Literal["15-49", "15plus"]

    def on(self, draft: Draft) -> Outcome:
        return draft.at_ages(self.age), []


class Preset(BaseModel):
    kind: Literal["preset"]
    name: Literal["reach", "lose", "hold", "national"]
    year: int = 0
    share: str = ""  # in percent, as typed

    def on(self, draft: Draft) -> Outcome:
        results, edit = draft.baseline, draft.edit
        match self.name:
            case "reach":
                share = self._fraction() if self.share else presets.COVERAGE_GOAL
                edit = presets.reach_coverage(results, edit, self.year, share)
                notice = message(
                    "Coverage rises steadily to {percent:g}% by the end of {year}.",
                    percent=100 * share,
                    year=self.year,
                )
            case "lose":
                share = self._fraction()
                edit = presets.lose_patients(results, edit, share, self.year)
                notice = message(
                    "{percent:g}% of patients are lost in {year}, and coverage stays at that "
                    "lower level.",
                    percent=100 * share,
                    year=self.year,
                )
            case "hold":
                edit = presets.hold_coverage(results, edit)
                notice = message(
                    "Coverage holds from now on, as it does in any year without a plan."
                )
            case "national":
                edit = presets.national_coverage(results, edit)
                notice = message(
                    "Past years now have the country's coverage. A refit shows how much the "
                    "district's own ART figures matter."
                )
        cleared = draft.restored(map(str, edited_years(edit)))
        return replace(cleared, edit=edit), [notice]

    def _fraction(self) -> float:
        entries, _ = read_entries(f"{self.share.strip(' %')}%", self.year, "coverage")
        if len(entries) != 1 or entries[0].value is None:
            raise InputError(
                Problem("", message("Give the percentage as a number from 1 to 100."), "")
            )
        return entries[0].value


Action = Annotated[Enter | Restore | Ages | Preset, Field(discriminator="kind")]


def upload(draft: Draft, content: bytes, name: str) -> Outcome:
    """The file's years replace the draft's, as `hivatlas refit` would read them."""
    name = shorten(name)
    art = read_art_file(
        content, name, draft.baseline.areas["area_name"].drop(draft.edit.area_id).to_dict()
    )
    draft = draft.at_ages(art.attrs["age"] or draft.edit.age)
    entries = []
    for year, people, coverage in art[["year", "on_art", "coverage"]].itertuples(index=False):
        column: Column = "coverage" if pd.isna(people) else "on_art"
        value = float(coverage if pd.isna(people) else people)
        entries.append(Entry(str(year), column, cell_text(column, value), value))
    read = plural(
        "Read {count} year from {name}.", "Read {count} years from {name}.", len(entries), name=name
    )
    return draft.entered(entries), [read, *map(str, art.attrs["warnings"])]
