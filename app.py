"""The command line. `python app.py` serves the dashboard."""

import logging
import signal
import sys
from typing import Annotated

import typer
from typer import Option

from dashboard.commands import (
    examples,
    exporting,
    fitting,
    importing,
    refitting,
    scenarios,
    serving,
    terminal,
)
from dashboard.commands.help import reword, word_headings
from dashboard.commands.language import accept_language, speak_as_asked
from dashboard.commands.usage import word_mistakes
from data.messages import message
from data.problems import InputError
from engine.errors import FitError

cli = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
cli.add_typer(serving.commands)
cli.add_typer(fitting.commands)
cli.add_typer(exporting.commands)
cli.add_typer(refitting.commands)
cli.add_typer(scenarios.commands)
cli.add_typer(examples.commands)
cli.add_typer(importing.commands, name="import", no_args_is_help=True)


@cli.callback(
    invoke_without_command=True,
    help=message("Maps of HIV incidence and mortality. With no command, serves the bundled study."),
)
def front_door(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help=message("Show the version."))] = False,
) -> None:
    if version:
        from importlib import metadata

        terminal.say(f"hivatlas {metadata.version('hivatlas')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serving.serve()


def main() -> None:
    # Ending by exception lets workers stop and half-written files go.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        speak_as_asked(sys.argv[1:])
        logging.basicConfig(format=message("Warning: {warning}", warning="%(message)s"))
        reword(cli)
        command = typer.main.get_command(cli)
        accept_language(command)
        word_mistakes(command)
        word_headings(command)
        command(prog_name="hivatlas")
    except InputError as error:
        terminal.complain(error)
        sys.exit(2)
    except FitError as error:
        terminal.complain(error)
        sys.exit(1)


if __name__ == "__main__":
    main()
