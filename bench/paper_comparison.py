"""A study's figures for 2018 beside the paper's, as a Markdown table.

    hivatlas example africa --out africa
    python -m bench.paper_comparison africa

The paper: Local Burden of Disease HIV Collaborators, Lancet HIV 2021; 8: e363-75.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from dashboard.presentation.chart_data import concentration
from dashboard.views.view import View
from data.problems import InputError
from data.study.reading import read_study
from engine.results.snapshot import Results
from engine.running.run import fit

YEAR, BASELINE_YEAR = 2018, 2010
LEVELS = ("countries", "provinces", "districts")
PAPER_AREAS = (44, 686, 4087)
# Indicator: label, digits, and the paper's mean and bounds.
PAPER_TOTALS = {
    "new_infections": ("New infections", ",.0f", (1_138_827, 1_025_447, 1_248_270)),
    "deaths": ("HIV deaths", ",.0f", (455_244, 399_851, 527_712)),
    "incidence": ("Incidence per 100,000", ".1f", (218.1, 196.4, 239.1)),
    "mortality": ("Mortality per 100,000", ".1f", (87.2, 76.6, 101.1)),
    "infections_reduction": ("Fall in new infections since 2010", ".1%", (0.169, 0.068, 0.251)),
}
# Indicator: label, the fewest districts that hold half, and their share of the population.
PAPER_HALVES = {"new_infections": ("new infections", 148, 0.137), "deaths": ("deaths", 224, 0.223)}
# Label, indicator, condition on its mean, and the areas that meet it in the paper, by level.
PAPER_TARGETS: list[tuple[str, str, Callable[[np.ndarray], np.ndarray], dict[int, int]]] = [
    ("Infections down 75%", "infections_reduction", lambda x: x >= 0.75, {0: 0, 1: 6, 2: 64}),
    ("Deaths down 75%", "deaths_reduction", lambda x: x >= 0.75, {1: 44, 2: 263}),
    ("Infections up", "infections_reduction", lambda x: x < 0, {1: 130, 2: 771}),
    ("Deaths up", "deaths_reduction", lambda x: x < 0, {1: 129, 2: 762}),
    ("Infections below 3% of PLHIV", "ipr", lambda x: x < 0.03, {0: 2, 1: 66, 2: 583}),
]


def comparison(results: Results) -> Iterator[tuple[str, ...]]:
    """Rows of a label, the study's figure and the paper's."""
    top, at = results.top_area, YEAR - results.years[0]
    levels = [results.below(top, level) for level in range(len(LEVELS))]
    sizes = [len(ids) for ids in levels]
    yield (
        ", ".join(LEVELS).capitalize(),
        *(" / ".join(f"{n:,}" for n in each) for each in (sizes, PAPER_AREAS)),
    )

    for indicator, (label, digits, paper) in PAPER_TOTALS.items():
        ours = results.estimates(indicator, [top]).isel(year=at).squeeze("area").to_numpy()
        yield label, _interval(digits, *ours), _interval(digits, *paper)

    yield from concentration_rows(results, YEAR)

    for label, indicator, meets, counts in PAPER_TARGETS:
        for level, count in counts.items():
            met = int(
                meets(
                    results.estimates(indicator, levels[level])
                    .isel(year=at)
                    .sel(statistic="mean")
                    .to_numpy()
                ).sum()
            )
            yield (
                f"{label}: {LEVELS[level]}",
                _share(met, sizes[level]),
                _share(count, PAPER_AREAS[level]),
            )


def concentration_rows(results: Results, year: int) -> Iterator[tuple[str, ...]]:
    top = results.top_area
    for indicator, (what, half, people) in PAPER_HALVES.items():
        curve = concentration(results, View(indicator, 2, year, top, top))
        label = f"Districts that hold half of {what}"
        yield label, _share(curve.half, len(curve.ids)), _share(half, PAPER_AREAS[2])
        ours = curve.population_share[curve.half - 1]
        yield "Their share of the population", f"{ours:.1%}", f"{people:.1%}"


def _interval(digits: str, mean: float, lower: float, upper: float) -> str:
    return f"{mean:{digits}} ({lower:{digits}} to {upper:{digits}})"


def _share(count: int, total: int) -> str:
    return f"{count:,} ({count / max(total, 1):.1%})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", type=Path)
    try:
        study = read_study(parser.parse_args().study)
    except InputError as error:
        parser.error(str(error))
    settings = study.settings
    if settings.baseline_year != BASELINE_YEAR or settings.last_year < YEAR:
        parser.error(f"The study must reach {YEAR}, and have {BASELINE_YEAR} as its baseline_year.")
    results = fit(study)
    simulated = " (simulated)" if settings.simulated else ""
    print(f"| {YEAR}, ages 15-49 | {settings.title}{simulated} | The paper |\n|---|---|---|")
    for row in comparison(results):
        print(f"| {' | '.join(row)} |")
    converged = results.areas.loc[study.leaves, "converged"].sum()
    print(f"\n{converged:,} of {len(study.leaves):,} districts converged.")


if __name__ == "__main__":
    main()
