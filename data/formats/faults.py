"""Problems for the rows of a table that are at fault."""

from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from data.messages import Message, joined, listing, message, plural, shorten
from data.messages.composing import EXAMPLES
from data.problems import Problem


def row_problems(
    file: str,
    cells: pd.DataFrame,
    marked: np.ndarray,
    texts: tuple[Message, Message],
    area_names: Mapping[str, str],
    features: bool,
) -> list[Problem]:
    """The first few spelled out, with their area if it is known, and the rest listed."""
    problems = []
    for position in marked[:EXAMPLES]:
        cause, remedy = (_in_row(text, position, area_names) for text in texts)
        area_id = cells["area_id"].iloc[position] if area_names and "area_id" in cells else ""
        if "area" not in cause.values and area_id in area_names:
            area = area_label(area_id, area_names)
            cause = joined([cause, message("The area is {area}.", area=area)])
        number = int(cells.index[position])
        if features:
            place = message("{file}, feature {number}", file=file, number=number)
            problems.append(Problem(place, cause, remedy))
        else:
            problems.append(Problem(file, cause, remedy, number))
    others = cells.index[marked[EXAMPLES:]].unique().difference(cells.index[marked[:EXAMPLES]])
    if len(others):
        count, numbers = len(others), listing(others, 10)
        likewise = (
            plural("Likewise in feature {at}.", "Likewise in features {at}.", count, at=numbers)
            if features
            else plural("Likewise in row {at}.", "Likewise in rows {at}.", count, at=numbers)
        )
        problems.append(Problem(file, likewise, ""))
    return problems


def area_label(area_id: str, area_names: Mapping[str, str]) -> str:
    name = area_names.get(area_id, area_id)
    return shorten(area_id) if name == area_id else f"{shorten(name)} ({shorten(area_id)})"


def _in_row(text: Message, position: int, area_names: Mapping[str, str]) -> Message:
    """The message with that row's cell for each column among its values. `area` holds ids."""
    cells = {k: v.iloc[position] for k, v in text.values.items() if isinstance(v, pd.Series)}
    shown = {k: v if isinstance(v, Real | Message) else shorten(v) for k, v in cells.items()}
    if "area" in cells:
        shown["area"] = area_label(cells["area"], area_names)
    return text.filled(**shown)
