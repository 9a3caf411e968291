"""`hivatlas export`, `map` and `brief`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from dashboard.commands import steps
from dashboard.commands.options import (
    Age,
    Area,
    ReductionTarget,
    Sex,
    StudyFolder,
    TableFile,
    Within,
    Year,
)
from data.messages import message
from data.problems import InputError, Problem

commands = Typer()


@commands.command(
    help=message("Write estimates as a table. What is not narrowed down is written whole.")
)
def export(
    out: TableFile,
    folder: StudyFolder = None,
    level: Annotated[
        int | None,
        Option(min=-1, max=2, help=message("0 country, 1 province, 2 district, -1 the total.")),
    ] = None,
    area: Within = None,
    indicator: Annotated[
        list[str] | None, Option(metavar="ID", help=message("Repeatable."))
    ] = None,
    year: Annotated[list[int] | None, Option(help=message("Repeatable."))] = None,
    target: ReductionTarget = 0.75,
    sex: Sex = "both",
    age: Age = "15-49",
) -> None:
    from dashboard.exports.tables import TABLE_ENDINGS, write_table
    from engine.running.run import unfitted

    study = steps.read(folder)
    steps.check_request(study, out, TABLE_ENDINGS, indicator or [], year or [], target)
    area = area and steps.area_id(study, area)
    outline = unfitted(study)
    area_ids = outline.below(area or outline.top_area, level)
    if not area_ids:
        cause = (
            message("There is no area of level {level} in {area}.", level=level, area=area)
            if area
            else message("There is no area of level {level} in this study.", level=level)
        )
        remedy = message("Choose another level, or leave it out.")
        raise InputError(Problem("--level", cause, remedy))
    write_table(
        steps.fitted(study, area).of_group(sex, age), out, area_ids, indicator, year, target
    )
    steps.report_file(study, out)


@commands.command("map", help=message("Draw a map, or another of the dashboard's figures."))
def draw_map(
    out: Annotated[Path, Option(metavar="FILE", help=message("Ends in .png, .svg or .pdf."))],
    indicator: Annotated[
        str, Option(metavar="ID", help=message("For example incidence or mortality."))
    ],
    folder: StudyFolder = None,
    level: Annotated[
        int, Option(min=0, max=2, help=message("0 country, 1 province, 2 district."))
    ] = 2,
    area: Within = None,
    year: Year = None,
    statistic: Literal["mean", "lower", "upper", "width"] = "mean",
    target: ReductionTarget = 0.75,
    chart: Annotated[
        Literal["map", "levels", "trend", "fit", "art", "coverage", "range", "concentration"],
        Option(help=message("Another figure instead of the map.")),
    ] = "map",
    sex: Sex = "both",
    age: Age = "15-49",
    classes: Annotated[
        Literal["fixed", "year"],
        Option(help=message("Colour classes: the same in all years, or fitted to this one.")),
    ] = "fixed",
    since: Annotated[
        Literal["start", "baseline"], Option(help=message("Where a trend begins."))
    ] = "start",
) -> None:
    from dashboard.exports.figures import FIGURE_ENDINGS, write_figure
    from dashboard.views.view import View

    study = steps.read(folder)
    year = study.settings.last_year if year is None else year
    steps.check_request(study, out, FIGURE_ENDINGS, [indicator], [year], target)
    area = area and steps.area_id(study, area)
    results = steps.fitted(study, area)
    area = area or results.top_area
    view = View(
        indicator, level, year, area, area, statistic=statistic, target=target, sex=sex, age=age
    )
    write_figure(results, replace(view, classes=classes, since=since), chart, out)
    steps.report_file(study, out)


@commands.command(help=message("Write a one-page brief on an area."))
def brief(
    area: Area,
    out: Annotated[Path, Option(metavar="FILE.pdf", help=message("The file to write."))],
    folder: StudyFolder = None,
    year: Year = None,
    sex: Sex = "both",
    age: Age = "15-49",
) -> None:
    from dashboard.exports.brief import write_brief

    study = steps.read(folder)
    steps.check_request(study, out, ["pdf"], [], [] if year is None else [year])
    area = steps.area_id(study, area)
    write_brief(steps.fitted(study, area).of_group(sex, age), area, out, year)
    steps.report_file(study, out)
