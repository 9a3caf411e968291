"""`hivatlas refit`."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from dashboard.commands import steps, terminal
from dashboard.commands.options import StudyFolder, TableFile
from data.messages import message
from data.problems import InputError, Problem

commands = Typer()


@commands.command(
    help=message("Fit one district again with other ART, and write it with the areas above it.")
)
def refit(
    area: Annotated[str, Option(metavar="ID", help=message("The district."))],
    art: Annotated[
        Path, Option(metavar="FILE", help=message("A table of year and on_art or coverage."))
    ],
    out: TableFile,
    folder: StudyFolder = None,
    what_if: Annotated[
        bool, Option("--what-if", help=message("Keep transmission as fitted, and change only ART."))
    ] = False,
) -> None:
    from dashboard.exports.tables import TABLE_ENDINGS, write_table
    from data.study.art_file import read_art_file
    from engine.edits import ArtEdit
    from engine.scenarios.refit import apply_edits, check_edits

    study = steps.read(folder)
    steps.check_request(study, out, TABLE_ENDINGS, [], [])
    if out.resolve() == art.resolve():
        cause, remedy = message("This is the ART file."), message("Choose another name.")
        raise InputError(Problem(str(out), cause, remedy))
    rows = read_art_file(
        art, art.name, study.areas["area_name"].drop(area, errors="ignore").to_dict()
    )
    terminal.warn(rows.attrs["warnings"])
    on_art, coverage = (
        rows.set_index("year")[c].dropna().to_dict() for c in ("on_art", "coverage")
    )
    edit = ArtEdit.from_years(area, on_art, coverage, "what_if" if what_if else "refit")
    check_edits(study, [edit])
    results = apply_edits(steps.fitted(study), [edit])
    terminal.warn(results.warnings(area))
    write_table(results, out, [*reversed(results.ancestors(area)), area])
    steps.report_file(study, out)
