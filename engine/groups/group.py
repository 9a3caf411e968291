"""The groups that results are shown for, and the six cells that they are made of."""

from dataclasses import dataclass

import numpy as np

from data.messages import Message, joined, message
from data.problems import InputError, Problem
from engine.models.cohorts import model as cohorts

SEX_LABELS = {"both": message("Both sexes"), "female": message("Women"), "male": message("Men")}
AGE_LABELS = {
    "15-49": message("15-49"),
    "15-24": message("15-24"),
    "25-49": message("25-49"),
    "50plus": message("50+"),
    "15plus": message("15+"),
}
SEXES, AGES = tuple(SEX_LABELS), tuple(AGE_LABELS)
# The first and last of the cohort model's `AGE_GROUPS`.
_SPANS = {"15-49": (0, 1), "15-24": (0, 0), "25-49": (1, 1), "50plus": (2, 2), "15plus": (0, 2)}
CELL_AGES = AGES[1:4]
CELLS = len(cohorts.SEXES) * len(CELL_AGES)  # men's three ages, then women's


def cells_of(sex: str, first: int, last: int) -> np.ndarray:
    """
    >>> cells_of("female", 0, 1).astype(int).tolist()
    [0, 0, 0, 1, 1, 0]
    """
    ages = np.arange(len(CELL_AGES))
    return np.outer(
        [sex in ("both", own) for own in cohorts.SEXES], (first <= ages) & (ages <= last)
    ).ravel()


YOUNGER = cells_of("both", 0, 1)  # those that make up ages 15-49


@dataclass(frozen=True)
class ShownGroup:
    sex: str = "both"
    age: str = "15-49"

    def __post_init__(self) -> None:
        for value, known in ((self.sex, SEXES), (self.age, AGES)):
            if value not in known:
                cause = message("There are no results for the group '{value}'.", value=value)
                remedy = message("Choose one of: {ids}.", ids=joined(known, ", "))
                raise InputError(Problem("", cause, remedy))

    @property
    def is_default(self) -> bool:
        return self == ShownGroup()

    @property
    def cells(self) -> np.ndarray:
        return cells_of(self.sex, *_SPANS[self.age])

    @property
    def people(self) -> Message:
        """As inside a sentence."""
        age = AGE_LABELS[self.age]
        if self.sex == "female":
            return message("women aged {age}", age=age)
        if self.sex == "male":
            return message("men aged {age}", age=age)
        return message("people aged {age}", age=age)

    @property
    def ages(self) -> Message:
        """As after a comma."""
        age = AGE_LABELS[self.age]
        if self.sex == "female":
            return message("women, ages {age}", age=age)
        if self.sex == "male":
            return message("men, ages {age}", age=age)
        return message("ages {age}", age=age)
