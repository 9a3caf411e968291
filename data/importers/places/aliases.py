"""Other names for areas: those that ship with the program, and the user's."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from data.formats.names import fold
from data.formats.tables import read_table
from data.importers.places.countries import iso3_of
from data.importers.places.matching import Gazetteer, Place, name_key
from data.messages import listing, message, shorten
from data.problems import InputError, Problem

# Model-labelled: written by a language model, and checked against populations by the tests.
SHIPPED = Path(__file__).with_name("aliases.csv")


@dataclass(frozen=True)
class Alias:
    country: str
    key: str  # of the outside name, or of its id
    area: str  # the id or name of the area that it stands for
    level: int | None  # that area's level
    label: str  # if given, the alias holds only for outside areas of this kind, such as "Zone"
    file: str
    row: int


def read_aliases(path: Path) -> list[Alias]:
    """A table of `country`, `name` and `area`, and optionally `level` and `label`."""
    table = read_table(path, columns=("country", "name", "area", "level", "label"))
    table.require("country", "name", "area")
    countries, levels = table.text("country").map(iso3_of), table.numbers("level")
    table.fail(
        levels.notna() & ~levels.isin([1, 2]),
        message("level is {level}.", level=levels),
        message("Use 1 for a province, 2 for a district, or leave it empty."),
    )
    for column in ("country", "name", "area"):
        table.fail(
            table.text(column) == "",
            message("{column} is empty.", column=column),
            message("Fill it in or delete the row."),
        )
    table.report.raise_errors()
    names, areas, labels = table.ids("name"), table.ids("area"), table.text("label")
    return [
        Alias(
            countries[row],
            name_key(names[row]),
            areas[row],
            int(levels[row]) if levels[row] > 0 else None,
            fold(labels[row]),
            table.name,
            row,
        )
        for row in table.cells.index
    ]


def aliased_areas(
    aliases: Sequence[Alias], gazetteer: Gazetteer, places: Sequence[Place], label: str = ""
) -> dict[Place, tuple[str, ...]]:
    """The areas that aliases give to places. Several rows for one name make a group."""
    by_key = defaultdict(list)
    for alias in aliases:
        if alias.country == gazetteer.country and alias.label in ("", fold(label)):
            by_key[alias.key].append(alias)
    settled = {}
    for place in places:
        if rows := by_key[name_key(place.source_id)] or by_key[name_key(place.name)]:
            settled[place] = tuple(dict.fromkeys(_area_of(alias, gazetteer) for alias in rows))
    return settled


def _area_of(alias: Alias, gazetteer: Gazetteer) -> str:
    found = gazetteer.find(Place(alias.area), alias.level)
    if len(found) == 1:
        return found[0]
    named = {"country": alias.country, "name": shorten(alias.area)}
    if found:
        cause = message('Several areas of {country} can be "{name}".', **named)
    else:
        cause = message('No area of {country} can be "{name}".', **named)
    remedy = message("Give an area's id or name.")
    if options := [gazetteer.describe(area) for area in found] or gazetteer.suggest(alias.area):
        remedy = message("Give the id of one: {choices}.", choices=listing(options))
    raise InputError(Problem(alias.file, cause, remedy, alias.row))
