"""Every message of the source, gathered by Babel for translators."""

from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file

ROOT = Path(__file__).parents[2]
PACKAGES = ("data", "engine", "dashboard")
KEYWORDS = {"message": None, "plural": (1, 2), "in_context": ((1, "c"), 2)}


def source_files() -> list[Path]:
    within = (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py")))
    return [ROOT / "app.py", *within]


def extract() -> Catalog:
    catalogue = Catalog(project="HIV Atlas", charset="utf-8")
    for path in source_files():
        place = path.relative_to(ROOT).as_posix()
        found = extract_from_file("python", path, KEYWORDS, ("Translators:",))
        for line, template, comments, context in found:
            catalogue.add(template, None, [(place, line)], auto_comments=comments, context=context)
    return catalogue
