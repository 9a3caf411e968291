"""Reading `study.toml`, and filling in what it leaves out."""

import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from data.formats.files import decode, read_bytes
from data.messages import Message, alternatives, listing, message, shorten
from data.problems import InputError, Problem, Report
from data.study.settings import (
    FIRST_FITTED_YEAR,
    FORMAT,
    ModelSettings,
    Settings,
    with_format_defaults,
)

SETTINGS_FILE = "study.toml"
_YEARS = ("first_year", "baseline_year", "last_year", "project_to")  # in the order they must keep


def read_settings(path: Path) -> dict[str, Any]:
    text = re.sub(r"\r+\n|\r", "\n", decode(read_bytes(path, path.name), path.name))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line ([0-9]+), column ([0-9]+)", str(error))
        cause = (
            message(
                "This is not valid TOML at line {line}, column {column}.",
                line=place[1],
                column=place[2],
            )
            if place
            else message("This is not valid TOML.")
        )
        remedy = message(
            'Write each setting once, as name = value: text in straight quotes ("), '
            "decimals with a point, true and false in lower case."
        )
        raise InputError(Problem(path.name, cause, remedy)) from error


def format_advice(settings: Settings) -> Message | None:
    """How a study of an earlier format can move on."""
    if settings.format == FORMAT:
        return None
    return message(
        "This is a format 1 study. Set format = 2 in study.toml for national rates, residents' ART "
        "coverage and rows by sex and age; its estimates will then change."
    )


def check_format(given: Mapping[str, Any]) -> None:
    """Stop at a study from a later version, whose other faults may be none."""
    version = given.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        cause = message(
            "The study has format {version}; this version of HIV Atlas reads up to format {known}.",
            version=version,
            known=FORMAT,
        )
        raise InputError(Problem(SETTINGS_FILE, cause, message("Install a newer HIV Atlas.")))


def check_settings(given: Mapping[str, Any], last_prevalence_year: int) -> Settings:
    """The settings, with defaults for the years that fit around those the user gave."""
    report = Report()
    settings = _validated(Settings, {"last_year": last_prevalence_year, **given}, (), report)
    model = given.get("model", {})
    overrides = model.get("countries") if isinstance(model, Mapping) else None
    for country, override in overrides.items() if isinstance(overrides, Mapping) else ():
        if isinstance(override, Mapping):
            place = ("model", "countries", country)
            _validated(ModelSettings, override, place, report)
            if "countries" in override:
                cause = message("{name} has countries of its own.", name=shorten(".".join(place)))
                report.fail(
                    SETTINGS_FILE, cause, message("Put each country under [model.countries].")
                )
    if settings is None:
        raise InputError(report.errors)

    years = {name: getattr(settings, name) for name in _YEARS if name in given}
    if "last_year" not in years:
        years["last_year"] = min(last_prevalence_year, years.get("project_to", 9999))
    last_year = years["last_year"]
    years.setdefault("project_to", max(settings.project_to, last_year))
    years.setdefault(
        "baseline_year", min(max(settings.baseline_year, years.get("first_year", 0)), last_year)
    )
    years.setdefault("first_year", min(settings.first_year, years["baseline_year"]))
    _check_years(years, given, report)
    report.raise_errors()
    stated = settings.model.model_dump(exclude_unset=True)
    filled = ModelSettings(**with_format_defaults(stated, settings.format))
    return settings.model_copy(update={**years, "model": filled})


def _check_years(years: dict[str, int], given: Mapping[str, Any], report: Report) -> None:
    if years["last_year"] < FIRST_FITTED_YEAR:
        cause = message(
            "The estimates would end in {year}, before the first fitted year.",
            year=years["last_year"],
        )
        remedy = message("Set last_year and project_to to {year} or later.", year=FIRST_FITTED_YEAR)
        report.fail(SETTINGS_FILE, cause, remedy)
    stated = [name for name in _YEARS if name in given or name == "last_year"]
    for earlier, later in pairwise(stated):
        if years[earlier] > years[later]:
            pair = {
                "earlier": earlier,
                "early": years[earlier],
                "later": later,
                "late": years[later],
            }
            cause = (
                message("{earlier} ({early}) is after {later} ({late}).", **pair)
                if later in given
                else message(
                    "{earlier} ({early}) is after {later} ({late}, the last with prevalence).",
                    **pair,
                )
            )
            report.fail(SETTINGS_FILE, cause, message("Keep {order}.", order=" <= ".join(_YEARS)))


def _validated(
    model: type[BaseModel], given: Mapping[str, Any], place: tuple[str, ...], report: Report
) -> Any:
    try:
        return model.model_validate(given)
    except ValidationError as error:
        for fault in error.errors():
            path = (*place, *(shorten(part) for part in fault["loc"] if part != "[key]"))
            name = ".".join(path)
            if fault["type"] == "extra_forbidden":
                report.fail(
                    SETTINGS_FILE,
                    message("There is no setting {name}.", name=name),
                    _what_was_meant(path),
                )
            else:
                value = shorten(repr(fault["input"]))
                cause = message("{name} cannot be {value}.", name=name, value=value)
                report.fail(SETTINGS_FILE, cause, _rule(fault["type"], fault.get("ctx", {})))
        return None


def _rule(broken: str, limits: dict[str, Any]) -> Message:
    """What a setting must be, from pydantic's code for the fault."""
    if broken == "value_error":
        return limits["error"].args[0]
    if broken == "literal_error":
        choices = re.split(", | or ", limits["expected"].replace("'", '"'))
        return message("It should be {choices}.", choices=alternatives(choices))
    limit = next(
        (limits[k] for k in ("ge", "le", "lt", "min_length", "max_length") if k in limits), 0
    )
    rules = {
        "greater_than_equal": message("It should be at least {limit}.", limit=limit),
        "less_than_equal": message("It should be at most {limit}.", limit=limit),
        "less_than": message("It should be below {limit}.", limit=limit),
        "too_short": message("It should have at least {limit} items.", limit=limit),
        "too_long": message("It should have at most {limit} items.", limit=limit),
    }
    kinds = {
        "int": message("It should be a whole number."),
        "float": message("It should be a number, with a point for decimals."),
        "bool": message("It should be true or false."),
        "string": message("It should be text in quotes."),
        "tuple": message("It should be a list in [brackets]."),
    }
    otherwise = message("Delete it, or write it as the manual shows.")
    return rules.get(broken) or kinds.get(broken.split("_")[0], otherwise)


def _what_was_meant(path: tuple[str, ...]) -> Message:
    top, under_model = list(Settings.model_fields), list(ModelSettings.model_fields)
    here = top if len(path) == 1 else under_model
    for close in get_close_matches(path[-1].lower(), top + under_model, n=1):
        if close in here:
            return message("Did you mean {name}?", name=close)
        if close in under_model:
            return message("{name} belongs under the line [model].", name=close)
        return message("{name} belongs above the line [model].", name=close)
    return message("Delete it, or use one of: {choices}.", choices=listing(here, len(here)))
