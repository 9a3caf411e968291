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
from data.messages import shorten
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
        remedy = (
            'Write each setting once, as name = value: text in straight quotes ("), '
            "decimals with a point, true and false in lower case."
        )
        raise InputError(Problem(path.name, f"This is not valid TOML: {error}.", remedy)) from error


def check_format(given: Mapping[str, Any]) -> None:
    """Stop at a study from a later version, whose other faults may be none."""
    version = given.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        cause = f"The study has format {version}; this version of HIV Atlas reads format {FORMAT}."
        raise InputError(Problem(SETTINGS_FILE, cause, "Install a newer HIV Atlas."))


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
                cause = f"{'.'.join(place)} has countries of its own."
                report.fail(SETTINGS_FILE, cause, "Put each country under [model.countries].")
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
        cause = f"The estimates would end in {years['last_year']}, before the first fitted year."
        remedy = f"Set last_year and project_to to {FIRST_FITTED_YEAR} or later."
        report.fail(SETTINGS_FILE, cause, remedy)
    stated = [name for name in _YEARS if name in given or name == "last_year"]
    for earlier, later in pairwise(stated):
        if years[earlier] > years[later]:
            origin = "" if later in given else ", the last with prevalence"
            cause = f"{earlier} ({years[earlier]}) is after {later} ({years[later]}{origin})."
            report.fail(SETTINGS_FILE, cause, f"Keep {' <= '.join(_YEARS)}.")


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
                report.fail(SETTINGS_FILE, f"There is no setting {name}.", _what_was_meant(path))
            else:
                value = shorten(repr(fault["input"]))
                rule = re.sub(r"^(Input|Tuple|Dictionary|Value error,) ", "It ", fault["msg"])
                rule = rule.replace(" after validation", "").replace("valid tuple", "[list]")
                report.fail(SETTINGS_FILE, f"{name} cannot be {value}.", f"{rule}.")
        return None


def _what_was_meant(path: tuple[str, ...]) -> str:
    top, under_model = list(Settings.model_fields), list(ModelSettings.model_fields)
    here = top if len(path) == 1 else under_model
    for close in get_close_matches(path[-1].lower(), top + under_model, n=1):
        if close in here:
            return f"Did you mean {close}?"
        return f"{close} belongs {'under' if close in under_model else 'above'} the line [model]."
    return f"Delete it, or use one of: {', '.join(here)}."
