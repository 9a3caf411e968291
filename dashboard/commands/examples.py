"""`hivatlas example`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option, Typer

from dashboard.commands import terminal
from dashboard.commands.importing import report_import
from dashboard.commands.options import Countries, NewStudy
from data.messages import message
from data.problems import InputError, Problem

if TYPE_CHECKING:
    from data.importers.examples import DownloadProgress

commands = Typer()


class DownloadBar(terminal.Meter):
    def __call__(self, progress: "DownloadProgress") -> None:
        text = message(
            "{done:,.1f} of {total:,.1f} MB", done=progress.done / 1e6, total=progress.total / 1e6
        )
        line = message("Downloading: {progress}", progress=text)
        self.show(progress.done, progress.total, message("Downloading"), text, line)
        if progress.done == progress.total:
            self.close()


@commands.command(
    help=message("Download and import real data, or write out the bundled study as a template.")
)
def example(
    name: Annotated[Literal["malawi", "africa", "africa-2024", "simulated"], Argument()],
    out: NewStudy,
    source: Annotated[
        Path | None, Option("--from", metavar="FOLDER", help=message("Read the files from disk."))
    ] = None,
    countries: Countries = None,
) -> None:
    if name != "simulated":
        from data.importers.examples import example_plan, import_example

        if source is None:
            terminal.say(example_plan(name, countries or ()).summary)
        with closing(DownloadBar()) as bar:
            imported = import_example(
                name, out, source=source, countries=countries or (), progress=bar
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
