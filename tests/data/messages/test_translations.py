"""The French and Portuguese catalogues, and the command that keeps them up to date."""

import re

import pytest
from babel.messages import Catalog

from data.messages import in_words, message, plural, speaking
from data.messages.catalogue import extract, untranslated, updated
from data.messages.countries import country_name
from data.messages.translations import TRANSLATED, language_of, read_catalogue, usable

# Flags, settings and columns, which a user must type as they are.
TYPED = re.compile(r"--[a-z-]+|\b[A-Za-z]+(?:_[A-Za-z]+)+|\b\w+\.(?:csv|toml|md)\b")


@pytest.fixture(scope="module")
def source():
    return extract()


@pytest.mark.parametrize("code", TRANSLATED)
def test_no_message_is_missing_or_loses_a_value(source, code):
    """To mend: python -m data.messages.catalogue, then translate what it lists."""
    assert untranslated(updated(read_catalogue(code), source)) == []


@pytest.mark.parametrize("code", TRANSLATED)
def test_what_must_be_typed_is_not_translated(code):
    def typed(text):
        return set(TYPED.findall(text if isinstance(text, str) else " ".join(text)))

    assert [e.id for e in read_catalogue(code) if e.id and typed(e.id) - typed(e.string)] == []


@pytest.mark.parametrize(
    ("code", "none", "many", "share", "country"),
    [
        ("en", "0 districts", "12,345 districts", "75.5%", "Mozambique, Chad"),
        ("fr", "0 district", "12 345 districts", "75,5 %", "Mozambique, Tchad"),
        ("pt", "0 distritos", "12 345 distritos", "75,5%", "Moçambique, Chade"),
    ],
)
def test_plurals_numbers_and_countries_follow_the_language(code, none, many, share, country):
    kept = [plural("{count} district", "{count} districts", count) for count in (0, 12345)]
    with speaking(language_of(code)):
        said = [*map(in_words, kept), language_of(code).number(0.755, ".1%")]
        assert [text.replace("\u00a0", " ") for text in said] == [none, many, share]
        assert f"{country_name('Mozambique')}, {country_name('Chad')}" == country
        assert country_name("My own land") == "My own land"


@pytest.mark.parametrize("slip", ["", "En", "En {annee}", "En {year", "En {year:,}", "{year.real}"])
def test_a_slip_in_a_translation_is_listed_and_leaves_the_english(slip):
    catalogue = Catalog(locale="fr")
    catalogue.add("In {year}", slip)
    catalogue.add("Year", "Année")
    assert untranslated(catalogue) == ["In {year}"]
    with speaking(usable(catalogue)):
        assert (message("In {year}", year=2020), message("Year")) == ("In 2020", "Année")


def test_an_update_keeps_translations_adds_the_new_and_drops_the_gone():
    old, source = Catalog(locale="fr"), Catalog()
    old.add("Year", "Année", user_comments=["Checked."])
    old.add("Gone", "Parti")
    source.add("Year")
    source.add("New")
    new = updated(old, source)
    assert [entry.id for entry in new if entry.id] == ["Year", "New"]
    assert (new["Year"].string, new["Year"].user_comments) == ("Année", ["Checked."])
    assert untranslated(new) == ["New"]
