"""The command line. `python app.py` serves the dashboard.

Each command imports what it needs, so that `--help` answers at once.
"""

import logging
import signal
import sys
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from dashboard.commands import terminal
from data.problems import InputError, Problem, counted
from engine.errors import FitError

if TYPE_CHECKING:
    from data.importers.report import Imported
    from data.study.schema import Study
    from engine.results.snapshot import Results

cli = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
importers = typer.Typer(help="Make a study from the files that HIV programmes hold.")
cli.add_typer(importers, name="import", no_args_is_help=True)

StudyFolder = Annotated[
    Path | None, Argument(metavar="[STUDY]", help="A study folder. Default: the bundled study.")
]
NewStudy = Annotated[Path, Option("--out", metavar="STUDY", help="A new folder for the study.")]
TableFile = Annotated[
    Path, Option("--out", metavar="FILE", help="Ends in .csv, .xlsx, .gpkg, .geojson or .parquet.")
]
Within = Annotated[str | None, Option(metavar="ID", help="This area and all below it.")]
Year = Annotated[int | None, Option(help="Default: the last estimated year.")]
Target = Annotated[float, Option(help="The reduction that target probabilities refer to.")]
WorkerCount = Annotated[int | None, Option(min=1, max=256, help="Default: one for each core.")]
Countries = Annotated[list[str] | None, Option("--country", help="Only this country; repeatable.")]
Aliases = Annotated[Path | None, Option(help="A table of other names for areas.")]


