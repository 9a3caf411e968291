"""Mistakes in a command line, in the language now spoken. Typer words them in English only."""

from collections.abc import Callable, Iterator
from difflib import get_close_matches
from typing import Any

from typer import BadParameter

from data.messages import Message, alternatives, message, shorten
from data.problems import InputError, Problem

# Typer exports only this one's child, and takes both from Click in some versions.
UsageError: Any = BadParameter.__base__


def every_command(command: Any) -> Iterator[Any]:
    yield command
    for below in getattr(command, "commands", {}).values():
        yield from every_command(below)


def word_mistakes(command: Any) -> None:
    for each in every_command(command):
        each.parse_args = _worded(each.parse_args, _of_options)
        if hasattr(each, "commands"):
            each.resolve_command = _worded(each.resolve_command, _of_command)


def _worded(parse: Callable[..., Any], explain: Callable[..., Message]) -> Callable[..., Any]:
    def run(context: Any, arguments: list[str]) -> Any:
        given = list(arguments)
        try:
            return parse(context, arguments)
        except UsageError as error:
            if not given and context.command.no_args_is_help:
                raise
            remedy = message("See `{command} --help`.", command=context.command_path)
            raise InputError(Problem("", explain(error, context, given), remedy)) from None

    return run


def _of_command(error: Any, context: Any, given: list[str]) -> Message:
    return _unknown(given[0], get_close_matches(given[0], context.command.commands))


def _of_options(error: Any, context: Any, given: list[str]) -> Message:
    if hasattr(error, "possibilities"):
        return _unknown(error.option_name, error.possibilities)
    if hasattr(error, "option_name"):
        return message("{option} lacks its value, or takes none.", option=error.option_name)
    if not (parameter := getattr(error, "param", None)):
        return message(
            "There are more arguments than the command takes. Quote any that hold a space."
        )
    name = parameter.opts[0] if parameter.opts[0].startswith("-") else parameter.name.upper()
    if hasattr(error, "param_type"):
        return message("{option} must be given.", option=name)
    return message("{option} cannot take that value.", option=name)


def _unknown(word: str, near: list[str] | None) -> Message:
    if near:
        return message(
            "'{word}' is not known here. Did you mean {names}?",
            word=shorten(word),
            names=alternatives(near),
        )
    return message("'{word}' is not known here.", word=shorten(word))
