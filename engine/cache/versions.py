"""Hashes of the code that can change a number, which nobody can forget to raise.

Comments, docstrings and messages are left out, so that rewording keeps users' fits.
"""

import ast
from collections.abc import Iterable
from functools import cache
from hashlib import sha256
from pathlib import Path

import numba
import numpy
import scipy

from data.bundled import AGE_STRUCTURES
from data.study.cohorts import DEFAULTS

ENGINE = Path(__file__).parents[1]
# A district's key hashes its completed series, so the code that completes them is not here.
BEHIND_A_FIT = ("models", "sampling", "fitting", "cache")
# These only read what the cache holds. Everything else in the engine is behind a country's entry.
BEHIND_NOTHING = ("results", "scenarios")
_WORDING = ("message", "plural", "in_context")


@cache
def fit_version() -> str:
    return _version(path for path in _sources() if _package(path) in BEHIND_A_FIT)


@cache
def engine_version() -> str:
    code = _version(path for path in _sources() if _package(path) not in BEHIND_NOTHING)
    defaults = (path.read_text("utf-8") for path in (DEFAULTS, AGE_STRUCTURES))
    return sha256(" ".join([code, *defaults]).encode()).hexdigest()


def without_wording(source: str) -> str:
    """What a module computes.

    >>> without_wording('"Doc."; x = message("A")') == without_wording('x = message("B")  # Why.')
    True
    """
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in _WORDING:
            node.func, node.args, node.keywords = ast.Constant(None), [], []
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [line for line in node.body if not _is_wording(line)]
    return ast.dump(tree, annotate_fields=False)


def _is_wording(line: ast.stmt) -> bool:
    is_docstring = isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)
    return is_docstring or (isinstance(line, ast.ImportFrom) and line.module == "data.messages")


def _sources() -> list[Path]:
    return sorted(ENGINE.rglob("*.py"), key=Path.as_posix)


def _package(path: Path) -> str:
    return path.relative_to(ENGINE).parts[0]


def _version(paths: Iterable[Path]) -> str:
    libraries = (library.__version__ for library in (numpy, scipy, numba))
    return sha256(" ".join([*libraries, *map(_hash, paths)]).encode()).hexdigest()


@cache
def _hash(path: Path) -> str:
    return sha256(without_wording(path.read_text("utf-8")).encode()).hexdigest()
