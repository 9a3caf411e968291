"""`hivatlas serve`."""

from typing import Annotated

from typer import Option, Typer

from dashboard.commands import terminal
from dashboard.commands.options import StudyFolder, WorkerCount
from data.messages import message

commands = Typer()


@commands.command(help=message("Serve the dashboard, and fit what is missing meanwhile."))
def serve(
    folder: StudyFolder = None,
    host: Annotated[str, Option(help=message("The address to listen on."))] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help=message("0 picks a free one."))] = 8050,
    no_browser: Annotated[bool, Option("--no-browser", help=message("Open no browser."))] = False,
    prefix: Annotated[
        str, Option(help=message("The path under which a proxy shows the page."))
    ] = "/",
    workers: WorkerCount = None,
    uploads: Annotated[
        bool | None,
        Option(
            "--uploads/--no-uploads",
            help=message(
                "Whether visitors can add and change studies. By default only on this computer, "
                "and with no STUDY and no prefix."
            ),
        ),
    ] = None,
) -> None:
    from dashboard.server import listening

    with terminal.progress_bar() as bar:
        listening.serve(
            folder,
            host=host,
            port=port,
            prefix=prefix,
            workers=workers,
            open_browser=not no_browser,
            announce=terminal.say,
            watch=bar,
            uploads=uploads,
        )
