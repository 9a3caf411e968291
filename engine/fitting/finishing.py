"""From a leaf's simulated draws to its results: calibrated, kept possible, and with the cascade."""

from typing import NamedTuple

import numpy as np

from engine.fitting.art_total import ArtShift, room
from engine.fitting.calibration import QUANTITIES
from engine.fitting.cascade import add_cascade
from engine.fitting.district import District
from engine.indicators.counts import COUNT_ROWS, SIMULATED_ROWS, Counts
from engine.models.epp import model as m

ART_ROWS = slice(m.ON_ART_MID_YEAR, m.ON_ART + 1)
# The further rows of the sums that calibration works on.
MOVABLE, ROOM = SIMULATED_ROWS, SIMULATED_ROWS + 1


class Scaling(NamedTuple):
    """What the totals of the areas around a leaf do to its draws."""

    multiplier: np.ndarray | None  # [quantity, year, draw]
    art_shift: ArtShift | None


def for_calibration(district: District, outputs: np.ndarray) -> np.ndarray:
    """The rows of its draws that add up to what calibration needs; see `MOVABLE` and `ROOM`."""
    rows = np.zeros((ROOM + 1, *outputs.shape[1:]), dtype=np.float32)
    rows[:SIMULATED_ROWS] = outputs[:SIMULATED_ROWS]
    if _has_residents(district):
        _cap(rows)
        rows[MOVABLE] = rows[m.ON_ART] * _movable_years(district)[: outputs.shape[1], None]
        rows[ROOM] = room(rows[MOVABLE], rows[m.PLHIV])
    return rows


def scale(rows: np.ndarray, multiplier: np.ndarray, art_follows: bool) -> None:
    """ART stays what was given: a count is left alone, and a coverage follows PLHIV."""
    multiplier = multiplier[:, : rows.shape[1]]
    rows[: len(QUANTITIES)] *= multiplier
    if art_follows:
        rows[len(QUANTITIES) :] *= multiplier[m.PLHIV]


def finished(district: District, outputs: np.ndarray, scaling: Scaling) -> Counts:
    """`outputs` start in `first_year`. In the result, on ART <= PLHIV <= population."""
    counts = Counts(np.empty((COUNT_ROWS, *outputs.shape[1:]), np.float32), district.population)
    draws = counts.draws[:SIMULATED_ROWS]
    draws[:] = outputs[:SIMULATED_ROWS]
    if scaling.multiplier is not None:
        scale(draws, scaling.multiplier, not district.inputs.art_is_count)
    np.minimum(draws, counts.people, out=draws)
    if _has_residents(district):
        _cap(draws)
        if scaling.art_shift:
            scaling.art_shift.apply(draws, _movable_years(district))
    np.minimum(draws[ART_ROWS], counts.plhiv, out=draws[ART_ROWS])
    add_cascade(district, counts.draws)
    return counts


def _has_residents(district: District) -> bool:
    return district.settings.model.art == "residents"


def _cap(draws: np.ndarray) -> None:
    # A little under, so that rounding cannot lift a coverage above it.
    np.minimum(draws[ART_ROWS], np.float32(m.ART_CAP - 1e-6) * draws[m.PLHIV], out=draws[ART_ROWS])


def _movable_years(district: District) -> np.ndarray:
    """Final rows stand as given, and with a plan so does all of the future."""
    settings, final = district.settings, district.final_rows.years
    years = np.arange(settings.first_year, settings.project_to + 1)
    if not final:
        return np.ones(len(years), dtype=bool)
    has_plan = max(final) > settings.last_year
    return ~np.isin(years, final) & ~(has_plan & (years > settings.last_year))
