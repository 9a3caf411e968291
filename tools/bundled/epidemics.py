"""Made-up epidemics: one that follows a country's anchors, then one for each district.

All are runs of the engine's simulator under its default natural history and eligibility.
"""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime, least_squares, newton
from scipy.special import expit, logit, ndtr, ndtri

from data.study.settings import ModelSettings
from engine.inputs.art.reported import LAST_YEAR_WITHOUT_ART
from engine.inputs.assumptions import natural_history
from engine.inputs.population import DEFAULT_RATES
from engine.models.epp import fast, model
from engine.models.epp.grid import START_YEAR
from engine.models.epp.model import ArtSteps, Demography, Model, first_eligible_stages
from engine.models.epp.parameters import LOG_IOTA, LOG_R0, parameter_count
from engine.sampling import prior
from tools.bundled.anchors import ANCHOR_YEAR, ANCHOR_YEARS, SHARE_15_49, misses

FIRST_YEAR, LAST_YEAR = 1995, 2018
YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 1)
OUTPUTS = {
    "plhiv": model.PLHIV,
    "new_infections": model.NEW_INFECTIONS,
    "deaths": model.DEATHS,
    "on_art": model.ON_ART,
    "plhiv_year_end": model.PLHIV_YEAR_END,
}
STEP = 0.003  # of a finite difference, in prior standard deviations; the simulator is float32

# The size of miss that costs as much as one prior standard deviation.
ANCHOR_TOLERANCE = pd.Series(
    {
        "plhiv": 0.01,
        "new_infections": 0.04,
        "deaths": 0.06,
        "prevalence_arc": 0.003,
        "incidence_arc": 0.008,
        "mortality_arc": 0.008,
    }
)
PROBIT_TOLERANCE = 0.01

ART_CURVE = 1.5  # coverage grows as this power of time, give or take ART_CURVE_LOG_SD
ART_CURVE_LOG_SD = 0.2
LATE_ART_GROWTH = 0.33  # logit of coverage, a year after the anchor year
HIGHEST_COVERAGE = 0.92
ELIGIBLE_TREATED = 0.8  # at most this share of what the eligibility rules would allow

# Standard deviations between districts, and what is added in a wholly urban one.
SPREAD = {
    "level": 0.17,  # probit of prevalence
    "delay": 1.5,  # years
    "trend": 0.007,  # probit of prevalence, a year
    "art": 0.3,  # logit of coverage
    "art_trend": 0.14,  # logit of coverage, a year from 2010
}
URBAN = {"level": 0.2, "delay": -1.5, "trend": -0.003, "art": 0.3, "art_trend": 0.0}
# Shares of that variance by correlation distance in degrees. The rest is the district's own.
SPATIAL_VARIANCE = {4.0: 0.45, 1.2: 0.4}
WAVES = 300


