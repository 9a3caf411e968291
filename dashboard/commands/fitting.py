"""`hivatlas check`, `fit` and `cache`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from dashboard.commands import steps, terminal
from dashboard.commands.options import StudyFolder, WorkerCount
from data.messages import message, plural

commands = Typer()


@commands.command(help=message("List every problem of a study, with its file, row and remedy."))
def check(
    folder: Annotated[Path, Argument(metavar="STUDY", help=message("A study folder."))],
) -> None:
    from data.study.settings_file import format_advice

    study = steps.read(folder)
    settings = study.settings
    terminal.say(
        message(
            "{title}: no errors, {warnings}. {districts} in {countries}, {first}-{last}.",
            title=settings.title,
            warnings=plural("{count} warning", "{count} warnings", len(study.warnings)),
            districts=plural("{count} district", "{count} districts", len(study.leaves)),
            countries=plural("{count} country", "{count} countries", len(study.countries)),
            first=settings.first_year,
            last=settings.last_year,
        )
    )
    if advice := format_advice(settings):
        terminal.say(advice)


@commands.command(help=message("Fit what the cache lacks."))
def fit(
    folder: StudyFolder = None,
    workers: WorkerCount = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help=message("Of a dask cluster."))
    ] = None,
) -> None:
    from engine.running import run

    study = steps.read(folder)
    with terminal.progress_bar() as bar:
        results = run.fit(study, workers=workers, scheduler=scheduler, watch=bar)
    terminal.report_fit(results, bar.last.fitted if bar.last else 0)


@commands.command(help=message("Show where the cache is and how large, or clear it."))
def cache(clear: Annotated[bool, Option("--clear", help=message("Empty it."))] = False) -> None:
    from engine.cache.disk import DiskCache

    cache = DiskCache()
    if clear:
        cache.clear()
    entries, size = cache.usage()
    terminal.say(
        plural(
            "{folder}: {count} entry, {size:,.0f} MB of at most {limit:,.0f} MB.",
            "{folder}: {count} entries, {size:,.0f} MB of at most {limit:,.0f} MB.",
            entries,
            folder=cache.folder,
            size=size / 1e6,
            limit=cache.limit / 1e6,
        )
    )
