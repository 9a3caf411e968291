"""The contents of `study.toml`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from data.formats.limits import FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR
from data.messages import message

FORMAT = 2
FIRST_FITTED_YEAR = 1995  # the model is fitted to prevalence from this year on

Year = Annotated[int, Field(ge=FIRST_POSSIBLE_YEAR, le=LAST_POSSIBLE_YEAR)]
# Faster rates would empty a compartment within one step of a tenth of a year.
Rate = Annotated[float, Field(ge=0, le=3)]
Threshold = Annotated[int, Field(ge=0, le=100_000)]  # a CD4 count
ByStage = Annotated[tuple[Rate, ...], Field(min_length=7, max_length=7)]
BetweenStages = Annotated[tuple[Rate, ...], Field(min_length=6, max_length=6)]
# A study that gives any of these has rates of its own.
STAGE_RATES = {"initial_cd4", "progression", "mortality_untreated"} | {
    f"mortality_art_{months}" for months in ("0_6", "6_12", "12_plus")
}


class ModelSettings(BaseModel):
    """The `[model]` table. Default rates: Spectrum 6.35 for Malawi, ages 25-44, both sexes."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    method: Literal["fast", "exact"] = "fast"
    # These two defaults are format 1's. Reading fills them in by `with_format_defaults`.
    rates: Literal["constant", "national"] = "constant"
    art: Literal["as_reported", "residents"] = "as_reported"
    natural_history_uncertainty: bool = True
    prevalence_correlation: float = Field(default=0.9, ge=0, lt=1)
    art_transmission_reduction: float = Field(default=0.8, ge=0, le=1)
    art_eligibility: dict[Year, Threshold] = {1970: 200, 2010: 350, 2014: 500, 2016: 999}
    initial_cd4: ByStage = (0.5565, 0.2238, 0.1243, 0.0433, 0.0449, 0.00625, 0.00095)
    progression: BetweenStages = (0.2044, 0.30966, 0.42819, 0.8012, 0.36252, 0.61642)
    mortality_untreated: ByStage = (0.0, 0.00017, 0.00236, 0.01117, 0.0723, 0.34334, 1.07547)
    mortality_art_0_6: ByStage = (0.03252, 0.04223, 0.04798, 0.06278, 0.09259, 0.16372, 0.28758)
    mortality_art_6_12: ByStage = (0.01074, 0.01494, 0.01742, 0.02381, 0.03668, 0.0674, 0.12089)
    mortality_art_12_plus: ByStage = (0.00162, 0.00654, 0.00628, 0.00812, 0.01012, 0.01663, 0.02289)
    # [model.countries.MWI] overrides any of the above for one country.
    countries: dict[str, dict[str, Any]] = {}

    @field_validator("initial_cd4")
    @classmethod
    def _sums_to_one(cls, shares: tuple[float, ...]) -> tuple[float, ...]:
        total = sum(shares)
        if abs(total - 1) > 0.005:
            raise ValueError(message("It should sum to 1, not {total:.4g}.", total=total))
        # What rounding left over would otherwise create or lose people at each infection.
        return shares if abs(total - 1) < 1e-12 else tuple(share / total for share in shares)

    @field_validator("art_eligibility")
    @classmethod
    def _from_the_start(cls, thresholds: dict[int, int]) -> dict[int, int]:
        """In order of year, with the first threshold holding for all earlier years too."""
        if not thresholds:
            raise ValueError(message("It should give at least one year with its CD4 threshold."))
        return {FIRST_POSSIBLE_YEAR: thresholds[min(thresholds)]} | dict(sorted(thresholds.items()))

    def for_country(self, country_id: str) -> "ModelSettings":
        """These settings with the country's overrides applied."""
        shared = self.model_dump(exclude={"countries"})
        return ModelSettings(**shared | self.countries.get(country_id, {}))


class Settings(BaseModel):
    """A study's settings, with every default filled in."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: Literal[1, 2] = 2
    title: str = "Untitled study"
    source: str = ""
    simulated: bool = False
    total_name: str = "All countries"
    # What an importer assumed or left out; shown on the About page.
    notes: tuple[str, ...] = ()
    first_year: Year = 2000
    last_year: Year
    baseline_year: Year = 2010
    project_to: Year = 2030
    seed: int = Field(default=0, ge=0, lt=2**63)
    model: ModelSettings = ModelSettings()


def with_format_defaults(model: Mapping[str, Any], version: int) -> dict[str, Any]:
    """A `[model]` table with `rates` and `art` as the format has them, where they are not set."""
    if version == 1:
        return {"rates": "constant", "art": "as_reported", **model}
    rates = "constant" if STAGE_RATES & model.keys() else "national"
    filled = {"rates": rates, "art": "residents", **model}
    if "rates" not in model and "countries" in model:
        filled["countries"] = {
            country: {"rates": "constant", **own} if STAGE_RATES & own.keys() else own
            for country, own in model["countries"].items()
        }
    return filled
