"""Errors of the engine that are no fault of the input."""

from data.messages import Message, in_words, verbatim


class FitError(Exception):
    """A run ended without estimates for every country. What was finished is in the cache."""

    def __str__(self) -> str:
        return " ".join(map(in_words, self.args))


def cause_of(error: Exception) -> Message:
    """Our own account of a failure, or else the library's."""
    told = error.args[0] if error.args else None
    return told if isinstance(told, Message) else verbatim(str(error) or type(error).__name__)
