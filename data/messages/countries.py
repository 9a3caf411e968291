"""The names of the region's countries that differ between languages."""

from data.messages.language import speaking
from data.messages.message import in_context, in_words
from data.messages.translations import LANGUAGES, language_of

_NAMES = {
    name.template.one: name
    for name in (
        in_context("place", "All countries"),
        in_context("place", "Benin"),
        in_context("place", "Botswana"),
        in_context("place", "Cameroon"),
        in_context("place", "Central African Republic"),
        in_context("place", "Chad"),
        in_context("place", "Comoros"),
        in_context("place", "Côte d'Ivoire"),
        in_context("place", "Democratic Republic of the Congo"),
        in_context("place", "Djibouti"),
        in_context("place", "Equatorial Guinea"),
        in_context("place", "Eritrea"),
        in_context("place", "Eswatini"),
        in_context("place", "Ethiopia"),
        in_context("place", "Gabon"),
        in_context("place", "Gambia"),
        in_context("place", "Ghana"),
        in_context("place", "Guinea"),
        in_context("place", "Guinea-Bissau"),
        in_context("place", "Kenya"),
        in_context("place", "Lesotho"),
        in_context("place", "Liberia"),
        in_context("place", "Madagascar"),
        in_context("place", "Mauritania"),
        in_context("place", "Mozambique"),
        in_context("place", "Namibia"),
        in_context("place", "Niger"),
        in_context("place", "Nigeria"),
        in_context("place", "Rwanda"),
        in_context("place", "São Tomé and Príncipe"),
        in_context("place", "Senegal"),
        in_context("place", "Sierra Leone"),
        in_context("place", "Somalia"),
        in_context("place", "South Africa"),
        in_context("place", "South Sudan"),
        in_context("place", "Sub-Saharan Africa"),
        in_context("place", "Sudan"),
        in_context("place", "Tanzania"),
        in_context("place", "Uganda"),
        in_context("place", "United Republic of Tanzania"),
        in_context("place", "Zambia"),
        in_context("place", "Zimbabwe"),
    )
}


def country_name(name: str) -> str:
    """In the language now spoken. A name of the user's own choosing stays as it is."""
    return in_words(_NAMES.get(name, name))


def in_every_language(name: str) -> list[str]:
    """
    >>> in_every_language("Chad"), in_every_language("Azania")
    (['Chad', 'Tchad', 'Chade'], ['Azania'])
    """
    names = [name]
    for code in LANGUAGES if name in _NAMES else ():
        with speaking(language_of(code)):
            names.append(country_name(name))
    return list(dict.fromkeys(names))
