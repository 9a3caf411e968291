"""The countries of the bundled study, by code or by name."""

from collections.abc import Sequence
from functools import cache

from data.bundled import read_countries
from data.importers.places.matching import name_key
from data.messages import joined, listing, message
from data.messages.countries import in_every_language
from data.problems import InputError, Problem


def iso3_of(text: str) -> str:
    """The three-letter code for a country's code or name; any other text is given back."""
    key = name_key(text)
    return _codes().get(key) or _translated_codes().get(key, text)


def chosen_countries(given: Sequence[str]) -> list[str]:
    """The codes of the countries named, or of all if none is."""
    available = sorted(read_countries().index)
    if unknown := [text for text in given if iso3_of(text) not in available]:
        cause = message("There are no bundled boundaries for {names}.", names=listing(unknown))
        remedy = message("Choose among: {choices}.", choices=joined(available, ", "))
        raise InputError(Problem("", cause, remedy))
    return sorted(set(map(iso3_of, given))) or available


@cache
def _codes() -> dict[str, str]:
    return {
        name_key(name): country.Index
        for country in read_countries().itertuples()
        for name in (country.Index, country.name, *country.other_names)
    }


@cache
def _translated_codes() -> dict[str, str]:
    """Apart from `_codes`, as the catalogues take a moment to read."""
    names = read_countries()["name"].map(in_every_language).explode()
    return {name_key(name): code for code, name in names.items()}
