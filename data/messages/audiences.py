"""Remedies that differ between the command line and the Studies pages, which have no options."""

from data.messages.message import Message, Template

_EITHER = Template("{in_terminal}", translated=False)


def either(*, in_terminal: Message, on_page: Message | str) -> Message:
    """It reads as `in_terminal` until it is put through `for_page`."""
    return Message(_EITHER, {"in_terminal": in_terminal, "on_page": on_page})


def for_page(text: object) -> object:
    """The same, with the page's wording for each `either` in it.

    >>> from data.messages import joined, verbatim
    >>> said = joined(["No.", either(in_terminal=verbatim("Give --unit."), on_page="Choose.")])
    >>> said, for_page(said)
    ('No. Give --unit.', 'No. Choose.')
    """
    if not isinstance(text, Message):
        return text
    if text.template == _EITHER:
        return text.values["on_page"]
    return text.filled(**{name: for_page(value) for name, value in text.values.items()})