@dataclass(frozen=True)
class Simulator:
    """Runs a country's age structure. Counts are for the whole country, and scale with people."""

    base: Model
    population: np.ndarray  # over YEARS

    @classmethod
    def for_country(cls, rows: pd.DataFrame) -> "Simulator":
        """From the country's population rows, indexed by year since 1970."""
        settings = ModelSettings()
        people = rows["population"].to_numpy()
        exit_rate = rows["aged_49"].to_numpy() / people + DEFAULT_RATES["background_mortality"]
        base = Model(
            natural_history(settings),
            Demography.from_years(people, rows["aged_15"].to_numpy(), exit_rate, LAST_YEAR),
            _art_target(np.zeros(YEARS.size)),
            first_eligible_stages(settings.art_eligibility, LAST_YEAR),
        )
        return cls(base, rows["population"].loc[YEARS].to_numpy())

    def run(self, normal: np.ndarray, coverage: np.ndarray) -> np.ndarray:
        """[output, year, draw], for parameters as standard normal values [parameter, draw]."""
        treated = self.base._replace(art=_art_target(coverage))
        factors = np.ones((3, normal.shape[1]))
        out = fast.simulate(treated, prior.to_parameters(normal), factors, FIRST_YEAR, LAST_YEAR)
        return out.astype(np.float64)

    def counts(self, normal: np.ndarray, coverage: np.ndarray) -> pd.DataFrame:
        out = self.run(normal[:, None], coverage)[list(OUTPUTS.values()), :, 0]
        return pd.DataFrame(out.T, index=pd.Index(YEARS, name="year"), columns=list(OUTPUTS))

    def probit_prevalence(self, normal: np.ndarray, coverage: np.ndarray) -> np.ndarray:
        prevalence = self.run(normal, coverage)[model.PLHIV] / self.population[:, None]
        return ndtri(prevalence.clip(1e-12, 1 - 1e-6))

    def feasible(self, normal: np.ndarray, coverage: np.ndarray) -> np.ndarray:
        """Coverage, held well below what treating everyone eligible would give."""
        out = self.run(normal[:, None], np.where(coverage > 0, 1.0, 0.0))[:, :, 0]
        ceiling = out[model.ON_ART] / out[model.PLHIV_YEAR_END]
        limited = np.where(ceiling < HIGHEST_COVERAGE, ELIGIBLE_TREATED * ceiling, HIGHEST_COVERAGE)
        return np.minimum(coverage, limited)


