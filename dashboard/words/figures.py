"""The words of legends, charts and exported files, which the page shows too."""

from data.study.settings import Settings
from engine.indicators.definitions import REDUCTION_TARGET, Indicator

PRODUCT = "HIV Atlas"

# Numbers and legends
NO_ESTIMATE = "No estimate"
TO = " to "
MILLIONS = "M"
BELOW = "Below {}"
AT_LEAST = "{} or more"
TARGET = "Target"
HATCHED = "Treatment figures rest on national coverage"
EDITED_AREA = "Edited treatment figures"
STATISTICS = {
    "mean": "",
    "lower": "Lower bound of the 95% uncertainty interval",
    "upper": "Upper bound of the 95% uncertainty interval",
    "width": "Width of the 95% uncertainty interval",
}
PERCENTAGE_POINTS = "percentage points"
_LEVELS = {0: ("country", "countries"), 1: ("province", "provinces"), 2: ("district", "districts")}
_UNITS = {
    "prevalence": "% of people aged 15-49",
    "art_coverage": "% of people aged 15-49 living with HIV",
    "ipr": "new infections per person living with HIV, ages 15-49",
    "deaths_per_plhiv": "deaths per person living with HIV, ages 15-49",
}

# Marks and notes
SIMULATED = "Totals and district figures are simulated, not for decisions."
PROJECTED = "Projection: years after {last_year} are projected."
EDITED = "Edited: a user changed the treatment (ART) figures."
WHAT_IF = "Edited as a what-if: a scenario, not what happened."
RANKING = "Where intervals overlap, the order of areas is uncertain."
BORDERS = "Borders and names imply no position on the legal status of any territory."
UNDEFINED_YET = "Change is measured from {baseline}, so there is no value for {year}."
UNFINISHED = "{areas} left out: the fit has not finished there."
UNCONVERGED = "In {areas}, not every fit converged: read those figures with care."
SOURCE = "Source: {source} Estimated with HIV Atlas (EPP model, 1,000 draws)."

# Charts
PROJECTION = "Projection"
BANDS = "Shaded bands are 95% uncertainty intervals."
BEFORE_EDIT = "Before the edit"
AFTER_EDIT = "{name}, edited"
TARGET_PATH = "Target path"
TARGET_PATH_OF = "Target path, {name}"
TARGET_PATH_NOTE = (
    "The target path follows the UNAIDS goals: 75% fewer {what} than in 2010 by 2020, "
    "and 90% fewer by 2030."
)
PROJECTION_NOTE = "Projections hold treatment coverage, and transmission at its recent rate."
IPR_LINE = "Target: below 0.03"
REDUCTION_LINE = "Target: {target:.0%} fall"
FIT_TITLE = "Estimated and observed HIV prevalence"
FIT_MODEL = "Estimate"
FIT_INPUT = "Series that was fitted"
FIT_OBSERVED = "Observed"
FIT_ANTENATAL = "Antenatal clinics"
FIT_ANTENATAL_NOTE = "Antenatal figures inform the pattern between districts, never the level."
FIT_CALIBRATED_NOTE = "The estimate is calibrated to larger totals, which can move it off the data."
FIT_UNOBSERVED_NOTE = "The study has no prevalence observation for this area itself."
ART_TITLE = "People on treatment (ART), reported and used"
ART_UNIT = "people at year end"
ART_REPORTED = "Reported"
ART_USED = "Given to the model"
ART_PLACED = "Placed on treatment"
ART_NOTE = (
    "The model covers residents aged 15-49. Reports may count older people and people from "
    "elsewhere, so the two can differ."
)
ART_UNREPORTED_NOTE = "The study reports no number on treatment for this area itself."
RANGE_ENDS = {
    "lower_is_better": ("Best {}", "Worst {}"),
    "higher_is_better": ("Worst {}", "Best {}"),
    "neutral": ("Lowest {}", "Highest {}"),
}
RANGE_NOTE = "Districts are ranked by their mean; where intervals overlap, the order is uncertain."
OTHER_AREAS = "Other {areas}"
WITH_INTERVAL = "{what}, with 95% interval"
LOG_SCALE = "Logarithmic scale."
BEYOND_AXIS = "Marks at the left edge lie beyond it."
CONCENTRATION_TITLE = "Concentration of {what}"
CONCENTRATION_X = "Number of {areas}, from the most {what} to the fewest"
CONCENTRATION_SHARE = "Share of {what}"
CONCENTRATION_PEOPLE = "Share of people aged 15-49"
QUANTITIES = {
    "new_infections": "new infections",
    "deaths": "HIV deaths",
    "plhiv": "people living with HIV",
}
_GOALS = {
    "p_infections_target": "cut new infections by {target:.0%} or more since {baseline}",
    "p_deaths_target": "cut HIV deaths by {target:.0%} or more since {baseline}",
    "p_infections_increase": "seen new infections rise since {baseline}",
    "p_deaths_increase": "seen HIV deaths rise since {baseline}",
    "p_ipr_target": "brought the incidence-prevalence ratio below 0.03",
}


