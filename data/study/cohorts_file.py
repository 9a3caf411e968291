"""`cohorts.json`: the cohort model's parameters, by area."""

from collections.abc import Mapping
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from data.formats.files import decode, read_bytes
from data.messages import message, shorten
from data.problems import InputError, Problem
from data.study.cohorts import CohortParameters

COHORTS_FILE = "cohorts.json"
_BY_AREA = TypeAdapter(dict[str, CohortParameters])


def read_cohorts(path: Path) -> dict[str, CohortParameters]:
    try:
        return _BY_AREA.validate_json(decode(read_bytes(path, path.name), path.name))
    except ValidationError as error:
        place = shorten(".".join(map(str, error.errors()[0]["loc"])), 120)
        cause = (
            message("The parameter {name} is missing, unknown or impossible.", name=place)
            if place
            else message("The file is damaged, or holds no parameters by area.")
        )
        remedy = message("Import the Spectrum file again, or delete this file to use the defaults.")
        raise InputError(Problem(path.name, cause, remedy)) from error


def cohorts_bytes(cohorts: Mapping[str, CohortParameters]) -> bytes:
    return _BY_AREA.dump_json(dict(sorted(cohorts.items()))) + b"\n"
