"""An edit in the making. The browser keeps it, so visitors never meet each other's."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from dashboard.editor.entries import MOST_ROWS, Entry
from data.messages import current, message, shorten
from data.problems import InputError, Problem
from data.study.values import MAX_COVERAGE
from engine.edits import ArtEdit
from engine.groups.group import ShownGroup
from engine.results.snapshot import Results
from engine.scenarios.presets import only_years
from engine.scenarios.refit import MOST_PEOPLE


@lru_cache(maxsize=16)
def original_art(baseline: Results, area_id: str, age: str) -> pd.DataFrame:
    """`Results.art`, with the `ratio` of used to reported: NaN where nothing was reported."""
    art = baseline.art(area_id, age)
    comparable = (art["used"] > 0) & (art["reported"] > 0)
    ratio = (art["used"] / art["reported"]).where(comparable, 1.0)
    return art.assign(ratio=ratio.where(art["reported"].notna()))


def usual_age(baseline: Results, area_id: str) -> str:
    """The ages that a new draft counts: 15+ where the district itself reports those."""
    rows = baseline.study.by_group["art"]
    if (rows["area_id"] == area_id).any() and original_art(baseline, area_id, "15plus")[
        "reported"
    ].notna().any():
        return "15plus"
    return ArtEdit.age


def edited_years(edit: ArtEdit) -> set[int]:
    return {year for year, _ in (*edit.on_art, *edit.coverage)}


def is_plan(edit: ArtEdit, last_year: int) -> bool:
    """Whether only future years are edited, which leaves nothing to refit."""
    return min(edited_years(edit), default=last_year) > last_year


@dataclass(frozen=True)
class Draft:
    baseline: Results
    edit: ArtEdit
    faults: tuple[Entry, ...] = ()  # cells that are left out until they are mended

    @property
    def art(self) -> pd.DataFrame:
        return original_art(self.baseline, self.edit.area_id, self.edit.age)

    @property
    def last_year(self) -> int:
        return self.baseline.study.settings.last_year

    @property
    def to_run(self) -> ArtEdit | None:
        if is_plan(self.edit, self.last_year):
            return replace(self.edit, mode="what_if")
        return self.edit if edited_years(self.edit) else None

    def restored(self, years: Iterable[str]) -> "Draft":
        """Without amounts or faults in those years."""
        years = set(years)
        kept = {year for year in edited_years(self.edit) if str(year) not in years}
        faults = tuple(fault for fault in self.faults if fault.year not in years)
        return Draft(self.baseline, only_years(self.edit, kept), faults)

    def entered(self, entries: Iterable[Entry]) -> "Draft":
        """With these entries in place of what their years held. Other years stay."""
        by_year: dict[str, Entry] = {}
        for entry in map(self._checked, entries):
            earlier = by_year.get(entry.year, entry)
            if (earlier.column, earlier.value) != (entry.column, entry.value):
                entry = replace(entry, value=None, fault=self._rivalry(entry))
            by_year[entry.year] = entry

        rest = self.restored(by_year)
        on_art, coverage = dict(rest.edit.on_art), dict(rest.edit.coverage)
        for entry in by_year.values():
            if entry.value is None:
                continue
            year = int(entry.year)
            if entry.column == "coverage":
                coverage[year] = entry.value
            else:
                on_art[year] = entry.value * self._ratio(entry)
        edit = ArtEdit.from_years(
            self.edit.area_id, on_art, coverage, self.edit.mode, self.edit.age
        )
        faults = (*rest.faults, *(entry for entry in by_year.values() if entry.fault))
        unchanged = self._unchanged(edit, by_year.values())
        return Draft(self.baseline, edit, faults[-MOST_ROWS:]).restored(map(str, unchanged))

    def at_ages(self, age: str) -> "Draft":
        """Amounts for other ages would mean something else, so only an empty draft can change."""
        if age != self.edit.age and edited_years(self.edit):
            cause = message(
                "Your changes so far are for {ages}.", ages=ShownGroup(age=self.edit.age).ages
            )
            raise InputError(Problem("", cause, message("Reset them to enter other ages.")))
        return replace(self, edit=replace(self.edit, age=age))

    def knows(self, year: str) -> bool:
        return year in map(str, self.art.index)

    def _ratio(self, entry: Entry) -> float:
        return float(self.art.at[int(entry.year), "ratio"]) if entry.column == "reported" else 1.0

    def _rivalry(self, entry: Entry) -> str:
        return (
            message("{year} came with more than one figure. Type the right one.", year=entry.year)
            if self.knows(entry.year)
            else entry.fault
        )

    def _checked(self, entry: Entry) -> Entry:
        entry = replace(entry, year=shorten(entry.year, 12), text=shorten(entry.text))
        fault, years = "", self.art.index
        if not self.knows(entry.year):
            fault = message(
                "“{year}” is not one of the study's years, {first}–{last}.",
                year=entry.year,
                first=years[0],
                last=years[-1],
            )
        elif entry.value is None:
            return entry
        elif pd.isna(self._ratio(entry)):
            fault = message(
                "Nothing was reported for {year}, so there is no ratio. Give this under Used.",
                year=entry.year,
            )
        elif entry.column == "coverage" and entry.value > MAX_COVERAGE:
            fault = message(
                "Coverage cannot pass {most:.0%}. Numbers of people go under Used.",
                most=MAX_COVERAGE,
            )
        elif entry.value * self._ratio(entry) > MOST_PEOPLE:
            fault = message("No district has this many people. Check the figure.")
        return replace(entry, value=None, fault=fault) if fault else entry

    def _unchanged(self, edit: ArtEdit, entries: Iterable[Entry]) -> set[int]:
        """Years that were given the very amount that the grid had, as happens in a long paste."""
        same = set()
        for entry in entries:
            if entry.value is not None:
                original = self.art.at[int(entry.year), entry.column.replace("on_art", "used")]
                if cell_text(entry.column, entry.value) == cell_text(entry.column, original):
                    same.add(int(entry.year))
        # Future years follow the years before them, so beside a change they must be pinned.
        future_moves = any(year >= self.last_year for year in edited_years(edit) - same)
        return {year for year in same if year <= self.last_year or not future_moves}


def cell_text(column: str, value: float) -> str:
    if pd.isna(value):
        return ""
    return current().number(value, ".1%" if column == "coverage" else ",.0f")
