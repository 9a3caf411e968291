"""`hivatlas refit`."""

from pathlib import Path
from typing import Annotated, Literal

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
    area: Annotated[str, Option(metavar="NAME|ID", help=message("The district."))],
    art: Annotated[
        Path, Option(metavar="FILE", help=message("A table of year and on_art or coverage."))
    ],
    out: TableFile,
    folder: StudyFolder = None,
    what_if: Annotated[
        bool, Option("--what-if", help=message("Keep transmission as fitted, and change only ART."))
    ] = False,
    age: Annotated[
        Literal["15-49", "15plus"] | None,
        Option(
            help=message(
                "The ages that the file counts and the table is for. Default: as the file says, "
                "or 15-49."
            )
        ),
    ] = None,
) -> None:
    from dashboard.exports.tables import TABLE_ENDINGS, write_table
    from data.study.art_file import read_art_file
    from engine.edits import ArtEdit, Mode
    from engine.scenarios.refit import apply_edits, check_edits

    study = steps.read(folder)
    steps.check_request(study, out, TABLE_ENDINGS, [], [])
    area = steps.area_id(study, area)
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
    stated = rows.attrs["age"]
    if age and stated and age != stated:
        cause = message("Its rows are for ages {stated}, not {age}.", stated=stated, age=age)
        raise InputError(Problem(art.name, cause, message("Leave out --age.")))
    mode: Mode = "what_if" if what_if else "refit"
    edit = ArtEdit.from_years(area, on_art, coverage, mode, age or stated or ArtEdit.age)
    check_edits(study, [edit])
    results = apply_edits(steps.fitted(study), [edit]).of_group(age=edit.age)
    terminal.warn(results.warnings(area))
    write_table(results, out, [*reversed(results.ancestors(area)), area])
    steps.report_file(study, out)