@cli.callback(invoke_without_command=True)
def front_door(
    context: typer.Context,
    version: Annotated[bool, Option("--version", help="Show the version.")] = False,
) -> None:
    """Maps of HIV incidence and mortality. With no command, serves the bundled study."""
    if version:
        from importlib import metadata

        terminal.say(f"hivatlas {metadata.version('hivatlas')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve()


@cli.command()
def serve(
    folder: StudyFolder = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free one.")] = 8050,
    no_browser: Annotated[bool, Option("--no-browser", help="Open no browser.")] = False,
    prefix: Annotated[str, Option(help="The path under which a proxy shows the page.")] = "/",
    workers: WorkerCount = None,
) -> None:
    """Serve the dashboard, and fit what is missing meanwhile."""
    from dashboard.server import listening

    with terminal.progress_bar() as bar:
        listening.serve(
            _or_bundled(folder),
            host=host,
            port=port,
            prefix=prefix,
            workers=workers,
            open_browser=not no_browser,
            announce=terminal.say,
            watch=bar,
        )


@cli.command()
def check(folder: Annotated[Path, Argument(metavar="STUDY", help="A study folder.")]) -> None:
    """List every problem of a study, with its file, row and remedy."""
    study = _read(folder)
    settings = study.settings
    terminal.say(
        f"{settings.title}: no errors, {counted(len(study.warnings), 'warning')}. "
        f"{counted(len(study.leaves), 'district')} in "
        f"{counted(len(study.countries), 'country', 'countries')}, "
        f"{settings.first_year}-{settings.last_year}."
    )


@cli.command()
def fit(
    folder: StudyFolder = None,
    workers: WorkerCount = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Of a dask cluster.")] = None,
) -> None:
    """Fit what the cache lacks."""
    from engine.running import run

    study = _read(folder)
    with terminal.progress_bar() as bar:
        results = run.fit(study, workers=workers, scheduler=scheduler, watch=bar)
    terminal.report_fit(results, bar.last.fitted if bar.last else 0)


@cli.command()
def export(
    out: TableFile,
    folder: StudyFolder = None,
    level: Annotated[
        int | None, Option(min=-1, max=2, help="0 country, 1 province, 2 district, -1 the total.")
    ] = None,
    area: Within = None,
    indicator: Annotated[list[str] | None, Option(metavar="ID", help="Repeatable.")] = None,
    year: Annotated[list[int] | None, Option(help="Repeatable.")] = None,
    target: Target = 0.75,
) -> None:
    """Write estimates as a table. What is not narrowed down is written whole."""
    from dashboard.exports.tables import TABLE_ENDINGS, write_table
    from engine.running.run import unfitted

    study = _read(folder)
    _check_request(study, out, TABLE_ENDINGS, indicator or [], year or [], target)
    outline = unfitted(study)
    area_ids = outline.below(area or outline.top_area, level)
    if not area_ids:
        cause = f"There is no area of level {level} in {area or 'this study'}."
        raise InputError(Problem("--level", cause, "Choose another level, or leave it out."))
    write_table(_results(study, area), out, area_ids, indicator, year, target)
    _report_file(study, out)


@cli.command("map")
def draw_map(
    out: Annotated[Path, Option(metavar="FILE", help="Ends in .png, .svg or .pdf.")],
    indicator: Annotated[str, Option(metavar="ID", help="For example incidence or mortality.")],
    folder: StudyFolder = None,
    level: Annotated[int, Option(min=0, max=2, help="0 country, 1 province, 2 district.")] = 2,
    area: Within = None,
    year: Year = None,
    statistic: Literal["mean", "lower", "upper", "width"] = "mean",
    target: Target = 0.75,
    chart: Annotated[
        Literal["map", "levels", "trend", "fit", "art", "range", "concentration"],
        Option(help="Another figure instead of the map."),
    ] = "map",
) -> None:
    """Draw a map, or another of the dashboard's figures."""
    from dashboard.exports.figures import FIGURE_ENDINGS, write_figure
    from dashboard.views.view import View

    study = _read(folder)
    year = study.settings.last_year if year is None else year
    _check_request(study, out, FIGURE_ENDINGS, [indicator], [year], target)
    results = _results(study, area)
    area = area or results.top_area
    view = View(indicator, level, year, area, area, statistic=statistic, target=target)
    write_figure(results, view, chart, out)
    _report_file(study, out)


@cli.command()
def brief(
    area: Annotated[str, Option(metavar="ID", help="A country, province or district.")],
    out: Annotated[Path, Option(metavar="FILE.pdf", help="The file to write.")],
    folder: StudyFolder = None,
    year: Year = None,
) -> None:
    """Write a one-page brief on an area."""
    from dashboard.exports.brief import write_brief

    study = _read(folder)
    _check_request(study, out, ["pdf"], [], [] if year is None else [year])
    write_brief(_results(study, area), area, out, year)
    _report_file(study, out)


@cli.command()
def refit(
    area: Annotated[str, Option(metavar="ID", help="The district.")],
    art: Annotated[Path, Option(metavar="FILE", help="A table of year and on_art or coverage.")],
    out: TableFile,
    folder: StudyFolder = None,
    what_if: Annotated[
        bool, Option("--what-if", help="Keep transmission as fitted, and change only ART.")
    ] = False,
) -> None:
    """Fit one district again with other ART, and write it with the areas above it."""
    from dashboard.exports.tables import TABLE_ENDINGS, write_table
    from data.study.art_file import read_art_file
    from engine.edits import ArtEdit
    from engine.scenarios.refit import apply_edits, check_edits

    study = _read(folder)
    _check_request(study, out, TABLE_ENDINGS, [], [])
    if out.resolve() == art.resolve():
        raise InputError(Problem(str(out), "This is the ART file.", "Choose another name."))
    rows = read_art_file(
        art, art.name, study.areas["area_name"].drop(area, errors="ignore").to_dict()
    )
    terminal.warn(rows.attrs["warnings"])
    on_art, coverage = (
        rows.set_index("year")[c].dropna().to_dict() for c in ("on_art", "coverage")
    )
    edit = ArtEdit.from_years(area, on_art, coverage, "what_if" if what_if else "refit")
    check_edits(study, [edit])
    results = apply_edits(_results(study), [edit])
    terminal.warn(results.warnings(area))
    write_table(results, out, [*reversed(results.ancestors(area)), area])
    _report_file(study, out)


@cli.command()
def cache(clear: Annotated[bool, Option("--clear", help="Empty it.")] = False) -> None:
    """Show where the cache is and how large, or clear it."""
    from engine.cache.disk import Store

    store = Store()
    if clear:
        store.clear()
    entries, size = store.usage()
    terminal.say(
        f"{store.folder}: {counted(entries, 'entry', 'entries')}, "
        f"{size / 1e6:,.0f} MB of at most {store.limit / 1e6:,.0f} MB."
    )


@cli.command()
def example(
    name: Annotated[Literal["malawi", "africa", "simulated"], Argument()],
    out: NewStudy,
    source: Annotated[
        Path | None, Option("--from", metavar="FOLDER", help="Read the files from disk.")
    ] = None,
    countries: Countries = None,
) -> None:
    """Download and import real data, or write out the bundled study as a template."""
    if name != "simulated":
        from data.importers.examples import import_example

        imported = import_example(
            name, out, source=source, countries=countries or (), announce=terminal.say
        )
        _report_import(imported, out)
        return
    from data.bundled import copy_bundled_study

    if source or countries:
        cause = "The simulated study is written whole, from the program's own files."
        raise InputError(Problem("", cause, "Leave out --from and --country."))
    copy_bundled_study(out)
    terminal.say(f"Wrote {out}. Its HIV figures are simulated: replace them with your own.")


@importers.command()
def naomi(
    folder: Annotated[Path, Argument(help="Naomi's input files, with a Spectrum file.")],
    out: NewStudy,
    province_level: Annotated[int | None, Option(help="Naomi's level for provinces.")] = None,
    district_level: Annotated[int | None, Option(help="Naomi's level for districts.")] = None,
    leave_out_survey: Annotated[list[str] | None, Option(metavar="ID", help="Repeatable.")] = None,
    last_year: Annotated[int | None, Option(help="The last year to estimate.")] = None,
) -> None:
    """From a folder of Naomi inputs."""
    from data.importers.naomi.importer import import_naomi

    imported = import_naomi(
        folder,
        out,
        province_level=province_level,
        district_level=district_level,
        leave_out_surveys=leave_out_survey or (),
        last_year=last_year,
    )
    _report_import(imported, out)


@importers.command()
def unaids(
    workbook: Annotated[Path, Argument(help="The UNAIDS estimates workbook.")],
    out: NewStudy,
    subnational: Annotated[
        Path | None, Option(help="A Naomi output table, or a table of names and prevalence.")
    ] = None,
    subnational_year: Annotated[int | None, Option(help="If that table names none.")] = None,
    countries: Countries = None,
    aliases: Aliases = None,
) -> None:
    """From national UNAIDS estimates, on the bundled boundaries and population."""
    from data.importers.unaids.importer import import_unaids

    imported = import_unaids(
        workbook,
        out,
        subnational=subnational,
        subnational_year=subnational_year,
        countries=countries or (),
        aliases=aliases,
    )
    _report_import(imported, out)


@importers.command()
def ihme(
    prevalence: Annotated[Path, Argument(help="Local Burden of Disease prevalence.")],
    boundaries: Annotated[Path, Argument(help="Boundaries with the same codes.")],
    out: NewStudy,
    population: Annotated[Path | None, Option(help="A table of population.")] = None,
    art: Annotated[Path | None, Option(help="A table of ART.")] = None,
    calibration: Annotated[Path | None, Option(help="A table of totals to match.")] = None,
    workbook: Annotated[Path | None, Option(help="The UNAIDS workbook, for the rest.")] = None,
    unit: Annotated[Literal["percent", "fraction"] | None, Option(help="Of prevalence.")] = None,
    countries: Countries = None,
    aliases: Aliases = None,
) -> None:
    """From IHME's district prevalence."""
    from data.importers.ihme.importer import import_ihme

    imported = import_ihme(
        prevalence,
        boundaries,
        out,
        population=population,
        art=art,
        calibration=calibration,
        workbook=workbook,
        unit=unit,
        countries=countries or (),
        aliases=aliases,
    )
    _report_import(imported, out)


def _or_bundled(folder: Path | None) -> Path:
    from data.bundled import BUNDLED_STUDY

    return folder or BUNDLED_STUDY


def _read(folder: Path | None) -> "Study":
    from data.study.reading import read_study

    study = read_study(_or_bundled(folder))
    terminal.warn(study.warnings)
    return study


def _check_request(
    study: "Study",
    out: Path,
    endings: Collection[str],
    indicators: list[str],
    years: list[int],
    target: float = 0.75,
) -> None:
    """Refuse a mistaken request before minutes of fitting, not after."""
    from dashboard.exports.files import checked_ending
    from data.study.schema import COLUMNS
    from engine.running.run import unfitted

    checked_ending(out.suffix, endings)
    unfitted(study).table([], indicators or None, years or None, target)
    beside_inputs = study.folder and out.resolve().parent == study.folder.resolve()
    if beside_inputs and out.stem.lower() in ("areas", *COLUMNS):
        cause = "This would replace, or be taken for, one of the study's own files."
        raise InputError(Problem(str(out), cause, "Choose another name or folder."))


def _results(study: "Study", area: str | None = None) -> "Results":
    """Fit what is missing of the area's country, or of the whole study."""
    from engine.inputs.tree import Tree
    from engine.running import run

    tree = Tree(study)
    country = tree.country[tree.check(area)] if area else ""
    with terminal.progress_bar() as bar:
        results = run.fit(study, countries=[country] if country else None, watch=bar)
    terminal.report_unsettled(results)
    return results


def _report_file(study: "Study", out: Path) -> None:
    simulated = " Its figures are simulated, and not for decisions." * study.settings.simulated
    terminal.say(f"Wrote {out}.{simulated}")


def _report_import(imported: "Imported", out: Path) -> None:
    terminal.say(imported.report)
    terminal.warn(imported.study.warnings)
    terminal.say(f'Wrote {out}. To see it: hivatlas serve "{out}"')


def main() -> None:
    logging.basicConfig(format="Warning: %(message)s")
    # Ending by exception lets workers stop and half-written files go.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        cli(prog_name="hivatlas")
    except InputError as error:
        terminal.complain(error)
        sys.exit(2)
    except FitError as error:
        terminal.complain(error)
        sys.exit(1)


if __name__ == "__main__":
    main()
