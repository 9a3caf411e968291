"""Every message of the source, gathered by Babel for translators.

`python -m data.messages.catalogue` brings the .po files up to date, and lists what they lack.
"""

import sys
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from data.messages.translations import TRANSLATED, catalogue_path, is_translated, read_catalogue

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


def updated(old: Catalog, source: Catalog) -> Catalog:
    """The source's messages, in its order, with the translations and notes that `old` has."""
    new = Catalog(
        locale=old.locale,
        header_comment=old.header_comment,
        fuzzy=False,
    )
    new.mime_headers = old.mime_headers
    for entry in source:
        if not entry.id:
            continue
        known = old.get(entry.id, entry.context)
        if known and known.id != entry.id:  # the plural has changed
            known = None
        added = new.add(
            entry.id,
            known.string if known else None,
            list(dict.fromkeys((place, None) for place, _ in entry.locations)),  # type: ignore[misc]
            auto_comments=entry.auto_comments,
            user_comments=known.user_comments if known else (),
            context=entry.context,
        )
        # Babel takes "95% of" for a format of another kind, which editors would then enforce.
        added.flags -= {"python-format"}
        if known and known.fuzzy:
            added.flags.add("fuzzy")
    return new


def untranslated(catalogue: Catalog) -> list[str]:
    """The messages that are missing, marked fuzzy, or whose values differ from the English."""
    return [str(entry.id) for entry in catalogue if entry.id and not is_translated(entry)]


def main() -> int:
    source, lacking = extract(), 0
    for code in TRANSLATED:
        catalogue = updated(read_catalogue(code), source)
        with catalogue_path(code).open("wb") as file:
            write_po(file, catalogue, width=0, include_lineno=False)
        missing = untranslated(catalogue)
        lacking += len(missing)
        print(f"{code}.po: {len(missing)} of {len(catalogue)} messages to translate")
        for template in missing:
            print(f"    {template}")
    return int(lacking > 0)


if __name__ == "__main__":
    sys.exit(main())
