"""The sentences that stand in several places, on the page and in exports."""

from data.messages import Message, message
from data.study.settings import Settings


def no_estimate() -> Message:
    return message("No estimate")


def hatched() -> Message:
    return message("Treatment figures rest on national coverage")


def edited_area() -> Message:
    return message("Edited treatment figures")


def highest_area() -> Message:
    # Translators: on a map, the area with the highest value.
    return message("Highest: {name}", name="{name}")


def lowest_area() -> Message:
    # Translators: on a map, the area with the lowest value.
    return message("Lowest: {name}", name="{name}")


def bands() -> Message:
    return message("Shaded bands are 95% uncertainty intervals.")


def ranking() -> Message:
    return message("Where intervals overlap, the order of areas is uncertain.")


def borders() -> Message:
    return message("Borders and names imply no position on the legal status of any territory.")


def projected(settings: Settings) -> Message:
    return message("Projection: years after {year} are projected.", year=settings.last_year)


def undefined_yet(settings: Settings, year: int) -> Message:
    return message(
        "Change is measured from {baseline}, so there is no value for {year}.",
        baseline=settings.baseline_year,
        year=year,
    )


def unconverged(areas: str) -> Message:
    return message(
        "In {areas}, not every fit converged: read those figures with care.", areas=areas
    )


def source(settings: Settings) -> Message:
    text = (settings.source or settings.title).strip().removesuffix(".")
    return message(
        "Source: {source}. Estimated with HIV Atlas (EPP model, 1,000 draws).", source=text
    )


def no_children() -> Message:
    return message("Children are not modelled.")


def no_cascade(year: int) -> Message:
    return message("The study has no cascade data for these areas by {year}.", year=year)
