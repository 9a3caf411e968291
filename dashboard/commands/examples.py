"""`hivatlas example`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

from dashboard.commands import terminal
from dashboard.commands.importing import report_import
from dashboard.commands.options import Countries, NewStudy
from data.messages import message
from data.problems import InputError, Problem

commands = Typer()


@commands.command(
    help=message("Download and import real data, or write out the bundled study as a template.")
)
def example(
    name: Annotated[Literal["malawi", "africa", "simulated"], Argument()],
    out: NewStudy,
    source: Annotated[
        Path | None, Option("--from", metavar="FOLDER", help=message("Read the files from disk."))
    ] = None,
    countries: Countries = None,
) -> None:
    if name != "simulated":
        from data.importers.examples import import_example

        imported = import_example(
            name, out, source=source, countries=countries or (), announce=terminal.say
        )
        report_import(imported, out)
        return
    from data.bundled import copy_bundled_study

    if source or countries:
        cause = message("The simulated study is written whole, from the program's own files.")
        raise InputError(Problem("", cause, message("Leave out --from and --country.")))
    copy_bundled_study(out)
    terminal.say(
        message(
            "Wrote {file}. Its HIV figures are simulated: replace them with your own.", file=out
        )
    )
