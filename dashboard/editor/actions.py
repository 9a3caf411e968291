"""What a visitor can do to a draft. The browser sends one of these with the draft itself."""

from dataclasses import replace
from typing import Annotated, Literal

import pandas as pd
from pydantic import BaseModel, Field

from dashboard.editor.draft import Draft, edited_years, figure_text
from dashboard.editor.entries import Column, Entry, read_entries
from dashboard.words import editor as words
from data.messages import shorten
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


class Preset(BaseModel):
    kind: Literal["preset"]
    name: Literal["reach", "lose", "hold", "national"]
    year: int = 0
    share: str = ""  # in percent, as typed

    def on(self, draft: Draft) -> Outcome:
        results, edit, share = draft.baseline, draft.edit, 0.0
        match self.name:
            case "reach":
                share = self._fraction() if self.share else presets.COVERAGE_GOAL
                edit = presets.reach_coverage(results, edit, self.year, share)
            case "lose":
                share = self._fraction()
                edit = presets.lose_patients(results, edit, share, self.year)
            case "hold":
                edit = presets.hold_coverage(results, edit)
            case "national":
                edit = presets.national_coverage(results, edit)
        cleared = draft.restored(map(str, edited_years(edit)))
        notice = words.PRESETS_FILLED[self.name].format(year=self.year, share=100 * share)
        return replace(cleared, edit=edit), [notice]

    def _fraction(self) -> float:
        entries, _ = read_entries(f"{self.share.strip(' %')}%", self.year, "coverage")
        if len(entries) != 1 or entries[0].value is None:
            raise InputError(Problem("", words.SHARE_NEEDED, ""))
        return entries[0].value


Action = Annotated[Enter | Restore | Preset, Field(discriminator="kind")]


def upload(draft: Draft, content: bytes, name: str) -> Outcome:
    """The file's years replace the draft's, as `hivatlas refit` would read them."""
    name = shorten(name)
    art = read_art_file(
        content, name, draft.baseline.areas["area_name"].drop(draft.edit.area_id).to_dict()
    )
    entries = []
    for year, people, coverage in art[["year", "on_art", "coverage"]].itertuples(index=False):
        column: Column = "coverage" if pd.isna(people) else "on_art"
        value = float(coverage if pd.isna(people) else people)
        entries.append(Entry(str(year), column, figure_text(column, value), value))
    read = words.FILE_READ.format(years=words.years(len(entries)), name=name)
    return draft.entered(entries), [read, *map(str, art.attrs["warnings"])]
