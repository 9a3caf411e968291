"""Models for the simulators' tests, on the demography of a reference district."""

import json
from pathlib import Path

import numpy as np

from data.study.settings import ModelSettings
from engine.inputs.assumptions import natural_history
from engine.models.epp.model import ArtSteps, Demography, Model, first_eligible_stages
from engine.models.epp.parameters import parameter_count
from engine.sampling import prior

LAST_YEAR = 2019
YEARS = np.arange(1970, LAST_YEAR + 1)


def forward(name):
    path = Path(__file__).parents[2] / "reference" / name / "forward.json"
    return {key: np.array(value) for key, value in json.loads(path.read_text("utf-8")).items()}


def total(run):
    return run["susceptible"] + run["untreated"].sum(axis=1) + run["treated"].sum(axis=(1, 2))


def model_of(run, art=None):
    exit_rate = np.full(len(YEARS), run["exit_rate"] + run["background_mortality"])
    settings = ModelSettings(art_transmission_reduction=run["art_transmission_reduction"])
    return Model(
        natural_history(settings),
        Demography.from_years(total(run), run["entrants"], exit_rate, LAST_YEAR),
        art or ArtSteps.from_years(run["on_art"], True, LAST_YEAR),
        first_eligible_stages(dict(zip(YEARS, run["cd4_threshold"], strict=True)), LAST_YEAR),
    )


def art(values, is_count):
    """From a few (year: value) knots."""
    return ArtSteps.from_years(
        np.interp(YEARS, list(values), list(values.values())), is_count, LAST_YEAR
    )


def prior_draws(count, seed=0):
    rng = np.random.default_rng(seed)
    parameters = prior.to_parameters(rng.standard_normal((parameter_count(LAST_YEAR), count)))
    return parameters, np.exp(prior.natural_history_sets(rng))[:, np.arange(count) % prior.SETS]
