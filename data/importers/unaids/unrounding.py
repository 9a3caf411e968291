"""Series without the steps that rounding puts into them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

ROUNDING = 0.001  # prevalence is published in steps of 0.1%
LOWEST_PREVALENCE = 0.0001
# How far a log series may bend in a year: the SD of its second differences.
STOCK_BEND, FLOW_BEND, RATIO_BEND = 0.01, 0.03, 0.002
_HALF_POINT = 0.005  # the treatment sheet's shares are whole percentages


def smooth(
    series: pd.Series,
    relative_error: pd.Series,
    bend: float,
    within: tuple[pd.Series, pd.Series] | None = None,
) -> pd.Series:
    """A positive series with its errors smoothed out (a Whittaker smoother on logs)."""
    known = series.dropna()
    if len(known) < 3:
        return series
    years = np.arange(known.index.min(), known.index.max() + 1)
    weights = (1 / relative_error[known.index]).reindex(years, fill_value=0).to_numpy(float)
    logs = np.log(known).reindex(years, fill_value=0).to_numpy(float)
    design = np.vstack([np.diag(weights), np.diff(np.eye(len(years)), 2, axis=0) / bend])
    bounds = [np.full(len(years), -np.inf), np.full(len(years), np.inf)]
    for bound, limit in zip(bounds, within or (), strict=False):
        bound[known.index - years[0]] = np.log(limit[known.index])
    fitted = lsq_linear(design, np.pad(weights * logs, (0, len(years) - 2)), bounds, "bvls").x
    return pd.Series(np.exp(fitted), years).reindex(series.index).where(series.notna())


def unrounded(
    low: pd.Series, high: pd.Series, bend: float, guide: pd.Series | None = None
) -> pd.Series:
    """A smooth series that stays between `low` and `high`.

    With a `guide`, a finer series of like shape, it is the ratio to that which is smooth.
    """
    middle = (low + high) / 2
    if guide is None or guide.reindex(middle.dropna().index).isna().any():
        guide = pd.Series(1.0, low.index)
    else:
        guide, bend = guide.reindex(low.index), RATIO_BEND
    error = (high - low) / np.sqrt(12) / middle
    floor = np.maximum(low, middle / 5)  # logs cannot reach zero
    return smooth(middle / guide, error, bend, (floor / guide, high / guide)) * guide


@dataclass(frozen=True, eq=False)
class Country:
    """One country's figures by year, each as fine as the workbook's columns together make it.

    The tables have a column for each of `HEADINGS` and its bounds, and hold rates as fractions.
    """

    figures: pd.DataFrame  # NaN where a cell is censored
    limits: pd.DataFrame  # 500 for "<500"
    floors: pd.DataFrame  # 0.98 for ">98"
    steps: pd.DataFrame  # to which each estimate was rounded

    @cached_property
    def prevalence(self) -> pd.DataFrame:
        """`mean`, `lower` and `upper` at ages 15-49, for the years that have a figure."""
        return self.prevalence_of("prevalence", self.adult_plhiv["mean"])

    @cached_property
    def adult_plhiv(self) -> pd.DataFrame:
        return self.plhiv("adult")

    @cached_property
    def infections(self) -> pd.DataFrame:
        return self.series("adult_infections", FLOW_BEND)

    @cached_property
    def deaths(self) -> pd.DataFrame:
        return self.series("adult_deaths", FLOW_BEND)

    @cached_property
    def incidence(self) -> pd.DataFrame:
        return self.series("incidence", FLOW_BEND)

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """Adults' `coverage`, `lower` and `upper`. "<1" is half its limit, and ">98" ends at 1."""
        from_counts = self.figures["adult_on_art"] / self.adult_plhiv["mean"]
        coverage = self.share("adult_coverage", from_counts)
        lower = np.minimum(self._share_interval("adult_coverage_lower")[0], coverage)
        upper = np.maximum(self._share_interval("adult_coverage_upper")[1], coverage)
        bounds = pd.DataFrame({"lower": lower, "upper": upper}).where(lower < upper, axis=0)
        return coverage.dropna().to_frame("coverage").join(bounds)

    def interval(self, quantity: str) -> tuple[pd.Series, pd.Series]:
        """What the rounded figure may stand for. A figure of 0 says too little to be used."""
        figure, half = self.figures[quantity], self.steps[quantity] / 2
        return figure - half, figure + half

    def plhiv(self, group: str) -> pd.DataFrame:
        """People with HIV aged 15+. An exact count over its share pins down "1.2 m"."""
        low, high = self.interval(f"{group}_plhiv")
        for count, share in (("on_art", "coverage"), ("aware_count", "aware")):
            fewest, most = self.interval(f"{group}_{count}")
            least, greatest = self._share_interval(f"{group}_{share}")
            finer = np.maximum(low, fewest / greatest), np.minimum(high, most / least)
            agree = finer[0] < finer[1]
            low, high = low.mask(agree, finer[0]), high.mask(agree, finer[1])
        return self._with_bounds(f"{group}_plhiv", unrounded(low, high, STOCK_BEND))

    def series(self, quantity: str, bend: float) -> pd.DataFrame:
        return self._with_bounds(quantity, unrounded(*self.interval(quantity), bend))

    def share(self, quantity: str, from_counts: pd.Series) -> pd.Series:
        """A percentage of the treatment sheet, made finer by counts that agree with it."""
        low, high = self._share_interval(quantity)
        published = self.figures[quantity].fillna((low + high) / 2)
        agree = (from_counts - published).abs() < high - low
        return published.mask(agree & (published > 0), from_counts.clip(low, high))

    def prevalence_of(self, quantity: str, guide: pd.Series | None = None) -> pd.DataFrame:
        """The bounds are widened by half a step, and "<0.1" is anything below that."""
        figures, limits, half = self.figures, self.limits, ROUNDING / 2
        published = figures[quantity].fillna(limits[quantity] / 2).dropna().clip(lower=half)
        mean = unrounded(published - half, published + half, STOCK_BEND, guide)
        mean = mean.clip(lower=2 * LOWEST_PREVALENCE)

        def smoothed(bound: pd.Series) -> pd.Series:
            bound = bound.reindex(published.index)
            return smooth(bound, ROUNDING / np.sqrt(12) / bound, STOCK_BEND)

        lower = (figures[f"{quantity}_lower"] - half).clip(lower=LOWEST_PREVALENCE)
        lower = lower.mask(limits[f"{quantity}_lower"].notna(), LOWEST_PREVALENCE)
        upper = (figures[f"{quantity}_upper"] + half).fillna(limits[f"{quantity}_upper"])
        lower, upper = lower.where(upper.notna()), upper.where(lower.notna())
        return pd.DataFrame(
            {
                "mean": mean,
                "lower": smoothed(lower).clip(upper=(mean - half).clip(lower=LOWEST_PREVALENCE)),
                "upper": smoothed(upper).clip(lower=mean + half),
            }
        )

    def _share_interval(self, quantity: str) -> tuple[pd.Series, pd.Series]:
        figure, limit, floor = (
            table[quantity] for table in (self.figures, self.limits, self.floors)
        )
        low = (figure - _HALF_POINT).clip(lower=0).fillna(floor).fillna(0 * limit)
        return low, (figure + _HALF_POINT).fillna(limit).fillna(floor.clip(lower=1))

    def _with_bounds(self, quantity: str, mean: pd.Series) -> pd.DataFrame:
        """A censored lower bound mirrors the upper one, within its limit."""
        upper = self.figures[f"{quantity}_upper"]
        mirrored = np.minimum(mean**2 / upper, self.limits[f"{quantity}_lower"])
        lower = self.figures[f"{quantity}_lower"].fillna(mirrored)
        # The workbook has a few estimates on, or just outside, their own bounds.
        bounds = pd.DataFrame({"lower": lower.clip(upper=mean), "upper": upper.clip(lower=mean)})
        usable = (lower < upper) & (lower > 0) & mean.notna()
        return pd.concat([mean.rename("mean"), bounds.where(usable, axis=0)], axis=1)
