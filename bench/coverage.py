"""Are the intervals honest? Fit epidemics whose truth is known, and count.

python -m bench.coverage [--cases 2000]
"""

import argparse
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
from scipy.special import ndtri

from data.study.settings import ModelSettings
from engine.indicators.counts import SIMULATED_ROWS, Counts
from engine.indicators.definitions import INDICATORS
from engine.inputs.assumptions import natural_history
from engine.models.epp import fast
from engine.models.epp import model as m
from engine.models.epp.model import ArtSteps, Demography, Model
from engine.models.epp.parameters import parameter_count
from engine.sampling import posterior, prior
from engine.sampling.likelihood import Likelihood

YEARS = np.arange(1995, 2019)
LAST_YEAR, BASELINE, FIRST_REPORTED = 2018, 15, 2000
NOISE_SD, NOISE_CORRELATION = 0.08, 0.9
COVARIANCE = NOISE_SD**2 * NOISE_CORRELATION ** np.abs(YEARS[:, None] - YEARS)
POPULATION = 1e5 * 1.03 ** np.arange(LAST_YEAR - 1970 + 2)
CANDIDATES = 256  # at a time, since most draws from the prior are no epidemic
BINS = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]
TARGETS = [each.id for each in INDICATORS.values() if each.follows_target]


def random_model(rng: np.random.Generator) -> Model:
    """ART that varies enough, in reach and effect, for some epidemics to meet the targets."""
    final = 1 - rng.uniform(0.2, 0.8) ** 2
    knots = [0, final * rng.uniform(0.05, 0.4), final]
    coverage = np.interp(np.arange(1970, LAST_YEAR + 1), [2003, 2010, 2017], knots)
    settings = ModelSettings(art_transmission_reduction=rng.uniform(0.8, 0.96))
    exit_rate = np.full(len(POPULATION), 0.016)
    return Model(
        natural_history(settings),
        Demography.from_years(POPULATION, 0.05 * POPULATION, exit_rate, LAST_YEAR),
        ArtSteps.from_years(coverage, False, LAST_YEAR),
        m.first_eligible_stages(settings.art_eligibility, LAST_YEAR),
    )


def simulate(model: Model, normal: np.ndarray, log_factors: np.ndarray) -> Counts:
    parameters = prior.to_parameters(normal)
    outputs = fast.simulate(model, parameters, np.exp(log_factors), YEARS[0], LAST_YEAR)
    return Counts(outputs[:SIMULATED_ROWS], POPULATION[YEARS - 1970])


def observed_epidemics(rng: np.random.Generator) -> Iterator[tuple[Model, Counts, np.ndarray]]:
    """Truths from the prior, kept by what is observed alone, which leaves posteriors valid."""
    sd = prior.NATURAL_HISTORY_SD[:, None]
    noise_root = np.linalg.cholesky(COVARIANCE)
    while True:
        model = random_model(rng)
        normal = rng.standard_normal((parameter_count(LAST_YEAR), CANDIDATES))
        truths = simulate(model, normal, sd * rng.standard_normal((3, CANDIDATES)) - sd**2 / 2)
        prevalence = INDICATORS["prevalence"].formula(truths, BASELINE).astype(float)
        observed = ndtri(prevalence) + noise_root @ rng.standard_normal(prevalence.shape)
        is_epidemic = (ndtri(0.005) <= observed[BASELINE]) & (observed[BASELINE] <= ndtri(0.4))
        for first in np.flatnonzero(is_epidemic)[:1]:
            yield model, Counts(truths.draws[..., [first]], truths.population), observed[:, first]


def run(cases: int, seed: int = 0) -> pd.DataFrame:
    """A row for each case and year: whether intervals cover, and targets' chances and outcomes."""
    rng = np.random.default_rng(seed)
    sets = prior.natural_history_sets(rng)
    tables = []
    for case, (model, truth, observed) in enumerate(islice(observed_epidemics(rng), cases)):
        fit = posterior.sample(Likelihood(model, YEARS, observed, COVARIANCE), sets, (seed, case))
        draws = simulate(model, fit.points, np.repeat(sets, prior.DRAWS // prior.SETS, axis=1))
        columns = {"case": case, "year": YEARS, "converged": fit.converged}
        for name in ("incidence", "mortality"):
            true = INDICATORS[name].formula(truth, BASELINE)[:, 0]
            lower, upper = np.quantile(INDICATORS[name].formula(draws, BASELINE), [0.025, 0.975], 1)
            columns[name] = (lower <= true) & (true <= upper)
        for name in TARGETS:
            columns[name] = INDICATORS[name].formula(draws, BASELINE).mean(axis=1)
            columns[f"{name}_met"] = INDICATORS[name].formula(truth, BASELINE)[:, 0]
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables).query(f"year >= {FIRST_REPORTED}")


def reliability(table: pd.DataFrame, target: str) -> pd.DataFrame:
    """By band of stated probability in the last year: cases expected to meet it, and that did."""
    last = table[table["year"] == LAST_YEAR]
    stated = last[target].astype(float)
    columns = {"cases": 1, "expected": stated, "met": last[f"{target}_met"]}
    bands = pd.cut(stated, BINS, include_lowest=True)
    frame = pd.DataFrame(columns | {"variance": stated * (1 - stated)})
    return frame.groupby(bands.to_numpy(), observed=True).sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=2000)
    options = parser.parse_args()
    table = run(options.cases)
    print(f"{options.cases} epidemics, {table['converged'].mean():.2%} converged")
    for name in ("incidence", "mortality"):
        by_year = table.groupby("year")[name].mean()
        print(
            f"{name}: {by_year.mean():.1%} covered, {by_year.min():.1%}-{by_year.max():.1%} by year"
        )
    for target in TARGETS:
        print(reliability(table, target).drop(columns="variance").rename_axis(target).round(1))


if __name__ == "__main__":
    main()
