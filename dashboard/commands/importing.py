"""`hivatlas import`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option, Typer

from dashboard.commands import terminal
from dashboard.commands.options import Aliases, Countries, NewStudy
from data.messages import message

if TYPE_CHECKING:
    from data.importers.report import Imported

commands = Typer(help=message("Make a study from the files that HIV programmes hold."))
LastYear = Annotated[int | None, Option(help=message("The last year to estimate."))]


@commands.command(help=message("From Spectrum files, on the bundled boundaries and population."))
def spectrum(
    files: Annotated[
        list[Path], Argument(help=message("A country's .PJNZ file, or one for each region."))
    ],
    out: NewStudy,
    subnational: Annotated[
        Path | None,
        Option(help=message("A Naomi output table, or a table of names and prevalence.")),
    ] = None,
    subnational_year: Annotated[
        int | None, Option(help=message("If that table names none."))
    ] = None,
    aliases: Aliases = None,
    last_year: LastYear = None,
) -> None:
    from data.importers.spectrum.importer import import_spectrum

    imported = import_spectrum(
        files,
        out,
        subnational=subnational,
        subnational_year=subnational_year,
        aliases=aliases,
        last_year=last_year,
    )
    report_import(imported, out)


@commands.command(help=message("From Naomi's inputs, or its output package."))
def naomi(
    folder: Annotated[Path, Argument(help=message("A folder or zip of Naomi's files."))],
    out: NewStudy,
    spectrum: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help=message("A Spectrum file that is not in there. Repeatable.")),
    ] = None,
    workbook: Annotated[
        Path | None, Option(help=message("The UNAIDS workbook, in place of a Spectrum file."))
    ] = None,
    province_level: Annotated[
        int | None, Option(help=message("Naomi's level for provinces."))
    ] = None,
    district_level: Annotated[
        int | None, Option(help=message("Naomi's level for districts."))
    ] = None,
    leave_out_survey: Annotated[
        list[str] | None, Option(metavar="ID", help=message("Repeatable."))
    ] = None,
    last_year: LastYear = None,
) -> None:
    from data.importers.naomi.importer import import_naomi

    imported = import_naomi(
        folder,
        out,
        spectrum=spectrum or (),
        workbook=workbook,
        province_level=province_level,
        district_level=district_level,
        leave_out_surveys=leave_out_survey or (),
        last_year=last_year,
    )
    report_import(imported, out)


@commands.command(
    help=message("From national UNAIDS estimates, on the bundled boundaries and population.")
)
def unaids(
    workbook: Annotated[
        Path, Argument(help=message("The UNAIDS estimates workbook, or a folder of its sheets."))
    ],
    out: NewStudy,
    subnational: Annotated[
        Path | None,
        Option(help=message("A Naomi or DHS table, or a table of names and prevalence.")),
    ] = None,
    subnational_year: Annotated[
        int | None, Option(help=message("If that table names none."))
    ] = None,
    countries: Countries = None,
    aliases: Aliases = None,
) -> None:
    from data.importers.unaids.importer import import_unaids

    imported = import_unaids(
        workbook,
        out,
        subnational=subnational,
        subnational_year=subnational_year,
        countries=countries or (),
        aliases=aliases,
    )
    report_import(imported, out)


@commands.command(help=message("From IHME's district prevalence."))
def ihme(
    prevalence: Annotated[Path, Argument(help=message("Local Burden of Disease prevalence."))],
    boundaries: Annotated[Path, Argument(help=message("Boundaries with the same codes."))],
    out: NewStudy,
    population: Annotated[Path | None, Option(help=message("A table of population."))] = None,
    art: Annotated[Path | None, Option(help=message("A table of ART."))] = None,
    calibration: Annotated[Path | None, Option(help=message("A table of totals to match."))] = None,
    workbook: Annotated[
        Path | None, Option(help=message("The UNAIDS workbook, for the rest."))
    ] = None,
    unit: Annotated[
        Literal["percent", "fraction"] | None, Option(help=message("Of prevalence."))
    ] = None,
    countries: Countries = None,
    aliases: Aliases = None,
    last_year: LastYear = None,
) -> None:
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
        last_year=last_year,
        countries=countries or (),
        aliases=aliases,
    )
    report_import(imported, out)


def report_import(imported: "Imported", out: Path) -> None:
    terminal.say(imported.report)
    terminal.warn(imported.study.warnings)
    command = f'hivatlas serve "{out}"'
    terminal.say(message("Wrote {file}. To see it: {command}", file=out, command=command))
