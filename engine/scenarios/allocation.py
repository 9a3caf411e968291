"""Where additional people on ART avert the most, and how much better that is than a simple rule."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from data.messages import alternatives, listing, message
from data.problems import InputError, Problem
from data.study.settings import Settings
from engine.indicators.summaries import interval
from engine.inputs.tree import Tree
from engine.models.epp import model as m
from engine.results.rules import Add, Plan
from engine.results.snapshot import Results
from engine.sampling.prior import DRAWS, SETS
from engine.scenarios import optimising
from engine.scenarios.apply import Watch, unwatched
from engine.scenarios.checks import coverage_problems, year_problems
from engine.scenarios.futures import Futures
from engine.threads import side_by_side

GOALS = ("infections", "deaths")
METHODS = BEST, BY_UNTREATED, BY_POPULATION = ("best", "untreated", "population")
CEILING = 0.95
MOST_BUDGET = 1e15
# A gain below this share of what is averted is not worth a rule that is harder to explain.
NOTABLE_GAIN = 0.05

# The optimiser sees every other natural-history set. Everything reported is from the rest.
SEEN = np.arange(DRAWS) // (DRAWS // SETS) % 2 == 0
_RUNS = (0.12, 0.5)  # the shares of a district's room that are simulated, beside all of it
_POINTS = np.linspace(0, 1, 33) ** 1.5
_GROWTH = np.linspace(0, 1, 9)[1:]


@dataclass(frozen=True)
class Request:
    area_id: str
    places: float  # people; with `costs`, a budget
    goal: str = "infections"
    by: int | None = None  # by default the last projected year
    ceiling: float = CEILING
    costs: tuple[tuple[str, float], ...] = ()  # of a place; an area's holds for those below it
    method: str = BEST


class Estimate(NamedTuple):
    mean: float
    lower: float
    upper: float

    @classmethod
    def of(cls, draws: np.ndarray) -> "Estimate":
        return cls(float(draws.mean(dtype=float)), *interval(np.sort(draws)).tolist())


@dataclass(frozen=True, eq=False)
class Allocation:
    request: Request
    by: int
    tables: Mapping[str, pd.DataFrame]  # by method: a row for each district
    averted: Mapping[tuple[str, str], Estimate]  # by method and goal
    gains: Mapping[str, Estimate]  # of the best over each simple rule, in the goal
    growth: pd.DataFrame  # what each method averts of the goal, by the number given
    room: float  # the most that fits under the ceiling, in the unit of `request.places`
    without_data: int  # districts that have none of their own
    unfitted: int

    @property
    def table(self) -> pd.DataFrame:
        return self.tables[self.request.method]

    @property
    def placed(self) -> int:
        return int(self.table["places"].sum())

    @property
    def left_over(self) -> float:
        """What does not fit under the ceiling."""
        return max(self.request.places - self.room, 0)

    @property
    def recommended(self) -> str:
        """The better simple rule, unless the optimiser clearly beats it."""
        simple = min(self.gains, key=lambda method: self.gains[method].mean)
        gain, whole = self.gains[simple], self.averted[BEST, self.request.goal].mean
        return BEST if gain.lower > 0 and gain.mean > NOTABLE_GAIN * abs(whole) else simple

    def shared_by(self, method: str) -> "Allocation":
        return replace(self, request=replace(self.request, method=method))

    def as_plan(self) -> Plan:
        places = zip(self.table["area_id"], self.table["places"].tolist(), strict=True)
        return Plan(tuple(Add(area_id, people) for area_id, people in places if people))


class Curve(NamedTuple):
    """What a district averts as its room fills."""

    room: int
    untreated: float
    population: float
    weights: CubicSpline | None  # from a share of the room to a weight for each run
    averted: np.ndarray  # [run, goal, draw]

    def at(self, people: np.ndarray | float, draws: np.ndarray) -> np.ndarray:
        """[..., goal, draw]"""
        if self.weights is None:
            return np.zeros((*np.shape(people), len(GOALS), draws.sum()))
        return np.tensordot(self.weights(people / self.room), self.averted[..., draws], 1)


def check_request(settings: Settings, tree: Tree, request: Request) -> None:
    tree.check(request.area_id)
    by = settings.project_to if request.by is None else request.by
    problems = [*coverage_problems(request.ceiling), *year_problems(settings, by)]
    if not 0 < request.places <= MOST_BUDGET or (request.places % 1 and not request.costs):
        cause = message("{number:g} cannot be shared out.", number=request.places)
        problems.append(Problem("", cause, message("Give a whole number above 0.")))
    for value, known in ((request.goal, GOALS), (request.method, METHODS)):
        if value not in known:
            cause = message("There is no choice '{value}'.", value=value)
            remedy = message("Choose {choices}.", choices=alternatives(known))
            problems.append(Problem("", cause, remedy))
    if problems:
        raise InputError(problems)
    _costs(tree, request, tree.leaves(request.area_id))


def allocate(results: Results, request: Request, watch: Watch = unwatched) -> Allocation:
    """On top of the edits of `results`, and without their scenario. For ages 15-49."""
    under = results.without_scenario.of_group()
    fitted, settings = under.fitted, under.study.settings
    check_request(settings, fitted.tree, request)
    fitted.check_fitted(request.area_id)
    leaves, by = fitted.tree.leaves(request.area_id), request.by or settings.project_to

    def curve_of(leaf: str) -> Curve:
        if fitted.leaves[leaf].failure:
            return Curve(0, 0, 0, None, np.zeros(0))
        return _curve(Futures(under, leaf), request.ceiling, by - settings.last_year)

    curves: list[Curve] = []
    for curve in side_by_side(curve_of, leaves):
        watch(len(curves), len(leaves))
        curves.append(curve)

    sharing = _Sharing(curves, _costs(fitted.tree, request, leaves), GOALS.index(request.goal))
    places = {method: sharing.places(method, request.places) for method in METHODS}
    tables, totals = {}, {}
    for method, people in places.items():
        draws = np.array([c.at(n, ~SEEN) for c, n in zip(curves, people, strict=True)])
        tables[method] = _table(fitted.tree, leaves, people, draws)
        totals[method] = draws.sum(axis=0)
    return Allocation(
        request,
        by,
        tables,
        averted={
            (method, goal): Estimate.of(draws)
            for method in METHODS
            for goal, draws in zip(GOALS, totals[method], strict=True)
        },
        gains={
            method: Estimate.of((totals[BEST] - totals[method])[sharing.goal])
            for method in (BY_UNTREATED, BY_POPULATION)
        },
        growth=sharing.growth(request.places),
        room=sharing.most,
        without_data=int((~under.areas.loc[leaves, "own_data"]).sum()),
        unfitted=sum(bool(fitted.leaves[leaf].failure) for leaf in leaves),
    )


def _curve(futures: Futures, ceiling: float, years: int) -> Curve:
    before = futures.baseline
    coverage, plhiv = before.coverage, float(before.plhiv[1].mean())
    sizes = plhiv * (1 - coverage[1]), float(before.counts.population[1])
    # The rise lasts, so it must fit on top of the highest coverage that is planned.
    room = (ceiling - coverage[1:].max()) * plhiv
    if room < 1:
        return Curve(0, *sizes, None, np.zeros(0))
    full, _ = futures.raised(futures.rise_for(room))
    rise = full.level - before.level
    runs = [*(futures.run(futures.level_for(share * rise)) for share in _RUNS), full]
    people = np.array([0, *((run.coverage[1] - coverage[1]) * plhiv for run in runs)])
    room = math.floor(min(room, people[-1] * 1.005))
    if room < 1 or (np.diff(people) <= 0).any():
        return Curve(0, *sizes, None, np.zeros(0))
    rows = [m.NEW_INFECTIONS, m.DEATHS]
    averted = np.array([-futures.change(run)[rows, :years].sum(axis=1) for run in runs])
    weights = CubicSpline(people / room, np.eye(len(people))[:, 1:], bc_type="natural")
    return Curve(room, *sizes, weights, averted)


class _Sharing:
    def __init__(self, curves: list[Curve], costs: np.ndarray, goal: int) -> None:
        self.curves, self.costs, self.goal = curves, costs, goal
        self.room = np.array([curve.room for curve in curves])
        self.most = float(costs @ self.room)
        self.spent = np.outer(self.room * costs, _POINTS)
        self.benefit = np.array(
            [curve.at(_POINTS * curve.room, SEEN)[:, goal].mean(axis=1) for curve in curves]
        )

    def places(self, method: str, budget: float) -> np.ndarray:
        if budget >= self.most:
            return self.room
        if method == BEST:
            people = optimising.best_shares(self.spent, self.benefit, budget) / self.costs
        else:
            weights = np.array([getattr(curve, method) for curve in self.curves])
            people = optimising.in_proportion(weights, self.room, self.costs, budget)
        return optimising.whole_people(people, self.room, self.costs, budget)

    def growth(self, budget: float) -> pd.DataFrame:
        """Up to twice the budget, or all that fits."""
        budgets = np.append(0, _GROWTH * min(2 * budget, self.most))
        places = np.array([[self.places(method, b) for b in budgets] for method in METHODS])
        draws = np.zeros((len(METHODS), len(budgets), (~SEEN).sum()))
        for at, curve in enumerate(self.curves):
            draws += curve.at(places[..., at], ~SEEN)[:, :, self.goal]
        rows = [
            (method, given, *Estimate.of(draws[row, column]))
            for row, method in enumerate(METHODS)
            for column, given in enumerate(budgets)
        ]
        return pd.DataFrame(rows, columns=["method", "given", *Estimate._fields])


def _costs(tree: Tree, request: Request, leaves: list[str]) -> np.ndarray:
    if not request.costs:
        return np.ones(len(leaves))
    given = {tree.check(area_id): cost for area_id, cost in request.costs}
    if wrong := [tree.name[a] for a, cost in given.items() if not 0 < cost <= MOST_BUDGET]:
        cause = message("The cost of a place is not above 0 in {areas}.", areas=listing(wrong))
        raise InputError(Problem("", cause, message("Give what one more patient costs there.")))
    costs = [next((given[a] for a in (i, *tree.ancestors(i)) if a in given), 0) for i in leaves]
    if missing := [tree.name[leaf] for leaf, cost in zip(leaves, costs, strict=True) if not cost]:
        cause = message("There is no cost for {areas}.", areas=listing(missing))
        remedy = message("Add a row for each, or one for the country, which holds for the rest.")
        raise InputError(Problem("", cause, remedy))
    return np.array(costs, dtype=float)


def _table(tree: Tree, leaves: list[str], people: np.ndarray, draws: np.ndarray) -> pd.DataFrame:
    columns = {"area_id": leaves, "area_name": [tree.name[a] for a in leaves], "places": people}
    means, bounds = draws.mean(axis=2), interval(np.sort(draws, axis=2))
    for at, goal in enumerate(GOALS):
        columns[f"{goal}_averted"] = means[:, at] + 0.0
        columns[f"{goal}_averted_lower"] = bounds[:, at, 0] + 0.0
        columns[f"{goal}_averted_upper"] = bounds[:, at, 1] + 0.0
    return pd.DataFrame(columns)
