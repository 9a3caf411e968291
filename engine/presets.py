"""The presets, under the name that programs know them by."""

from engine.scenarios.presets import (
    hold_coverage,
    lose_patients,
    national_coverage,
    reach_coverage,
)

__all__ = ["hold_coverage", "lose_patients", "national_coverage", "reach_coverage"]
