"""How the engine's results compare with other tools'. The tests set limits on the same figures.

python -m bench.accuracy
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from data.study.reading import read_study
from data.study.schema import Study
from engine.results.snapshot import Results
from engine.running.run import fit

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
CASES = ("low", "medium", "high")
INDICATORS = ["prevalence", "incidence", "mortality"]
YEARS = list(range(2000, 2019))


def with_model(study: Study, **changes: object) -> Study:
    model = study.settings.model.model_copy(update=changes)
    return replace(study, settings=study.settings.model_copy(update={"model": model}))


def estimates(results: Results, area_id: str) -> pd.DataFrame:
    return results.table([area_id], INDICATORS, YEARS).astype({"indicator": str})


def worst_gaps(ours: pd.DataFrame, theirs: pd.DataFrame) -> tuple[float, float]:
    """The largest relative differences in a mean and in an interval's width."""
    both = ours.merge(theirs, on=["indicator", "year"], suffixes=("", "_theirs"))
    if len(both) != len(ours):
        raise ValueError("The tables do not hold the same years and indicators.")
    widths = (both["upper"] - both["lower"]) / (both["upper_theirs"] - both["lower_theirs"])
    return (both["mean"] / both["mean_theirs"] - 1).abs().max(), (widths - 1).abs().max()


def against_reference(folder: Path) -> tuple[float, float]:
    ours = estimates(fit(read_study(folder)), "D")
    return worst_gaps(ours, pd.read_csv(folder / "expected.csv"))


def fast_against_exact(folder: Path) -> tuple[float, float, int]:
    """The worst gaps under natural-history uncertainty, and the distinct draws of `fast`."""
    study = with_model(read_study(folder), natural_history_uncertainty=True)
    fast, exact = fit(study), fit(with_model(study, method="exact"))
    points = fast.fitted.fit(fast.fitted.district("D")).points
    distinct = np.unique(points, axis=1).shape[1]
    return *worst_gaps(estimates(fast, "D"), estimates(exact, "D")), distinct


def against_spectrum(folder: Path) -> pd.DataFrame:
    """Our uncalibrated means over Spectrum's, by year."""
    results = fit(read_study(folder))
    quantities = ["new_infections", "deaths"]
    ours = results.table(["D"], quantities).pivot(index="year", columns="indicator", values="mean")
    return ours[quantities] / pd.read_csv(folder / "spectrum.csv", index_col="year")[quantities]


def main() -> None:
    for case in CASES:
        mean, width = against_reference(REFERENCE / case)
        print(f"{case} against eppasm: means within {mean:.1%}, widths within {width:.1%}")
    for case in CASES:
        mean, width, distinct = fast_against_exact(REFERENCE / case)
        print(
            f"{case}, fast against exact: means {mean:.1%}, widths {width:.1%}, {distinct} distinct"
        )


if __name__ == "__main__":
    main()
