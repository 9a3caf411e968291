"""The one area of a study that someone means by an id or a name."""

from collections.abc import Callable

import pandas as pd
from rapidfuzz import process

from data.bundled import read_countries
from data.formats.faults import area_label
from data.formats.names import fold
from data.importers.places.matching import SUGGESTIONS, Gazetteer, name_key
from data.messages import listing, message, shorten
from data.messages.countries import in_every_language
from data.problems import InputError, Problem

MOST_LISTED = 20


def find_area(areas: pd.DataFrame, text: str) -> str:
    """Its id. `areas` is indexed by id, with `area_name`, `area_level` and `parent_area_id`."""
    if (text := text.strip()) in areas.index:
        return text
    ids, names = pd.Series(areas.index, areas.index), _names(areas)
    for spellings, key in ((ids, str.casefold), (names, fold), (names, name_key)):
        if found := _spelled(spellings, text, key):
            return _only(areas, found, text)
    spellings = pd.concat([names, ids])
    close = process.extract(fold(text[:100]), spellings.map(fold).tolist(), limit=10 * SUGGESTIONS)
    nearest = list(dict.fromkeys(spellings.index[at] for _, _, at in close))[:SUGGESTIONS]
    examples = listing([area_label(area, areas["area_name"].to_dict()) for area in nearest])
    cause = message('The study has no area called "{name}".', name=shorten(text))
    remedy = message("Give a name or an id, such as {examples}.", examples=examples)
    raise InputError(Problem("", cause, remedy))


def _names(areas: pd.DataFrame) -> pd.Series:
    """By id. A country has several: in each language, and those of common use."""
    common = read_countries()["other_names"]
    others = {
        area: [*in_every_language(name), *common.get(area, ())]
        for area, name in areas.loc[areas["area_level"] <= 0, "area_name"].items()
    }
    return pd.concat([areas["area_name"].astype(object), pd.Series(others, dtype=object).explode()])


def _spelled(spellings: pd.Series, text: str, key: Callable[[str], str]) -> list[str]:
    wanted = key(text)
    return list(spellings.index[spellings.map(key) == wanted].unique()) if wanted else []


def _only(areas: pd.DataFrame, found: list[str], text: str) -> str:
    # An area whose only part has the same name is the same ground as that part.
    parents = areas["parent_area_id"]
    doubled = parents[~parents.duplicated(keep=False) & areas.index.isin(found)]
    found = [area for area in found if area not in doubled.to_numpy()]
    if len(found) == 1:
        return found[0]
    below = Gazetteer(areas.assign(country_id=""), "")
    names = areas["area_name"]
    candidates = [
        below.describe(area)
        if area in below.names
        else message("{name} (id {id})", name=names[area], id=area)
        for area in found
    ]
    cause = message('More than one area is named "{name}".', name=shorten(text))
    remedy = message("Give the id of one: {choices}.", choices=listing(candidates, MOST_LISTED))
    raise InputError(Problem("", cause, remedy))
