"""Help in the language now spoken. Typer takes its texts when the commands are imported."""

from collections.abc import Iterator
from typing import Any, get_type_hints

from typer import Typer

from data.messages import Message


def reword(cli: Typer) -> None:
    for described in _described(cli):
        if isinstance(text := getattr(described, "help", None), Message):
            described.help = text.filled()


def _described(cli: Typer) -> Iterator[Any]:
    """The group, and every command, argument and option in it."""
    yield cli.info
    for command in (cli.registered_callback, *cli.registered_commands):
        if command and command.callback:
            yield command
            for hint in get_type_hints(command.callback, include_extras=True).values():
                yield from getattr(hint, "__metadata__", ())
    for group in cli.registered_groups:
        if group.typer_instance:
            yield from _described(group.typer_instance)
