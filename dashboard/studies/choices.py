"""What a draft's files leave open, which the command line is given as options."""

from datetime import date
from typing import Any

from markupsafe import Markup

from dashboard.presentation.names import count_of
from dashboard.studies.markup import doing, field, muted, options, section, tag
from data.bundled import read_countries
from data.formats.names import fold
from data.importers.examples.importer import REPEATED_SURVEY, repeated_survey_note
from data.library.drafts import Draft
from data.library.review import Review
from data.messages import message
from data.messages.countries import country_name
from data.study.settings import FIRST_FITTED_YEAR

MOST_SURVEYS = 50


def countries() -> dict[str, Any]:
    names = read_countries()["name"].map(country_name)
    return {"": message("Choose…"), **names.sort_values(key=lambda n: n.map(fold)).to_dict()}


def selects(draft: Draft, found: Review) -> Markup | None:
    route, choices, fields = found.plan.route, draft.record.choices, []
    automatic = message("Automatic")
    years = {year: year for year in range(date.today().year, FIRST_FITTED_YEAR, -1)}

    def offer(label: str, name: str, among: dict[Any, Any]) -> None:
        chosen = options(among, getattr(choices, name) or "")
        action = doing("choose", draft=draft.token)
        fields.append(field(label, tag("select", chosen, name=name, id=name, **action)))

    if len(found.levels) > 2:
        levels = {level: text for level, text in found.levels.items() if level}
        offer(message("Provinces"), "province_level", _automatic(draft, found, 1) | levels)
        offer(message("Districts"), "district_level", _automatic(draft, found, 2) | levels)
    if route in ("unaids", "ihme"):
        offer(message("Country"), "country", countries() | {"": message("All countries")})
    elif (
        route == "tables"
        and not draft.of_kind("areas")
        and (found.areas is None or choices.country)
    ):
        offer(message("Use the atlas's own districts of"), "country", countries())
    if found.undated:
        label = message("Year of the prevalence table")
        offer(label, "subnational_year", {"": automatic, **years})
    if route != "unaids" and not found.missing:  # also beside problems, as it is the remedy of some
        usual = automatic
        if found.study and not choices.last_year:
            usual = message("Automatic ({year})", year=found.study.settings.last_year)
        offer(message("Last year to estimate"), "last_year", {"": usual, **years})
    if route == "ihme":
        units = {"percent": message("Percent"), "fraction": message("Fractions")}
        offer(message("Prevalence is in"), "unit", {"": automatic, **units})
    return tag("section", fields, class_="choices") if fields else None


def _automatic(draft: Draft, found: Review, level: int) -> dict[Any, Any]:
    """With what it comes to, while it is the choice."""
    choices = draft.record.choices
    if found.study is None or (choices.province_level, choices.district_level)[level - 1]:
        return {"": message("Automatic")}
    count = int((found.study.areas["area_level"] == level).sum())
    return {"": message("Automatic ({areas})", areas=count_of(count, level))}


def surveys(draft: Draft, found: Review) -> Markup | None:
    if not found.surveys:
        return None
    left_out = draft.record.choices.leave_out_surveys

    def tick(place: int, survey: str) -> Markup:
        action = doing("use-survey", draft=draft.token, survey=survey)
        state = {"id": f"survey-{place}", "checked": survey not in left_out}
        return tag("label", tag("input", type="checkbox", **state, **action), survey)

    ticks = (tick(*each) for each in enumerate(found.surveys[:MOST_SURVEYS]))
    return section(
        message("Surveys to use"),
        REPEATED_SURVEY in found.surveys and muted(repeated_survey_note()),
        tag("div", ticks, class_="ticks"),
    )
