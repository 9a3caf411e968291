"""What a reader should know about an area's inputs. The cache keeps these as kinds and values."""

from collections.abc import Callable
from typing import Any, NamedTuple

from data.messages import Message, message, year_spans


class Caution(NamedTuple):
    kind: str
    values: dict[str, Any]

    @classmethod
    def of(cls, kind: str, **values: Any) -> "Caution":
        """Values are plain numbers, and `years` a list of them."""
        return cls(kind, values)

    def worded(self) -> Message:
        values = dict(self.values)
        if "years" in values:
            values["years"] = year_spans(values["years"])
        return _WORDING[self.kind](**values)


_WORDING: dict[str, Callable[..., Message]] = {
    "population_of_one_year": lambda growth: message(
        "Population is given for one year only, so it is assumed to grow by {growth:.0%} a year.",
        growth=growth,
    ),
    "population_scaled": lambda change: message(
        "Its population was changed by up to {change:.0%}, so that areas add up to the totals "
        "given for their province or country.",
        change=change,
    ),
    "prevalence_inferred": lambda: message(
        "This area has no prevalence data of its own. Its prevalence is inferred from larger "
        "areas and its neighbours."
    ),
    "prevalence_antenatal": lambda: message(
        "Its prevalence differs from the wider area's on the evidence of antenatal testing, "
        "not of a survey."
    ),
    "prevalence_of_other_groups": lambda: message(
        "Its prevalence differs from the wider area's on the evidence of other sexes or ages, "
        "which gives the pattern between areas and no trend."
    ),
    "prevalence_sample_assumed": lambda size: message(
        "Some prevalence figures that it rests on have no bounds or sample size. Each is assumed "
        "to be a sample of {size:,}.",
        size=size,
    ),
    "prevalence_of_one_year": lambda: message(
        "Prevalence was observed in one year only, so its trend, and with it incidence, rests on "
        "the model's assumptions."
    ),
    "prevalence_unsettled": lambda: message(
        "The model of prevalence did not settle. Check the country's prevalence rows for figures "
        "that contradict each other."
    ),
    "prevalence_ended": lambda year: message(
        "The prevalence figures that it rests on end in {year}. Its estimates for later years are "
        "extrapolated.",
        year=year,
    ),
    "art_after_last_year": lambda year: message(
        "ART rows after {year} only help to fill earlier gaps. To use one as a plan, give it for "
        "this area and mark it final.",
        year=year,
    ),
    "art_scaled": lambda years, reported, scaled: message(
        "Its ART figures for {years} were scaled so that areas add up to their province's or "
        "country's total: from {reported:,.0f} to {scaled:,.0f} in the latest of these years.",
        years=years,
        reported=reported,
        scaled=scaled,
    ),
    "art_capped": lambda years, most, cap: message(
        "In {years} the ART figures reach up to {most:.0%} of the residents living with HIV, "
        "which is common where clinics serve other areas. Coverage was capped at {cap:.0%}, and "
        "the rest passed to other areas, neighbours first, as far as they had room.",
        years=years,
        most=most,
        cap=cap,
    ),
    "art_received": lambda years, people, cap: message(
        "In {years} up to {people:,.0f} people on ART were added from areas whose figures exceed "
        "{cap:.0%} coverage.",
        years=years,
        people=people,
        cap=cap,
    ),
    "national_art_capped": lambda years, most, cap: message(
        "In {years} the country's ART figures reach up to {most:.0%} of its people living with "
        "HIV. The model treats at most {cap:.0%} of them, so it may show fewer on ART.",
        years=years,
        most=most,
        cap=cap,
    ),
    "art_of_all_ages": lambda share: message(
        "The country's number on ART is for all ages. Children are assumed to be {share:.0%} "
        "of it.",
        share=share,
    ),
}
