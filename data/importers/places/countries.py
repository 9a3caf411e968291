"""The countries of the bundled study, by code or by name."""

from functools import cache

from data.bundled import read_countries
from data.importers.places.matching import name_key


def iso3_of(text: str) -> str:
    """The three-letter code for a country's code or name; any other text is given back."""
    return _codes().get(name_key(text), text)


@cache
def _codes() -> dict[str, str]:
    return {
        name_key(name): country.Index
        for country in read_countries().itertuples()
        for name in (country.Index, country.name, *country.other_names)
    }
