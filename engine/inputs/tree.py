"""The hierarchy of a study's areas, under one total where it has several countries."""

import pandas as pd

from data.messages import message
from data.problems import InputError, Problem
from data.study.schema import TOTAL_ID, Study


class Tree:
    def __init__(self, study: Study) -> None:
        areas = pd.DataFrame(
            study.areas[["area_name", "area_level", "parent_area_id", "country_id"]]
        ).sort_index()
        self.top = study.countries[0] if len(study.countries) == 1 else TOTAL_ID
        if self.top == TOTAL_ID:
            areas.loc[areas["area_level"] == 0, "parent_area_id"] = TOTAL_ID
            total = pd.DataFrame(
                [(study.settings.total_name, -1, "", "")], index=[TOTAL_ID], columns=areas.columns
            )
            areas = pd.concat([total, areas])
        self.parent: dict[str, str] = areas["parent_area_id"].to_dict()
        self.children: dict[str, list[str]] = {area_id: [] for area_id in self.parent}
        for area_id, parent in self.parent.items():
            if parent:
                self.children[parent].append(area_id)

        self.order = self._walk(self.top)  # each area, then everything below it
        self.position = {area_id: at for at, area_id in enumerate(self.order)}
        self.areas = areas.loc[self.order].rename_axis("area_id")
        self.areas["is_leaf"] = [not self.children[area_id] for area_id in self.order]
        self.level: dict[str, int] = self.areas["area_level"].to_dict()
        self.name: dict[str, str] = self.areas["area_name"].to_dict()
        self.country: dict[str, str] = self.areas["country_id"].to_dict()
        self.levels_within: dict[str, set[int]] = {}  # of an area and all below it
        for area_id in reversed(self.order):
            below = (self.levels_within[child] for child in self.children[area_id])
            self.levels_within[area_id] = {self.level[area_id]}.union(*below)

    def check(self, area_id: str) -> str:
        if area_id not in self.position:
            from rapidfuzz import process, utils

            similar = process.extract(area_id, self.name, processor=utils.default_process, limit=3)
            examples = ", ".join(f"{found} ({name})" for name, _, found in similar)
            cause = message("The study has no area with the id '{id}'.", id=area_id)
            remedy = message("Give an area_id, such as {examples}.", examples=examples)
            raise InputError(Problem("", cause, remedy))
        return area_id

    def check_leaf(self, area_id: str) -> str:
        if self.children[self.check(area_id)]:
            cause = message(
                "{area} is a sum of smaller areas, and has no fit of its own.",
                area=self.name[area_id],
            )
            remedy = message("Choose one of them, such as {id}.", id=self.leaves(area_id)[0])
            raise InputError(Problem("", cause, remedy))
        return area_id

    def below(self, area_id: str) -> list[str]:
        """That area and everything below it."""
        return list(self.order) if area_id == self.top else self._walk(self.check(area_id))

    def leaves(self, area_id: str) -> list[str]:
        return [other for other in self.below(area_id) if not self.children[other]]

    def ancestors(self, area_id: str) -> list[str]:
        """Parent first."""
        parent = self.parent[self.check(area_id)]
        return [parent, *self.ancestors(parent)] if parent else []

    def _walk(self, area_id: str) -> list[str]:
        return [area_id, *(a for child in self.children[area_id] for a in self._walk(child))]
