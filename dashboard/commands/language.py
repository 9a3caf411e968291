"""`--lang`, which every command takes."""

from collections.abc import Sequence
from typing import Annotated, Any

from typer import Option, Typer
from typer.main import get_command

from dashboard.commands.usage import every_command
from data.messages import alternatives, message, shorten, speak_by_default
from data.messages.translations import LANGUAGES, code_of, language_of
from data.problems import InputError, Problem

FLAG = "--lang"


def speak_as_asked(arguments: Sequence[str]) -> None:
    """Before Typer reads the arguments, since its help is to be in that language too."""
    for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if argument == "--":
            return
        flag, equals, attached = argument.partition("=")
        if flag != FLAG:
            continue
        tag = attached if equals else following
        if not code_of(tag):
            cause = message("There is no choice '{value}'.", value=shorten(tag))
            remedy = message("Choose {choices}.", choices=alternatives(list(LANGUAGES)))
            raise InputError(Problem(FLAG, cause, remedy))
        speak_by_default(language_of(code_of(tag)))


def accept_language(command: Any) -> None:
    """Lets the command and all below it take the option, and list it in their help."""
    option = _option()
    for each in every_command(command):
        each.params.append(option)


def _option() -> Any:
    """Typer makes options only from a function's signature, so one is lent to it."""
    described = message("The language of messages, figures and briefs.")
    declared = Option(FLAG, metavar="|".join(LANGUAGES), help=described, expose_value=False)
    lender = Typer(add_completion=False)

    @lender.command()
    def takes(lang: Annotated[str | None, declared] = None) -> None: ...

    return get_command(lender).params[0]
