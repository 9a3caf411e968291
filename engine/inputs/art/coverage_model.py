"""The model of residents' coverage, as a share `x` of the most that can be treated:

    logit x[leaf, year] = logit national[year] + level[leaf] + wander[leaf, year] + k[year]

Counts, surveys and larger areas are not linear in it, and the wander has heavy tails. Each is
replaced by its normal stand-in at the current mean, until that stops moving.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.special import expit, logit

from engine.inputs.art.evidence import ANTENATAL, COUNT, MODELLED, SURVEY, TURNOVER, YEARLY_COUNT_SD
from engine.inputs.hierarchy import Hierarchy
from engine.inputs.smoothing.nested_normal import Filter, Link, NestedNormal
from engine.inputs.smoothing.spatial import SpatialField
from engine.inputs.smoothing.tiers import Tiers
from engine.inputs.yearly import correlation_over_years
from engine.models.epp.model import ART_CAP

LEVEL_SD, SPATIAL_SHARE = 0.3, 0.5
WANDER_SD, WANDER_MEMORY, TAIL_DEGREES = 0.15, 0.9, 3
STEP_VARIANCE = WANDER_SD**2 * (1 - WANDER_MEMORY**2)
ANTENATAL_AREA_SD, ANTENATAL_YEAR_SD = 0.2, 0.1
TOTAL_SD = 0.01  # how closely the leaves add up to the nation; the draws are then made to
REPORTING_FOR_SCALE = 9  # with so many areas reporting, half of their common excess is a scale
SUDDEN = 0.1  # a change in log count, against the nation's, that attendance hardly explains
MAX_ROUNDS, TOLERANCE, LARGEST_MOVE = 20, 0.02, 0.7


@dataclass(frozen=True)
class CoverageFit:
    """The normal approximation to each leaf's logit, less the nation's."""

    mean: np.ndarray  # [leaf, year]
    covariance: np.ndarray  # [leaf, year, year]
    count_scale: np.ndarray  # [year]: the log of all clinics' counts over their residents on ART


def to_logit(coverage: np.ndarray) -> np.ndarray:
    return logit(np.clip(coverage / ART_CAP, 1e-5, 0.995))


def fit_coverage(
    areas: Hierarchy,
    rows: pd.DataFrame,
    national: np.ndarray,
    plhiv: np.ndarray,
    field: SpatialField,
) -> CoverageFit:
    """`national` [year] and `plhiv` [leaf, year] cover the years that the rows' `step` counts."""
    leaves, years = plhiv.shape
    if rows.empty:
        prior = LEVEL_SD**2 + WANDER_SD**2 * correlation_over_years(np.arange(years), WANDER_MEMORY)
        covariance = np.broadcast_to(prior, (leaves, years, years))
        return CoverageFit(np.zeros(plhiv.shape), covariance, np.zeros(years))
    model = _Model(areas, rows, national, plhiv, field)
    mean, steps = np.zeros(plhiv.shape), np.full((leaves, years - 1), STEP_VARIANCE)
    for round_ in range(MAX_ROUNDS):
        moments, covariance = Filter(model.linear(mean, steps)).smooth()
        move = moments[0].mean - mean
        mean = mean + np.clip(move, -LARGEST_MOVE, LARGEST_MOVE) * (1 if round_ < 4 else 0.6)
        if round_ >= 2:  # until then, the stand-ins are too far off to judge a step's size
            steps = _expected_steps(mean, covariance)
            if np.quantile(np.abs(move).max(axis=1), 0.99, method="higher") < TOLERANCE:
                break
    return CoverageFit(mean, covariance, model.count_scale)


