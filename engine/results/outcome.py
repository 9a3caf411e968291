"""What a scenario did, kept small: summaries for every area, and draws only for large ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.indicators.summaries import Summary
from engine.inputs.tree import Tree
from engine.results.rules import Scenario


@dataclass(frozen=True, eq=False)
class Outcome:
    """Its mappings hold the areas that the scenario changes. Its years are the projected ones."""

    scenario: Scenario
    tree: Tree
    summaries: Mapping[str, Summary]  # of all years
    totals: Mapping[str, np.ndarray]  # [quantity, year, statistic]: what it has added so far
    kept_changes: Mapping[str, np.ndarray]
    short: frozenset[str]  # the districts in which the model cannot place all that is asked
    unfitted: frozenset[str]  # those that it names, but that have no fit to project
    # For one district, made again when they are asked for.
    leaf_change: Callable[[str], np.ndarray]
    leaf_group_change: Callable[[str], np.ndarray]
    _group_changes: dict[str, np.ndarray] = field(default_factory=dict)
    token: object = field(default_factory=object)  # stands for it without keeping it in memory

    def change(self, area_id: str) -> np.ndarray:
        """In a changed area's counts, as [row, year, draw]."""
        if area_id in self.kept_changes:
            return self.kept_changes[area_id]
        return self._summed(area_id, self.change, self.leaf_change)

    def group_change(self, area_id: str) -> np.ndarray:
        """In a changed area's means, as [part, cell, year]."""
        if area_id not in self._group_changes:
            found = self._summed(area_id, self.group_change, self.leaf_group_change)
            self._group_changes[area_id] = found
        return self._group_changes[area_id]

    def _summed(
        self, area_id: str, of_part: Callable[[str], np.ndarray], own: Callable[[str], np.ndarray]
    ) -> np.ndarray:
        if not (parts := [each for each in self.tree.children[area_id] if each in self.totals]):
            return own(area_id)
        return sum(map(of_part, parts[1:]), of_part(parts[0]))

    @cached_property
    def size(self) -> int:
        """In bytes, with room for the groups' means."""
        arrays = [*self.totals.values(), *self.kept_changes.values()]
        arrays += [array for summary in self.summaries.values() for array in summary]
        return sum(array.nbytes for array in arrays) + 4096 * len(self.totals)
