"""HIV Atlas for analysts: load a study, fit it, refit a district, and get draws.

These names are the supported Python interface. The packages behind them may change.
"""

import warnings
from collections.abc import Mapping
from importlib.util import find_spec
from os import PathLike
from pathlib import Path


def _refuse_namesakes(*packages: str) -> None:
    """Python has room for one module of a name, and prefers the analyst's, which it would run."""
    for name in packages:
        found = find_spec(name)
        ours = Path(__file__).resolve().with_name(name)
        if found and found.origin and (path := Path(found.origin).resolve()).parent != ours:
            path = path.parent if found.submodule_search_locations else path
            # Not a `message`: the catalogues are in the package that cannot be imported.
            raise ImportError(
                f"hivatlas needs its own package called {name}, but Python finds {path} first. "
                f"Rename that, for example to my_{path.name}, and start Python again."
            )


_refuse_namesakes("data", "engine")

# ruff: noqa: E402

from data.bundled import BUNDLED_STUDY
from data.importers.examples import example_plan, import_example
from data.importers.naomi.importer import import_naomi
from data.importers.places.finding import find_area
from data.importers.report import Imported
from data.importers.spectrum.importer import import_spectrum
from data.importers.unaids.importer import import_unaids
from data.problems import InputError
from data.study.reading import read_study
from data.study.schema import Study
from engine.edits import ArtEdit
from engine.errors import FitError
from engine.indicators.definitions import INDICATORS
from engine.results.snapshot import Results
from engine.running import run
from engine.scenarios import allocation
from engine.scenarios.allocation import Allocation
from engine.scenarios.apply import apply_scenario
from engine.scenarios.files import read_costs
from engine.scenarios.refit import apply_edits
from engine.scenarios.requests import make_scenario

__all__ = [
    "INDICATORS",
    "Allocation",
    "FitError",
    "Imported",
    "InputError",
    "Results",
    "Study",
    "allocate",
    "example_plan",
    "fit",
    "import_example",
    "import_naomi",
    "import_spectrum",
    "import_unaids",
    "load",
    "refit",
    "scenario",
]


def load(folder: str | PathLike[str] | None = None) -> Study:
    """Read and check a study folder, or the bundled study. `InputError` lists every problem."""
    return read_study(BUNDLED_STUDY if folder is None else Path(folder))


def fit(study: Study, *, workers: int | None = None, scheduler: str | None = None) -> Results:
    """Fit what the cache lacks, on local processes or on the dask cluster at `scheduler`."""
    return run.fit(study, workers=workers, scheduler=scheduler)


def refit(
    results: Results,
    area_id: str,
    on_art: Mapping[int, float] | None = None,
    *,
    coverage: Mapping[int, float] | None = None,
    what_if: bool = False,
    age: str = "15-49",
) -> Results:
    """New results, with the ART of a district (an id or a name) replaced in the years given.

    `age` says whom the numbers count: "15-49" or "15plus".
    Edits that `results` holds for other districts stay; an earlier one of this district goes.
    """
    area_id = find_area(results.fitted.tree.areas, area_id)
    edit = ArtEdit.from_years(area_id, on_art, coverage, "what_if" if what_if else "refit", age)
    edits = [*(other for other in results.edits if other.area_id != area_id), edit]
    return apply_scenario(apply_edits(results, edits), results.scenario)


def scenario(
    results: Results,
    area: str,
    *,
    lose: float | None = None,
    start: str | None = None,
    months: int | None = None,
    reach: float | None = None,
    by: int | None = None,
    plan: str | PathLike[str] | Allocation | None = None,
) -> Results:
    """New results, with these rules for an area (an id or a name) added to those of `results`.

    `lose` a share of patients from the month `start` ("2025-03"), for `months` or for good;
    `reach` a coverage `by` a year; or follow a `plan`, which is a file or an allocation.
    """
    file = None if plan is None or isinstance(plan, Allocation) else Path(plan)
    area_id = find_area(results.fitted.tree.areas, area)
    rules, problems = make_scenario(results.study, area_id, lose, start, months, reach, by, file)
    for problem in problems:
        warnings.warn(str(problem), stacklevel=2)
    if isinstance(plan, Allocation):
        rules += (plan.as_plan(),)
    return apply_scenario(results, results.scenario + rules)


def allocate(
    results: Results,
    area: str,
    places: float,
    *,
    goal: str = "infections",
    by: int | None = None,
    ceiling: float = allocation.CEILING,
    costs: Mapping[str, float] | str | PathLike[str] | None = None,
) -> Allocation:
    """Share additional people on ART among an area's districts. With `costs`, share a budget."""
    if costs is None or isinstance(costs, Mapping):
        prices = tuple(sorted((costs or {}).items()))
    else:
        prices = read_costs(results.study, Path(costs), Path(costs).name)
    area_id = find_area(results.fitted.tree.areas, area)
    return allocation.allocate(
        results, allocation.Request(area_id, places, goal, by, ceiling, prices)
    )
