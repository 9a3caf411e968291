"""The rows of the r-hybrid parameters, which are indexed [parameter, draw]."""

from engine.models.epp import grid

LOG_R0, LOG_R_INF, LOG_ALPHA, T_MID, LOG_IOTA = range(5)
WALK = 5  # and one more row for each later five years


def parameter_count(last_year: int) -> int:
    return WALK + grid.walk_count(last_year)
