"""HIV Atlas for analysts: load a study, fit it, refit a district, and get draws.

These names are the supported Python interface. The packages behind them may change.
"""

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
from engine.scenarios.refit import apply_edits

__all__ = [
    "INDICATORS",
    "FitError",
    "Imported",
    "InputError",
    "Results",
    "Study",
    "example_plan",
    "fit",
    "import_example",
    "import_naomi",
    "import_spectrum",
    "import_unaids",
    "load",
    "refit",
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
    """New results, with a district's ART replaced in the years given.

    `age` says whom the numbers count: "15-49" or "15plus".
    Edits that `results` holds for other districts stay; an earlier one of this district goes.
    """
    edit = ArtEdit.from_years(area_id, on_art, coverage, "what_if" if what_if else "refit", age)
    return apply_edits(results, [*(e for e in results.edits if e.area_id != area_id), edit])