def level_name(level: int, plural: bool = False) -> str:
    one, several = _LEVELS.get(level, ("area", "areas"))
    return several if plural else one


def count_of(number: int, level: int) -> str:
    """ "1 district", "4,087 districts"."""
    return f"{number:,} {level_name(level, number != 1)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _filled(text: str, indicator: Indicator, settings: Settings, target: float) -> str:
    if indicator.format == "probability":
        text = text.replace(f"{REDUCTION_TARGET:.0%}", f"{target:.0%}")
    return text.format(baseline=settings.baseline_year)


def label(indicator: Indicator, settings: Settings, target: float = REDUCTION_TARGET) -> str:
    """The indicator's name, with the study's baseline year and the chosen target."""
    text = _filled(indicator.label, indicator, settings, target)
    if indicator.format == "probability" and indicator.id != "p_ipr_target":
        return f"{text} since {settings.baseline_year}"
    return text


def explanation(indicator: Indicator, settings: Settings, target: float = REDUCTION_TARGET) -> str:
    return _filled(indicator.explanation, indicator, settings, target)


def unit(indicator: Indicator) -> str:
    """The unit of the number as it is shown, where `Indicator.unit` is that of the stored one."""
    if indicator.format == "probability":
        return "probability, ages 15-49"
    if indicator.id.endswith("_arc"):
        return "% a year, ages 15-49; negative is a fall"
    if indicator.scale == "diverging":
        return "% fall, ages 15-49; negative is a rise"
    return _UNITS.get(indicator.id, indicator.unit)


def source(settings: Settings) -> str:
    text = (settings.source or settings.title).strip()
    return SOURCE.format(source=text if text.endswith(".") else f"{text}.")


def concentration_sentence(
    what: str, year: int, half: int, total: int, level: int, people: float, projected: bool
) -> str:
    verb = "are projected to be" if projected else "were"
    share = "under 1%" if people < 0.01 else f"{people:.0%}"
    return (
        f"In {year}, half of all {what} {verb} in {half:,} of {count_of(total, level)}, "
        f"home to {share} of people aged 15-49."
    )


def targets_sentence(
    indicator_id: str,
    settings: Settings,
    target: float,
    year: int,
    level: int,
    counts: tuple[int, int, int],
) -> str:
    """`counts` are of the areas that are almost certain, that are probable, and of all."""
    almost_certain, probable, total = counts
    goal = _GOALS[indicator_id].format(target=target, baseline=settings.baseline_year)
    verb = "will probably have" if year > settings.last_year else "had probably"
    opening = f"On this projection, by {year}" if year > settings.last_year else f"By {year}"
    sentence = (
        f"{opening}, {probable:,} of {count_of(total, level)} {verb} {goal} "
        "(a probability of at least 50%)."
    )
    if not probable:
        return sentence
    if not almost_certain:
        return f"{sentence} Nowhere does it reach 95%."
    return f"{sentence} In {almost_certain:,} it is at least 95%."
