"""Match the area names of an outside table to a country's provinces and districts."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import pandas as pd
from rapidfuzz import fuzz, process

from data.formats.names import fold
from data.importers.report import Unmatched
from data.messages import Message, message

# "Region", "Province de la" and the like, as they stand after folding.
_COMMON_WORDS = re.compile(
    r"region(al)?|regiao|provinc(e|ia)|state|county|district|distrito|departe?ment|prefecture"
    r"|territo(ry|ire)|division|governorate|lga|zone|of|the|d[aeou]|des|l[ae]"
)
LEVELS = (1, 2)
_UNKNOWN = {
    None: message("no area has this name"),
    1: message("no province has this name"),
    2: message("no district has this name"),
}
SUGGESTIONS = 3
SUGGESTION_SCORE = 70


def name_key(name: str) -> str:
    """A name without case, accents, spaces, or words such as "Region"."""
    with suppress(UnicodeError):  # "BokÃ©" is "Boké", once read in the wrong encoding
        name = name.encode("cp1252").decode("utf-8")
    words = fold(name).split()
    proper = [word for word in words if not _COMMON_WORDS.fullmatch(word)]
    return "".join(proper or words)


@dataclass(frozen=True)
class Place:
    """An area as the outside table names it."""

    name: str
    within: str = ""  # its province, if the table says
    source_id: str = ""  # tells apart two places of one name

    @property
    def shown(self) -> str:
        return self.name or self.source_id


@dataclass
class Matches:
    """The areas that each place stands for, and the places that stand for none."""

    areas: dict[Place, tuple[str, ...]] = field(default_factory=dict)
    unmatched: list[Unmatched] = field(default_factory=list)


class Gazetteer:
    """The named areas of one country."""

    def __init__(self, areas: pd.DataFrame, country_id: str, country: str = "") -> None:
        self.country = country or country_id  # its ISO3 code
        self.areas = areas[(areas["country_id"] == country_id) & (areas["area_level"] > 0)]
        self.keys = self.areas["area_name"].map(name_key).to_dict()
        self.levels = self.areas["area_level"].to_dict()
        self.parents = self.areas["parent_area_id"].to_dict()
        self.names = self.areas["area_name"].to_dict()
        self._by_key: defaultdict[str, list[str]] = defaultdict(list)
        for area_id, key in self.keys.items():
            self._by_key[key].append(area_id)

    def find(self, place: Place, level: int | None = None) -> list[str]:
        """Every area that the place could be."""
        found = [place.name] if place.name in self.keys else self._by_key[name_key(place.name)]
        found = [area for area in found if level in (None, self.levels[area])]
        if place.within:
            # A province that the boundaries lack says nothing about where the district is.
            provinces = self.find(Place(place.within), 1)
            found = [area for area in found if not provinces or self.parents[area] in provinces]
        # A province of one district is the same ground as that district.
        return [area for area in found if not (self.parents[area] in found and self._alone(area))]

    def describe(self, area_id: str) -> Message:
        """An area in words. Its `values["id"]` lets a page offer it as a choice."""
        named = {"name": self.names[area_id], "id": area_id}
        if self.levels[area_id] == 1:
            return message("{name} (province, id {id})", **named)
        parent = self.names.get(self.parents[area_id], self.country)
        return message("{name} (district in {province}, id {id})", province=parent, **named)

    def suggest(self, name: str, taken: Iterable[str] = ()) -> tuple[Message, ...]:
        """The closest names among the areas that are still free."""
        free = {area: self.keys[area] for area in self.keys.keys() - set(taken)}
        close = process.extract(
            name_key(name), free, scorer=fuzz.ratio, score_cutoff=SUGGESTION_SCORE, limit=None
        )
        best = sorted(close, key=lambda hit: (-hit[1], hit[2]))[:SUGGESTIONS]
        return tuple(self.describe(area) for _, _, area in best)

    def _alone(self, area_id: str) -> bool:
        return (self.areas["parent_area_id"] == self.parents[area_id]).sum() == 1


def match_names(
    gazetteer: Gazetteer,
    places: Sequence[Place],
    level: int | None,
    aliased: dict[Place, tuple[str, ...]],
) -> Matches:
    """Match places at one level (None: any). A doubtful match is never made.

    `aliased` holds the places that an alias settles; several of those may share an area.
    """
    matches = Matches({place: aliased[place] for place in places if place in aliased})
    found = {place: gazetteer.find(place, level) for place in places if place not in aliased}
    claims: defaultdict[str, list[Place]] = defaultdict(list)
    for place, areas in found.items():
        if len(areas) == 1:
            claims[areas[0]].append(place)
    matches.areas |= {them[0]: (area,) for area, them in claims.items() if len(them) == 1}
    taken = [area for areas in matches.areas.values() for area in areas]
    for place, areas in found.items():
        if place in matches.areas:
            continue
        suggestions = tuple(map(gazetteer.describe, areas))
        if len(areas) > 1:
            cause = message("several areas have this name")
        elif areas:
            cause = message("several places in the table have this name")
        else:
            cause = _UNKNOWN[level]
            suggestions = gazetteer.suggest(place.name, taken)
        matches.unmatched.append(Unmatched(gazetteer.country, place.shown, cause, suggestions))
    return matches
