"""Rules and allocations as a link spells them.

    lose:MWI:20:2025-03:6    reach:MWI:95:2030    plan:ROWS
    MWI:10000:infections:2030:95:best:COSTS

A file's rows travel in the link while they are few. Else the link names them, and the server keeps
them in a store of bounded size.
"""

import base64
import hashlib
import json
import re
import zlib
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from data.folders import cache_folder
from data.formats.files import atomic_write
from data.messages import message
from data.problems import InputError, Problem
from engine.results.rules import Add, Lose, Plan, Reach, Rule, Scenario
from engine.scenarios.allocation import Request

MOST_RULES = 8
MOST_IN_LINK = 600  # characters of one file's rows
MOST_STORED = 20_000_000  # bytes
_MOST_UNPACKED = 4_000_000
_KINDS: dict[str, Any] = {"lose": Lose, "reach": Reach, "add": Add}
_NAMES = {kind: name for name, kind in _KINDS.items()}


class NotStoredError(ValueError):
    """The link names rows that this server does not have."""


def encode_rule(rule: Rule | Plan) -> str:
    if isinstance(rule, Plan):
        return f"plan:{_pack([[_NAMES[type(row)], *astuple(row)] for row in rule.rules])}"
    start = f"{_NAMES[type(rule)]}:{quote(rule.area_id, safe='')}"
    if isinstance(rule, Lose):
        length = "" if rule.months is None else f":{rule.months}"
        return f"{start}:{100 * rule.share:.8g}:{rule.year}-{rule.month:02}{length}"
    if isinstance(rule, Reach):
        return f"{start}:{100 * rule.coverage:.8g}:{rule.year}"
    return f"{start}:{rule.people}"


def decode_rule(code: str) -> Rule | Plan:
    """Raises ValueError. Whether the rule fits a study is for `check_scenario`."""
    match code.split(":"):
        case ["lose", area, percent, start, *length] if len(length) < 2:
            year, month = map(int, start.split("-"))
            months = int(length[0]) if length else None
            return Lose(unquote(area), _share(percent), year, month, months)
        case ["reach", area, percent, by]:
            return Reach(unquote(area), _share(percent), int(by))
        case ["add", area, people]:
            return Add(unquote(area), int(people))
        case ["plan", rows]:
            return _plan(rows)
    raise ValueError(code)


def encode_scenario(scenario: Scenario) -> list[str]:
    return list(map(encode_rule, scenario))


def encode_request(request: Request | None) -> str:
    if request is None:
        return ""
    area, ceiling = quote(request.area_id, safe=""), f"{100 * request.ceiling:.8g}"
    parts = [area, f"{request.places:.0f}", request.goal, request.by or "", ceiling, request.method]
    return ":".join(map(str, parts + ([_pack(request.costs)] if request.costs else [])))


def decode_request(code: str) -> Request:
    area, places, goal, by, ceiling, method, *rows = code.split(":", 6)
    try:
        costs = tuple((str(a), float(cost)) for a, cost in _unpack(rows[0])) if rows else ()
    except (TypeError, OverflowError) as error:
        raise ValueError(code) from error
    year = int(by) if by else None
    return Request(unquote(area), float(places), goal, year, _share(ceiling), costs, method)


def _share(percent: str) -> float:
    return round(float(percent) / 100, 10)


def _plan(text: str) -> Plan:
    rules: list[Rule] = []
    rows = _unpack(text)
    for row in rows if isinstance(rows, list) else [None]:
        match row:
            case ["lose", str(), float() | int(), int(), int(), int() | None]:
                rules.append(Lose(*row[1:]))
            case ["reach", str(), float() | int(), int()] | ["add", str(), int()]:
                rules.append(_KINDS[row[0]](*row[1:]))
            case _:
                raise ValueError(text)
    return Plan(tuple(rules))


def _pack(rows: object) -> str:
    packed = zlib.compress(json.dumps(rows, separators=(",", ":")).encode(), 9)
    if len(text := base64.urlsafe_b64encode(packed).decode().rstrip("=")) <= MOST_IN_LINK:
        return text
    name = hashlib.sha256(packed).hexdigest()[:24]
    _store(name, packed)
    return f".{name}"


def _unpack(text: str) -> Any:
    try:
        if re.fullmatch(r"\.[0-9a-f]{24}", text):
            packed = (_folder() / text[1:]).read_bytes()
        else:
            packed = base64.urlsafe_b64decode(text + "==")
        return json.loads(zlib.decompressobj().decompress(packed, _MOST_UNPACKED))
    except OSError as error:
        raise NotStoredError(text) from error
    except (zlib.error, RecursionError) as error:
        raise ValueError(text) from error


def _folder() -> Path:
    return cache_folder() / "hivatlas-plans"


def _store(name: str, packed: bytes) -> None:
    """The least recently used make room."""
    path = _folder() / name
    try:
        if path.exists():
            return path.touch()
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as temporary:
            temporary.write_bytes(packed)
    except OSError as error:
        cause = message("The server cannot keep a file of this many rows.")
        remedy = message("Give fewer rows, or use the command line.")
        raise InputError(Problem("", cause, remedy)) from error
    with suppress(OSError):  # another request is making room too
        kept = 0
        for other in sorted(path.parent.iterdir(), key=lambda each: -each.stat().st_mtime):
            if (kept := kept + max(other.stat().st_size, 4096)) > MOST_STORED:
                other.unlink()
