"""Groups of people by sex and age, and the ways in which people write them."""

import re
import unicodedata
from typing import NamedTuple

from data.formats.names import fold

OLDEST = 80  # stands for 80 and over
SEXES = ("both", "female", "male")
GROUP_COLUMNS = ("sex", "age_from", "age_to")

_SEX_WORDS = {
    "both": "both, both sexes, all, all sexes, total, persons, people, b, t, mf, m f, f m, "
    "men and women, women and men, male and female, female and male, males and females, btsx, "
    "ensemble, tous, les deux, deux sexes, les deux sexes, hommes et femmes, femmes et hommes, "
    "ambos, ambos os sexos, todos, homens e mulheres, mulheres e homens",
    "female": "female, females, f, w, woman, women, girls, fmle, femme, femmes, feminin, filles, "
    "mulher, mulheres, feminino, raparigas",
    "male": "male, males, m, h, man, men, boys, mle, homme, hommes, masculin, garcons, "
    "homem, homens, masculino, rapazes",
}
_SEX_OF = {word: sex for sex, words in _SEX_WORDS.items() for word in words.split(", ")}
_AGE_WORDS = {
    (0, OLDEST): "all ages, all age, all, total, tous ages, tous les ages, tous, "
    "todas as idades, todas",
    (15, OLDEST): "adults, adult, adultes, adulte, adultos, adulto",
    (0, 14): "children, child, enfants, enfant, criancas",
}
_AGES_OF = {word: ages for ages, words in _AGE_WORDS.items() for word in words.split(", ")}
_FILLERS = re.compile(
    r"\b(?:adult[eo]?s?|children|enfants|criancas|young people|youth|jeunes|jovens|age[ds]?|"
    r"idades?|from|de|dos|old)\b|(?<![a-z])(?:years?|yrs?|y|ans?|anos?)(?![a-z])|[()\[\],:]"
)
_AND_OVER = r"\+|plus|(?:and|or|&|et|ou|e) (?:over|older|above|more|plus|mais|\+)"
_SPAN_IN_TEXT = re.compile(
    r"(?<![-/.0-9])(?:[1-8]?[05] ?(?:[-–]|to|à|a) ?[1-8]?[49](?![-/0-9])|[1-8][05] ?\+)"
)


class Group(NamedTuple):
    """A sex and a span of ages, both ends included."""

    sex: str = "both"
    age_from: int = 15
    age_to: int = 49

    @classmethod
    def parse(cls, sex: str = "", age: str = "") -> "Group":
        """A blank is both sexes, or 15-49. Raises `ValueError` for what cannot be read.

        >>> Group.parse("Women", "Y015_999"), Group.parse(age="15 à 24 ans").age
        (Group(sex='female', age_from=15, age_to=80), '15-24')
        """
        named, ages = parse_sex(sex), parse_ages(age)
        if named is None or ages is None:
            raise ValueError(f"{sex!r} and {age!r} name no group by sex and age.")
        return cls(named, min(ages[0], OLDEST), min(ages[1], OLDEST))

    @property
    def age(self) -> str:
        """The ages as a study's files hold them."""
        return f"{self.age_from}+" if self.age_to >= OLDEST else f"{self.age_from}-{self.age_to}"

    @property
    def cells(self) -> int:
        """A bit for each sex and single age in the group: unions and overlaps are `|` and `&`."""
        ages = (1 << self.age_to + 1) - (1 << self.age_from)
        return ages * (self.sex != "male") | (ages << OLDEST + 1) * (self.sex != "female")

    def contains(self, other: "Group") -> bool:
        return not other.cells & ~self.cells

    def overlaps(self, other: "Group") -> bool:
        return bool(self.cells & other.cells)


EVERYONE = Group()  # those whom the model is fitted to


def parse_sex(text: str) -> str | None:
    return _SEX_OF.get(fold(text)) if text.strip() else EVERYONE.sex


def parse_ages(text: str) -> tuple[int, int] | None:
    """The first and last age, or None. Stated ages above `OLDEST` are left as they are.

    >>> [parse_ages(text) for text in ("50plus", "<15", "Adults (15 - 49)", "49-15")]
    [(50, 80), (0, 14), (15, 49), None]
    """
    if not text.strip():
        return EVERYONE.age_from, EVERYONE.age_to
    if named := _AGES_OF.get(fold(text)):
        return named
    letters = unicodedata.normalize("NFKD", text[:60].casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    plain = " ".join(_FILLERS.sub(" ", plain).split()).replace("≥", ">=")
    age = "([0-9]{1,3})"
    if found := re.fullmatch(rf"{age} ?(?:[-_‐–—−]|to|a|aos|t) ?{age}", plain):
        first, last = int(found[1]), int(found[2])
    elif found := re.fullmatch(rf"{age}[ _]?(?:{_AND_OVER})|>= ?{age}", plain):
        first = int(found[1] or found[2])
        last = max(first, OLDEST)
    elif found := re.fullmatch(rf"(?:<|under|moins|menos) ?{age}", plain):
        first, last = 0, int(found[1]) - 1
    elif found := re.fullmatch(rf"{age}(?:\.0)?", plain):
        first = last = int(found[1])
    else:
        return None
    return (first, last) if first <= min(last, 120) else None


def group_in_text(text: str) -> tuple[str, str]:
    """The sex and the ages that a title or an indicator's name speaks of; blank where it does not.

    >>> group_in_text("Prevalence, women (15-24), 2015-19"), group_in_text("Men and women")
    (('female', '15-24'), ('', ''))
    """
    words = fold(text)
    sexes = {_SEX_OF.get(word, "") for word in words.split() if len(word) > 2} & {"female", "male"}
    sex = sexes.pop() if len(sexes) == 1 else ""
    if span := _SPAN_IN_TEXT.search(text):
        return sex, span[0]
    if re.search(r"\b(?:all ages|tous (?:les )?ages|todas as idades)\b", words):
        return sex, "0+"
    return sex, "0-14" if re.search(r"\b(?:children|enfants|criancas)\b", words) else ""
