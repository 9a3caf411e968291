"""Errors of the engine that are no fault of the input."""


class FitError(Exception):
    """A run ended without estimates for every country. What was finished is in the cache."""
