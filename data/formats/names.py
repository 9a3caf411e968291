"""Names as people type them."""

import re
import unicodedata

# Letters that Unicode does not split into a base and an accent, and marks that join a word.
_SPELLINGS = str.maketrans(
    {"œ": "oe", "æ": "ae", "ø": "o", "đ": "d", "ɓ": "b", "ɗ": "d", "ƙ": "k", "ɛ": "e", "ɔ": "o"}
    | dict.fromkeys("'’‘ʼʻ`´", "")
)


def fold(text: str) -> str:
    """Lower case, without accents or punctuation: the form in which names are compared.

    >>> fold("  Côte d'Ivoire"), fold("KwaZulu-Natal")
    ('cote divoire', 'kwazulu natal')
    """
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_SPELLINGS)).lower()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", plain).strip()


def column_name(heading: object) -> str:
    """A heading in the form that the code uses.

    >>> column_name(" Area ID "), column_name("sampleSize"), column_name("Coverage (%)")
    ('area_id', 'sample_size', 'coverage')
    """
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading))
    return fold(words).replace(" ", "_")
