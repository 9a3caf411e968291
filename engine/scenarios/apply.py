"""Results under a scenario. Districts' changes are summed draw by draw."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from engine.indicators.counts import Counts
from engine.indicators.summaries import Summary, baseline_position, interval, summarise
from engine.models.epp import model as m
from engine.results.outcome import Outcome
from engine.results.rules import Rule, Scenario, rules_of
from engine.results.snapshot import Results
from engine.scenarios.checks import check_scenario
from engine.scenarios.futures import Futures
from engine.threads import side_by_side

# Told how many districts are done, and of how many. It cancels the work by raising.
Watch = Callable[[int, int], None]
# An area with more changed districts keeps the draws of its change. Others' are made again.
MOST_RUN_AGAIN = 16


def unwatched(done: int, total: int) -> None:
    pass


def apply_scenario(results: Results, scenario: Scenario, watch: Watch = unwatched) -> Results:
    """`results` with their edits, and this scenario in place of any other."""
    fitted, under = results.fitted, results.without_scenario.of_group()
    check_scenario(fitted.study.settings, fitted.tree, scenario)
    rules: dict[str, list[Rule]] = {}
    for rule in rules_of(scenario):
        fitted.check_fitted(rule.area_id)
        for leaf in fitted.tree.leaves(rule.area_id):
            rules.setdefault(leaf, []).append(rule)
    if not rules:
        return results.without_scenario
    unfitted = frozenset(leaf for leaf in rules if fitted.leaves[leaf].failure)
    walk = _Walk(under, {leaf: own for leaf, own in rules.items() if leaf not in unfitted}, watch)
    walk.visit(fitted.tree.top)

    def leaf_change(leaf: str) -> np.ndarray:
        futures = Futures(under, leaf)
        return futures.change(futures.under(rules[leaf])[0])

    def leaf_group_change(leaf: str) -> np.ndarray:
        futures = Futures(under, leaf)
        return futures.group_change(futures.under(rules[leaf])[0])

    outcome = Outcome(
        scenario,
        fitted.tree,
        walk.summaries,
        walk.totals,
        walk.kept,
        frozenset(walk.short),
        unfitted,
        leaf_change,
        leaf_group_change,
    )
    return under.with_outcome(outcome).of_group(results.group.sex, results.group.age)


def prepare_groups(results: Results, watch: Watch = unwatched) -> None:
    """Run the cohort model now, where it can be watched, instead of when a group is first read."""
    if outcome := results.outcome:
        leaves = [area_id for area_id in outcome.totals if not outcome.tree.children[area_id]]
        for done, _ in enumerate(side_by_side(outcome.group_change, leaves)):
            watch(done, len(leaves))


@dataclass(frozen=True, eq=False)
class _SomeYears(Counts):
    """The baseline year and the projected ones: all that a scenario's summaries need."""

    rows: np.ndarray

    @property
    def positions(self) -> np.ndarray:
        return self.rows


@dataclass
class _Sums:
    before: Counts | None  # None where some of the area's districts were not run
    change: np.ndarray
    districts: int


@dataclass
class _Walk:
    """Depth first, so that only the sums of the areas above the current district are held."""

    under: Results
    rules: dict[str, list[Rule]]
    watch: Watch
    summaries: dict[str, Summary] = field(default_factory=dict)
    totals: dict[str, np.ndarray] = field(default_factory=dict)
    kept: dict[str, np.ndarray] = field(default_factory=dict)
    short: set[str] = field(default_factory=set)
    done: int = 0

    def __post_init__(self) -> None:
        settings = self.under.study.settings
        self.future = np.flatnonzero(self.under.years > settings.last_year)
        self.rows = np.append(baseline_position(settings), self.future)
        # In the order in which they will be visited.
        leaves = (area_id for area_id in self.under.fitted.tree.order if area_id in self.rules)
        self._runs = side_by_side(self._run, leaves)

    def visit(self, area_id: str) -> _Sums | None:
        children = self.under.fitted.tree.children[area_id]
        if not children:
            return self._next_run() if area_id in self.rules else None
        sums = self._add_up(children)
        if sums and area_id in self.under.fitted.summaries:
            sums.before = sums.before or self._cut(self.under.counts(area_id))
            self._record(area_id, sums.before, sums.change)
            if sums.districts > MOST_RUN_AGAIN:
                self.kept[area_id] = sums.change
        return sums

    def _add_up(self, children: list[str]) -> _Sums | None:
        total, whole = None, True
        for sums in map(self.visit, children):
            whole = whole and sums is not None
            if sums and total:
                before = total.before + sums.before if total.before and sums.before else None
                total = _Sums(before, total.change + sums.change, total.districts + sums.districts)
            total = total or sums
        return total if whole or not total else _Sums(None, total.change, total.districts)

    def _next_run(self) -> _Sums:
        self.watch(self.done, len(self.rules))
        self.done += 1
        return next(self._runs)

    def _run(self, leaf: str) -> _Sums:
        futures = Futures(self.under, leaf)
        future, is_short = futures.under(self.rules[leaf])
        if is_short:
            self.short.add(leaf)
        before, change = self._cut(futures.counts), futures.change(future)
        self._record(leaf, before, change)
        return _Sums(before, change, 1)

    def _cut(self, counts: Counts) -> Counts:
        return Counts(counts.draws[:, self.rows], counts.population[self.rows])

    def _record(self, area_id: str, before: Counts, change: np.ndarray) -> None:
        draws = before.draws.copy()
        draws[:, 1:] = np.maximum(draws[:, 1:] + change, 0)
        found = summarise(_SomeYears(draws, before.population, self.rows), 0)
        estimates, falls = (array.copy() for array in self.under.summary(area_id))
        estimates[:, self.future], falls[..., self.future] = (
            found.estimates[:, 1:],
            found.falls[..., 1:],
        )
        self.summaries[area_id] = Summary(estimates, falls)

        so_far = change[[m.NEW_INFECTIONS, m.DEATHS]].cumsum(axis=1)
        totals = np.dstack([so_far.mean(axis=2, dtype=float), interval(np.sort(so_far, axis=2))])
        self.totals[area_id] = totals.astype(np.float32)
