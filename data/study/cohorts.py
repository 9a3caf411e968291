"""The cohort model's parameters, which a study keeps by area in `cohorts.json`."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field

DEFAULTS = Path(__file__).with_name("default_cohorts.json")
T = TypeVar("T")

Rate = Annotated[float, Field(ge=0, le=10)]  # yearly
Ratio = Annotated[float, Field(ge=0, le=100)]
Share = Annotated[float, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=1900, le=2200)]
# Interpolated between the years given, and held outside them.
Yearly = Annotated[dict[Year, T], Field(min_length=1)]
# Ages 15-24, 25-34, 35-44 and 45+.
ByAge = Annotated[tuple[T, ...], Field(min_length=4, max_length=4)]
# Ages 15-19 to 75-79, and 80+.
ByBand = Annotated[tuple[T, ...], Field(min_length=14, max_length=14)]
# CD4 stages, highest first.
ByStage = Annotated[tuple[Rate, ...], Field(min_length=7, max_length=7)]
BetweenStages = Annotated[tuple[Rate, ...], Field(min_length=6, max_length=6)]


class _Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class BySex(_Strict, Generic[T]):
    male: T
    female: T


class MortalityTrend(_Strict):
    first_year_on_art: Yearly[Ratio]
    later: Yearly[Ratio]


class ExcessMortality(_Strict):
    """From causes other than AIDS: it removes people, and is no HIV death."""

    untreated: BySex[ByAge[ByStage]]
    treated: BySex[ByAge[ByStage]]


class Entrants(_Strict):
    """Those who turn 15 in a year."""

    prevalence: BySex[Yearly[Share]]
    coverage: Yearly[Share]


class CohortParameters(_Strict):
    source: str = ""
    initial_cd4: BySex[ByAge[ByStage]]
    progression: BySex[ByAge[BetweenStages]]
    mortality_untreated: BySex[ByAge[ByStage]]
    mortality_art_0_6: BySex[ByAge[ByStage]]
    mortality_art_6_12: BySex[ByAge[ByStage]]
    mortality_art_12_plus: BySex[ByAge[ByStage]]
    art_mortality_trend: MortalityTrend
    excess_mortality: ExcessMortality | None = None
    loss_from_art: Yearly[Annotated[float, Field(ge=0, le=0.9)]]  # the share lost in a year
    allocation_by_deaths: Share
    lowest_stage_first: bool = False  # Spectrum's allocation method 4
    scales_mortality: bool = True  # as Spectrum does from version 5.73
    recovers_a_stage: bool = True  # and from version 6.14
    incidence_ratio_women_to_men: Yearly[Ratio]
    incidence_ratio_by_age: BySex[Yearly[ByBand[Ratio]]]
    entrants: Entrants | None = None  # else they follow the adults' prevalence
    share_female_by_age: ByBand[Share] | None = None  # for a population that is not given by sex

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers are sent studies, and pickle cannot name a generic model's classes.
        return CohortParameters.model_validate_json, (self.model_dump_json(),)


@cache
def default_parameters() -> CohortParameters:
    return CohortParameters.model_validate_json(DEFAULTS.read_bytes())
