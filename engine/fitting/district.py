"""Fit one leaf area, and simulate its draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from data.study.settings import Settings
from engine.fitting.entries import Entries, Shown, enter_past, enter_plan, settle_past
from engine.fitting.projection import future_steps
from engine.inputs.assumptions import eligibility, natural_history
from engine.inputs.leaf import LeafInputs
from engine.models.epp import fast
from engine.models.epp import model as m
from engine.models.epp.art_schedule import ArtSchedule
from engine.models.epp.grid import START_YEAR
from engine.models.epp.model import ArtSteps, Demography, Model, NaturalHistory
from engine.models.epp.parameters import parameter_count
from engine.sampling import posterior, prior
from engine.sampling.likelihood import Likelihood
from engine.sampling.posterior import Posterior
from engine.sampling.streams import normal_values, stream, stream_seed

# Of a prior SD. Rounding draws to it halves their cache, and moves no mean by a ten-thousandth.
RESOLUTION = np.float32(2**-11)


@dataclass(frozen=True, eq=False)
class Fit:
    """All that is kept of a fit. Its trajectories simulate again in milliseconds."""

    levels: np.ndarray  # `points` in steps of `RESOLUTION`, int16
    converged: bool
    art: ArtSchedule

    @classmethod
    def of(cls, sampled: Posterior, art: ArtSchedule) -> "Fit":
        levels = np.rint(sampled.points / RESOLUTION).clip(-(2**15), 2**15 - 1)
        return cls(levels.astype(np.int16), sampled.converged, art)

    @property
    def points(self) -> np.ndarray:
        """[parameter, draw] in standard normal space."""
        return self.levels * RESOLUTION


@dataclass(frozen=True, eq=False)
class District:
    """A leaf's inputs, with the study's settings as they apply to its country."""

    inputs: LeafInputs
    settings: Settings
    # From `first_year`: what calibration will multiply its PLHIV by, where its final rows need it.
    plhiv_scale: tuple[float, ...] = (1.0,)

    @property
    def area_id(self) -> str:
        return self.inputs.area_id

    @property
    def population(self) -> np.ndarray:
        """From `first_year` through `project_to`."""
        first, last = self.settings.first_year, self.settings.project_to
        return self.inputs.population[first - START_YEAR : last - START_YEAR + 1]

    @cached_property
    def art(self) -> ArtSchedule:
        """Without its final rows."""
        inputs = self.inputs
        if inputs.art_paths.size:
            return ArtSchedule.on_paths(inputs.art, inputs.art_paths)
        return ArtSchedule(inputs.art, inputs.art_is_count)

    @cached_property
    def final_rows(self) -> Entries:
        on_art = _by_year(self.inputs.final_on_art)
        return Entries(on_art, {}).over(Entries({}, _by_year(self.inputs.final_coverage)))

    @cached_property
    def history(self) -> NaturalHistory:
        if self.settings.model.rates == "constant":
            return natural_history(self.settings.model)
        history, scale = self.inputs.region.history, self.inputs.entrant_scale[:, None]
        return history._replace(
            untreated_entrants=scale * history.untreated_entrants,
            treated_entrants=scale * history.treated_entrants,
        )

    @property
    def start(self) -> np.ndarray | None:
        """Where the sampler starts. The paper's model starts from the prior, as the paper did."""
        model = self.settings.model
        is_papers = (model.rates, model.art) == ("constant", "as_reported")
        return None if is_papers else self.inputs.region.mode

    def fit(self) -> Fit:
        return self.sample()[0]

    def sample(self) -> tuple[Fit, Posterior]:
        """The fit, with the proposals that a refit pairs its draws with."""
        seed = stream_seed(self.settings.seed, self.area_id, "fit")
        exact = self.settings.model.method == "exact"
        likelihood = self._likelihood(self.art)
        sampled = posterior.sample(likelihood, self._log_factors, seed, exact, self.start)
        fit = Fit.of(sampled, self.art)
        if not self.final_rows.years:
            return fit, sampled
        scale = self.since_1970(np.array(self.plhiv_scale))
        edited, resampled = self.edit(
            fit,
            self.final_rows,
            lambda outputs: Shown.of(outputs, scale, self.inputs.art_is_count),
            lambda: sampled,
        )
        return edited, resampled or sampled

    def edit(
        self,
        fit: Fit,
        entries: Entries,
        shown: Callable[[np.ndarray], Shown],
        baseline: Callable[[], Posterior] | None,
    ) -> tuple[Fit, Posterior | None]:
        """The fit with these final numbers, and its posterior if it was sampled again.

        `shown` tells what the results will make of outputs since 1970. With a `baseline` the same
        prevalence is fitted again; without, the same epidemics run with other ART.
        """
        settings, before, sampled = self.settings, fit.art, None

        def show(art: ArtSchedule) -> Shown:
            return shown(self.simulate(replace(fit, art=art), START_YEAR))

        past, art = entries.within(lambda year: year <= settings.last_year), before
        if past.years:
            unedited = show(before)
            art = enter_past(before, past, unedited)
            if baseline and not np.array_equal(art.past, before.past):
                sampled = posterior.resample(baseline(), self._likelihood(art))
                fit = Fit.of(sampled, art)

            def cut_off(art: ArtSchedule) -> ArtSchedule:
                # Only scaled mortality would protect them, and a fit has no such stages.
                needed = settings.model.rates == "national" and not baseline
                return art.interrupting(before, unedited.plhiv) if needed else art

            art = cut_off(settle_past(before, art, past, lambda trial: show(cut_off(trial))))
        plan = entries.over(self.final_rows).within(lambda year: year > settings.last_year)
        return replace(fit, art=enter_plan(art, plan, show, settings.project_to)), sampled

    def simulate(
        self,
        fit: Fit,
        first_year: int | None = None,
        project: bool = True,
        checkpoint: fast.Checkpoint | None = None,
    ) -> np.ndarray:
        """Uncalibrated outputs [row, year, draw] through `project_to`; see `epp.model`."""
        settings = self.settings
        first = first_year or settings.first_year
        last = settings.project_to if project else settings.last_year
        # Past the fitted years, the walk continues from its prior.
        unfitted = parameter_count(last) - len(fit.levels)
        walk = normal_values(settings.seed, self.area_id, "walk", (unfitted, prior.DRAWS), float)
        parameters = prior.to_parameters(np.vstack([fit.points, walk]))
        art = fit.art.steps(last) if project else fit.art.past_steps()
        model, sets = self._model(art), self._log_factors.shape[1]
        factors = np.repeat(np.exp(self._log_factors), prior.DRAWS // sets, axis=1)
        paths = np.repeat(posterior.path_of_each_set(model, sets), prior.DRAWS // sets)
        shocks, deaths = future_steps(
            settings.seed, self.inputs.country_id, settings.last_year, last
        )
        outputs = fast.simulate(
            model, parameters, factors, first, last, False, paths, shocks, checkpoint
        )
        if projected := last - settings.last_year:
            outputs[m.DEATHS, -projected:] *= deaths[-projected:]
        return outputs

    def since_1970(self, yearly: np.ndarray) -> np.ndarray:
        """Values from `first_year` on, as ones from 1970 through `project_to`; flat outside."""
        years = np.arange(START_YEAR, self.settings.project_to + 1)
        return np.take(yearly, years - self.settings.first_year, mode="clip")

    @cached_property
    def _log_factors(self) -> np.ndarray:
        if self.settings.model.natural_history_uncertainty:
            return natural_history_sets(self.settings.seed)
        return np.zeros((3, prior.SETS if self.inputs.art_paths.size else 1))

    def _model(self, art: ArtSteps) -> Model:
        demography, eligible = self._without_art
        return Model(self.history, demography, art, eligible[: len(art.people)])

    @cached_property
    def _without_art(self) -> tuple[Demography, np.ndarray]:
        inputs, settings, last = self.inputs, self.settings.model, self.settings.project_to
        thresholds = eligibility(settings, with_symptoms=settings.rates == "national")
        return (
            Demography.from_years(inputs.population, inputs.entrants, inputs.exit_rate, last),
            m.first_eligible_stages(thresholds, last),
        )

    def _likelihood(self, art: ArtSchedule) -> Likelihood:
        inputs = self.inputs
        model = self._model(art.past_steps())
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
