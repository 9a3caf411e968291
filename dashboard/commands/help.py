"""Help in the language now spoken. Typer takes its texts when the commands are imported."""

from collections.abc import Callable, Iterator
from typing import Any, get_type_hints

from typer import Typer

from dashboard.commands.usage import every_command
from data.messages import Message, message


def reword(cli: Typer) -> None:
    for described in _described(cli):
        if isinstance(text := getattr(described, "help", None), Message):
            described.help = text.filled()


def word_headings(command: Any) -> None:
    for each in every_command(command):
        each.format_help = _with_our_headings(each.format_help)


def _with_our_headings(format_help: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    def run(context: Any, formatter: Any) -> None:
        headings = {
            "Arguments": message("Arguments"),
            "Options": message("Options"),
            "Commands": message("Commands"),
        }
        usage, heading = formatter.write_usage, formatter.write_heading
        formatter.write_usage = lambda *parts: usage(*parts, prefix=message("Usage:") + " ")
        formatter.write_heading = lambda typers: heading(headings.get(typers, typers))
        if option := context.command.get_help_option(context):
            option.help = message("Show this help.")
        format_help(context, formatter)

    return run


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
