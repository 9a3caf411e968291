"""Fit one leaf area, and simulate its draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from data.study.settings import Settings
from engine.inputs.assumptions import natural_history
from engine.inputs.leaf import LeafInputs
from engine.models.epp import fast
from engine.models.epp import model as m
from engine.models.epp.art_schedule import ArtSchedule
from engine.models.epp.grid import START_YEAR
from engine.models.epp.model import ArtSteps, Demography, Model
from engine.sampling import posterior, prior
from engine.sampling.likelihood import Likelihood
from engine.sampling.posterior import Posterior
from engine.sampling.streams import stream, stream_seed


@dataclass(frozen=True, eq=False)
class Fit:
    """All that is kept of a fit. Its trajectories simulate again in milliseconds."""

    points: np.ndarray  # [parameter, draw] in standard normal space
    converged: bool
    art: ArtSchedule


@dataclass(frozen=True, eq=False)
class District:
    """A leaf's inputs, with the study's settings as they apply to its country."""

    inputs: LeafInputs
    settings: Settings
    # From `first_year`: what calibration will multiply its number on ART by, where that is known.
    art_scale: tuple[float, ...] = (1.0,)

    @property
    def area_id(self) -> str:
        return self.inputs.area_id

    @property
    def population(self) -> np.ndarray:
        """From `first_year` through `project_to`."""
        first, last = self.settings.first_year, self.settings.project_to
        return self.inputs.population[first - START_YEAR : last - START_YEAR + 1]

    def fit(self) -> Fit:
        return self.sample()[0]

    def sample(self) -> tuple[Fit, Posterior]:
        """The fit, with the proposals that a refit pairs its draws with."""
        inputs, settings = self.inputs, self.settings
        art = ArtSchedule(inputs.art, inputs.art_is_count)
        seed = stream_seed(settings.seed, self.area_id, "fit")
        exact = settings.model.method == "exact"
        sampled = posterior.sample(self._likelihood(art), self._log_factors, seed, exact)
        fit = Fit(sampled.points, sampled.converged, art)
        on_art, coverage = _by_year(inputs.final_on_art), _by_year(inputs.final_coverage)
        if not on_art and not coverage:
            return fit, sampled
        return self.refit(
            sampled, art.edited(on_art, coverage, self.year_end_plhiv(fit, self.art_scale))
        )

    def refit(self, baseline: Posterior, art: ArtSchedule) -> tuple[Fit, Posterior]:
        """Fit the same prevalence with other ART."""
        sampled = posterior.resample(baseline, self._likelihood(art))
        return Fit(sampled.points, sampled.converged, art), sampled

    def simulate(self, fit: Fit, first_year: int | None = None) -> np.ndarray:
        """Uncalibrated outputs [row, year, draw] through `project_to`; see `epp.model`."""
        settings = self.settings
        # Past the fitted years, the walk continues from its prior.
        unfitted = prior.parameter_count(settings.project_to) - len(fit.points)
        walk = stream(settings.seed, self.area_id, "walk").standard_normal((unfitted, prior.DRAWS))
        parameters = prior.to_parameters(np.vstack([fit.points, walk]))
        sets = np.exp(self._log_factors)
        factors = np.repeat(sets, prior.DRAWS // sets.shape[1], axis=1)

        last_coverage = 0.0
        if fit.art.planned_coverage:
            model, year = self._model(fit.art.past_target(), settings.last_year), settings.last_year
            end = fast.simulate(model, parameters, factors, year, year)[:, 0]
            last_coverage = float(end[m.ON_ART].mean() / end[m.PLHIV_YEAR_END].mean())
        model = self._model(fit.art.target(settings.project_to, last_coverage), settings.project_to)
        first_year = first_year or settings.first_year
        return fast.simulate(model, parameters, factors, first_year, settings.project_to)

    def year_end_plhiv(self, fit: Fit, scale: Sequence[float] | np.ndarray) -> np.ndarray:
        """The mean for every year since 1970, times `scale`, which starts in `first_year`."""
        plhiv = self.simulate(fit, START_YEAR)[m.PLHIV_YEAR_END].mean(axis=1, dtype=np.float64)
        since_first = np.arange(len(plhiv)) + START_YEAR - self.settings.first_year
        return plhiv * np.take(scale, since_first, mode="clip")

    @cached_property
    def _log_factors(self) -> np.ndarray:
        if self.settings.model.natural_history_uncertainty:
            return natural_history_sets(self.settings.seed)
        return np.zeros((3, 1))

    def _model(self, art: ArtSteps, last_year: int) -> Model:
        inputs, settings = self.inputs, self.settings.model
        return Model(
            natural_history(settings),
            Demography.from_years(inputs.population, inputs.entrants, inputs.exit_rate, last_year),
            art,
            m.first_eligible_stages(settings.art_eligibility, last_year),
        )

    def _likelihood(self, art: ArtSchedule) -> Likelihood:
        inputs = self.inputs
        model = self._model(art.past_target(), self.settings.last_year)
        series = inputs.prevalence_years, inputs.probit_mean, inputs.probit_covariance
        return Likelihood(model, *series)


@lru_cache(maxsize=8)
def natural_history_sets(seed: int) -> np.ndarray:
    """The same in every area, so that this uncertainty does not cancel in sums."""
    return prior.natural_history_sets(stream(seed, "", "natural history"))


def country_settings(settings: Settings, country_id: str) -> Settings:
    """The settings that bear on one country's numbers, and none of the study's wording."""
    kept = {"first_year", "last_year", "baseline_year", "project_to", "seed"}
    values = settings.model_dump(include=kept)
    return Settings(**values, model=settings.model.for_country(country_id))


def _by_year(yearly: np.ndarray) -> dict[int, float]:
    return {START_YEAR + int(at): float(yearly[at]) for at in np.flatnonzero(~np.isnan(yearly))}