def district_differences(districts: gpd.GeoDataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """How each district departs from its country, in the terms of SPREAD."""
    centres = districts.representative_point().get_coordinates().to_numpy()
    urban = districts["urban"]
    return pd.DataFrame(
        {
            name: sd * spatial_field(centres, rng) + URBAN[name] * urban
            for name, sd in SPREAD.items()
        }
    )


def spatial_field(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Standard normal values that are alike at nearby points, as sums of random waves."""
    field = np.sqrt(1 - sum(SPATIAL_VARIANCE.values())) * rng.standard_normal(len(points))
    for distance, variance in SPATIAL_VARIANCE.items():
        phase = points @ rng.normal(0, 1 / distance, (2, WAVES)) + rng.uniform(0, 2 * np.pi, WAVES)
        field += np.sqrt(2 * variance / WAVES) * np.cos(phase).sum(axis=1)
    return field


def simulate_country(
    population: pd.DataFrame,
    anchor: pd.Series,
    anchor_coverage: float,
    shares: pd.Series,
    differences: pd.DataFrame,
) -> pd.DataFrame:
    """`population` and OUTPUTS by (area_id, year), for the districts in `shares`."""
    simulator = Simulator.for_country(population)
    national, coverage = _national_epidemic(simulator, anchor, anchor_coverage)
    probit = simulator.probit_prevalence(national[:, None], coverage)[:, 0]
    weights = shares.to_numpy()[:, None]
    differences = differences - shares @ differences
    probits = _district_prevalence(probit, differences, weights)
    coverages = _district_coverage(coverage, differences, weights * ndtr(probits))

    tables = {}
    for area_id, wanted_probit, wanted in zip(shares.index, probits, coverages, strict=True):
        normal = _follow(simulator, wanted_probit, simulator.feasible(national, wanted), national)
        treated = simulator.feasible(normal, wanted)
        counts = simulator.counts(_follow(simulator, wanted_probit, treated, normal), treated)
        tables[area_id] = shares[area_id] * counts.assign(population=simulator.population)
    return pd.concat(tables, names=["area_id"])


def _art_target(coverage: np.ndarray) -> ArtSteps:
    return ArtSteps.from_years(np.pad(coverage, (FIRST_YEAR - START_YEAR, 0)), False, LAST_YEAR)


def _scale_up(anchor_coverage: float, curve: float) -> np.ndarray:
    elapsed = (YEARS - LAST_YEAR_WITHOUT_ART).clip(0) / (ANCHOR_YEAR - LAST_YEAR_WITHOUT_ART)
    late = expit(logit(anchor_coverage) + LATE_ART_GROWTH * (YEARS - ANCHOR_YEAR))
    return np.where(elapsed > 1, late, anchor_coverage * elapsed**curve)


def _national_epidemic(
    simulator: Simulator, anchor: pd.Series, anchor_coverage: float
) -> tuple[np.ndarray, np.ndarray]:
    """The most probable parameters and ART scale-up that come near the anchors."""
    outputs, years = [OUTPUTS[name] for name in SHARE_15_49], np.isin(YEARS, ANCHOR_YEARS)
    wanted, tolerance = anchor.to_numpy(), ANCHOR_TOLERANCE[anchor.index].to_numpy()

    def unpack(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        curve = ART_CURVE * np.exp(ART_CURVE_LOG_SD * values[-1])
        return values[:-1], simulator.feasible(values[:-1], _scale_up(anchor_coverage, curve))

    def residuals(values: np.ndarray) -> np.ndarray:
        normal, coverage = unpack(values)
        counts = simulator.run(normal[:, None], coverage)[outputs, :, 0].T
        missed = misses(counts[years], simulator.population[years], wanted) / tolerance
        return np.concatenate([missed[~np.isnan(wanted)], values])

    def jacobian(values: np.ndarray) -> np.ndarray:
        return approx_fprime(values, residuals, STEP)

    # The prior's centre is no epidemic, so start from several that are.
    starts = np.zeros((3, parameter_count(LAST_YEAR) + 1))
    starts[:, LOG_R0], starts[:, LOG_IOTA] = (0.5, 1.0, 1.5), (1.5, 0.5, 0.0)
    fits = [least_squares(residuals, start, jacobian, ftol=1e-4) for start in starts]
    return unpack(min(fits, key=lambda fit: fit.cost).x)


def _district_prevalence(
    national: np.ndarray, differences: pd.DataFrame, weights: np.ndarray
) -> np.ndarray:
    """Probit prevalence [district, year], whose weighted mean is the national curve."""
    level, delay, trend = (differences[[name]].to_numpy() for name in ("level", "delay", "trend"))
    # Timing shows while prevalence is still climbing, and fades out before ART matters.
    fading = np.interp(YEARS, (FIRST_YEAR, 2010), (1, 0))
    probits = national + level - delay * fading * np.gradient(national) + trend * (YEARS - 2010)
    shift = newton(
        lambda shift: ndtri((weights * ndtr(probits + shift)).sum(axis=0)) - national,
        np.zeros(YEARS.size),
    )
    return probits + shift


def _district_coverage(
    national: np.ndarray, differences: pd.DataFrame, plhiv: np.ndarray
) -> np.ndarray:
    """Coverage [district, year], whose mean over people with HIV is the national curve."""
    treated = national > 0
    level, trend = (differences[[name]].to_numpy() for name in ("art", "art_trend"))
    wanted = logit(national[treated])
    logits = wanted + level + trend * (YEARS[treated] - 2010).clip(0)
    weights = plhiv[:, treated] / plhiv[:, treated].sum(axis=0)
    shift = newton(
        lambda shift: logit((weights * expit(logits + shift)).sum(axis=0)) - wanted,
        np.zeros(wanted.size),
    )
    coverage = np.zeros(plhiv.shape)
    coverage[:, treated] = expit(logits + shift)
    return coverage


def _follow(
    simulator: Simulator, probit: np.ndarray, coverage: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """The most probable parameters that come near a prevalence curve."""
    identity = np.eye(start.size)

    def residuals(normal: np.ndarray) -> np.ndarray:
        simulated = simulator.probit_prevalence(normal[:, None], coverage)[:, 0]
        return np.concatenate([(simulated - probit) / PROBIT_TOLERANCE, normal])

    def jacobian(normal: np.ndarray) -> np.ndarray:
        nearby = np.column_stack([normal, normal[:, None] + STEP * identity])
        simulated = simulator.probit_prevalence(nearby, coverage)
        return np.vstack(
            [(simulated[:, 1:] - simulated[:, :1]) / STEP / PROBIT_TOLERANCE, identity]
        )

    return least_squares(residuals, start, jacobian, method="lm", ftol=1e-2).x
