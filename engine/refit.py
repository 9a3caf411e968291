"""`apply_edits`, under the name that programs know it by."""

from engine.scenarios.refit import apply_edits

__all__ = ["apply_edits"]