class _Model:
    def __init__(
        self,
        areas: Hierarchy,
        rows: pd.DataFrame,
        national: np.ndarray,
        plhiv: np.ndarray,
        field: SpatialField,
    ) -> None:
        self.national, self.plhiv, self.field = to_logit(national), plhiv, field
        years = len(national)
        self.sudden = _sudden_steps(rows, self.national, len(plhiv))
        rows = _antenatal_errors(rows, self.sudden.cumsum(axis=1))
        totals = pd.DataFrame({"area": areas.top, "step": range(years), "kind": "total"})
        rows = pd.concat(
            [rows, totals.assign(lasting=0.0, memory=0.0, smoothness=1.0)], ignore_index=True
        )
        biased = rows[rows["bias_sd"].notna()].groupby(["kind", "source", "group", "year"])
        self.bias_sd = biased["bias_sd"].first().to_numpy()
        bias = (1 + years + biased.ngroup()).reindex(rows.index, fill_value=0).astype(int)
        self.tiers = Tiers(areas, rows.assign(bias=bias, antenatal=rows["kind"] == ANTENATAL))
        rows = self.tiers.rows
        self.tier, self.place, self.step = rows[["tier", "place", "step"]].to_numpy(int).T
        self.share, self.size, self.sd = rows[["share", "size", "sd"]].to_numpy(float).T
        self.of_kind = {kind: (rows["kind"] == kind).to_numpy() for kind in rows["kind"].unique()}
        self.count_scale = np.zeros(years)

    def linear(self, mean: np.ndarray, squared_steps: np.ndarray) -> NestedNormal:
        province = self.tiers.province
        to_province, people, provinces = self._link(mean, self.plhiv, province)
        to_country, _, _ = self._link(provinces, people, np.zeros(len(people), int))
        current = np.zeros(self.tier.size)
        for tier, values in enumerate((mean, provinces)):
            rows = self.tier == tier
            current[rows] = values[self.place[rows], self.step[rows]]
        value, sd = self._stand_ins(current)
        spatial, years = LEVEL_SD**2 * SPATIAL_SHARE, len(self.national)
        return NestedNormal(
            leaves=self.tiers.leaves,
            provinces=self.tiers.provinces,
            country=self.tiers.country,
            value=value,
            sd=sd,
            antenatal_area_sd=ANTENATAL_AREA_SD,
            antenatal_year_sd=ANTENATAL_YEAR_SD,
            to_province=to_province,
            to_country=to_country,
            prior_mean=0.0,
            shared_precision=linalg.block_diag(np.eye(years), np.diag(self.bias_sd**-2)),
            patterns=np.sqrt(spatial) * self.field.patterns,
            level_variance=LEVEL_SD**2 - spatial + spatial * self.field.remainder,
            drift_covariance=_drift_covariance(squared_steps, self.sudden),
        )

    def _is(self, kind: str) -> np.ndarray:
        return self.of_kind.get(kind, np.zeros(self.tier.size, dtype=bool))

    def _stand_ins(self, current: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        national = self.national[self.step]
        x = np.minimum(expit(national + current), 0.99)
        coverage, value, sd = ART_CAP * x, np.zeros_like(x), np.full_like(x, TOTAL_SD)

        rows = self._is(COUNT)
        self.count_scale = self._scale(rows, coverage)
        excess = np.log(self.share / coverage, where=rows, out=np.zeros_like(x))
        excess -= self.count_scale[self.step]
        value[rows], sd[rows] = (current + excess / (1 - x))[rows], (self.sd / (1 - x))[rows]

        rows, slope = self._is(SURVEY), coverage * (1 - x)
        value[rows] = (current + (self.share - coverage) / slope)[rows]
        sd[rows] = (np.sqrt(coverage * (1 - coverage) / self.size) / slope)[rows]

        rows = self._is(ANTENATAL)
        value[rows], sd[rows] = (logit(self.share) - national)[rows], self.sd[rows]

        rows = self._is(MODELLED)
        value[rows], sd[rows] = (to_logit(self.share) - national)[rows], self.sd[rows]
        return value, sd

    def _scale(self, rows: np.ndarray, coverage: np.ndarray) -> np.ndarray:
        """What a year's counts have in common, such as the ages they cover."""

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(self.step[rows], values[rows], len(self.national))

        reporting, residents = total(np.ones_like(coverage)), total(coverage * self.size)
        reach = np.minimum(total(self.size) / self.plhiv.sum(axis=0), 1)
        trust = np.maximum(reach, reporting / (reporting + REPORTING_FOR_SCALE))
        return trust * np.log((total(self.share * self.size) + 1e-9) / (residents + 1e-9))

    def _link(
        self, parts: np.ndarray, plhiv: np.ndarray, whole: np.ndarray
    ) -> tuple[Link, np.ndarray, np.ndarray]:
        """The line through a mean weighted by PLHIV, and the wholes' PLHIV and values on it."""

        def total(values: np.ndarray) -> np.ndarray:
            sums = np.zeros((whole.max() + 1, values.shape[1]))
            np.add.at(sums, whole, values)
            return sums

        people, x = total(plhiv), expit(self.national + parts)
        share = plhiv / people[whole]
        mean = total(share * x)
        wholes = logit(mean) - self.national
        weight = share * x * (1 - x) / (mean * (1 - mean))[whole]
        return Link(whole, weight, wholes - total(weight * parts)), people, wholes


def _sudden_steps(rows: pd.DataFrame, national: np.ndarray, leaves: int) -> np.ndarray:
    """The squared logit [leaf, year] of each sudden fall in a count, and of later recoveries.

    Attendance changes slowly, so these are taken for coverage.
    """
    counts = rows[(rows["kind"] == COUNT) & (rows["area"] < leaves)]
    at, coverage = (counts["area"], counts["step"]), ART_CAP * expit(national)
    log_ratio, noise = np.full((2, leaves, len(national)), np.nan)
    log_ratio[at] = np.log(counts["share"] / coverage[counts["step"]])
    noise[at] = TURNOVER / (counts["share"] * counts["size"])
    yearly = pd.DataFrame(log_ratio).ffill(axis=1).diff(axis=1).where(~np.isnan(log_ratio))
    change = (yearly - yearly.median().where(yearly.count() > 2, 0)).to_numpy()
    is_large = np.abs(change) > np.maximum(SUDDEN, 3 * np.sqrt(2 * (noise + YEARLY_COUNT_SD**2)))
    has_fallen = np.logical_or.accumulate(is_large & (change < 0), axis=1)
    fall = np.where(is_large & has_fallen, np.abs(change), 0)
    return (to_logit(coverage * np.exp(-fall)) - to_logit(coverage)) ** 2


def _antenatal_errors(rows: pd.DataFrame, since_sudden: np.ndarray) -> pd.DataFrame:
    """Sampling error, and after a sudden fall a lasting one: pregnant women may not show it."""
    own = rows[rows["kind"] == ANTENATAL]
    on_art = own["share"].clip(0, 1) * own["size"] + 0.5
    leaf = np.minimum(own["area"], len(since_sudden) - 1)
    lasting = since_sudden[leaf, own["step"]] * (own["area"] == leaf)
    variance = lasting + 1 / on_art + 1 / (own["size"] + 1 - on_art)
    own = own.assign(share=on_art / (own["size"] + 1), sd=np.sqrt(variance), memory=1.0)
    return pd.concat([rows.drop(own.index), own.assign(lasting=lasting / variance)])


def _expected_steps(mean: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Each year's squared step, [leaf, year after the first]."""
    variance = np.einsum("ltt->lt", covariance)
    beside = np.diagonal(covariance, offset=1, axis1=1, axis2=2)
    return np.diff(mean) ** 2 + variance[:, 1:] + variance[:, :-1] - 2 * beside


def _drift_covariance(squared_steps: np.ndarray, sudden: np.ndarray) -> np.ndarray:
    """The wander's steps are Student's t: one that has shown itself large gets a larger variance.

    Sudden steps do not fade as those do.
    """
    squared_steps = np.where(sudden[:, 1:] > 0, STEP_VARIANCE, squared_steps)
    variance = (TAIL_DEGREES * STEP_VARIANCE + squared_steps) / (TAIL_DEGREES + 1)
    variance = np.pad(variance, ((0, 0), (1, 0)), constant_values=WANDER_SD**2)
    years = np.arange(variance.shape[1])
    carried = np.tril(correlation_over_years(years, WANDER_MEMORY))
    lasting = sudden.cumsum(axis=1)[:, np.minimum.outer(years, years)]
    return (carried * variance[:, None, :]) @ carried.T + lasting
