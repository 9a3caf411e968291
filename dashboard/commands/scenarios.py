"""`hivatlas scenario` and `hivatlas allocate`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from dashboard.commands import steps, terminal
from dashboard.commands.options import Age, Area, Sex, StudyFolder, TableFile
from data.messages import joined, message
from data.problems import InputError, Problem

commands = Typer()
_QUICK = 100  # districts, which need no progress bar


@commands.command(help=message("Project an area with other treatment, district by district."))
def scenario(
    area: Area,
    out: TableFile,
    folder: StudyFolder = None,
    effect: Annotated[
        Path | None, Option(metavar="FILE", help=message("Also write before and after, by area."))
    ] = None,
    brief: Annotated[
        Path | None, Option(metavar="FILE.pdf", help=message("Also write a one-page brief."))
    ] = None,
    lose: Annotated[
        str | None, Option(metavar="SHARE", help=message("Of patients, such as 0.2 or 20%."))
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="2025-03", help=message("When the loss starts."))
    ] = None,
    months: Annotated[
        int | None, Option(help=message("How long it lasts. Default: for good."))
    ] = None,
    reach: Annotated[
        str | None, Option(metavar="COVERAGE", help=message("Such as 0.95 or 95%."))
    ] = None,
    by: Annotated[int | None, Option(metavar="YEAR", help=message("When it is reached."))] = None,
    plan: Annotated[
        Path | None, Option(metavar="FILE", help=message("A table with a row for each area."))
    ] = None,
    sex: Sex = "both",
    age: Age = "15-49",
) -> None:
    from dashboard.exports.files import write_file
    from dashboard.exports.tables import TABLE_ENDINGS, write_table
    from dashboard.scenarios import tables, wording
    from dashboard.scenarios.brief import scenario_brief
    from engine.scenarios.apply import apply_scenario, prepare_groups
    from engine.scenarios.requests import make_scenario

    study = steps.read(folder)
    for path, endings in ((out, TABLE_ENDINGS), (effect, tables.ENDINGS), (brief, ("pdf",))):
        if path:
            steps.check_request(study, path, endings, [], [])
    _refuse_same_file(plan, out, effect)
    area = steps.area_id(study, area)
    rules, warnings = make_scenario(study, area, lose, start, months, reach, by, plan)
    if not rules:
        remedy = message("Give --lose with --from, --reach with --by, or --plan.")
        raise InputError(Problem("", message("The scenario has no rule."), remedy))
    terminal.warn(warnings)
    fitted = steps.fitted(study).of_group(sex, age)
    with _meter() as watch:
        results = apply_scenario(fitted, rules, watch)
        if not results.group.is_default:
            prepare_groups(results, watch)
    terminal.say(joined(results.scenario_descriptions([area])))
    terminal.say(wording.headline(results, area))
    terminal.say(joined(wording.assumptions(results, area)))
    terminal.warn(wording.cautions(results, area))
    areas = tables.related_areas(results, area)
    write_table(results, out, areas)
    if effect:
        write_file(
            effect, tables.file_bytes(tables.scenario_effects(results, areas), effect.suffix)
        )
    if brief:
        write_file(brief, scenario_brief(results, area))
    for path in filter(None, (out, effect, brief)):
        steps.report_file(study, path)


@commands.command(help=message("Share additional people on ART among an area's districts."))
def allocate(
    area: Area,
    places: Annotated[
        int,
        Option(
            "--places", "--budget", metavar="N", help=message("People; with --costs, a budget.")
        ),
    ],
    out: Annotated[Path, Option(metavar="FILE", help=message("Ends in .csv or .xlsx."))],
    folder: StudyFolder = None,
    goal: Annotated[
        Literal["infections", "deaths"], Option(help=message("What to avert."))
    ] = "infections",
    by: Annotated[
        int | None, Option(metavar="YEAR", help=message("Default: the last projected year."))
    ] = None,
    ceiling: Annotated[
        str, Option(metavar="COVERAGE", help=message("No district goes above it."))
    ] = "95%",
    costs: Annotated[
        Path | None, Option(metavar="FILE", help=message("A table of each area's cost."))
    ] = None,
    share_by: Annotated[
        Literal["best", "untreated", "population"],
        Option(help=message("Write a simple rule's shares instead of the optimiser's.")),
    ] = "best",
) -> None:
    from dashboard.exports.files import write_file
    from dashboard.scenarios import tables, wording
    from engine.inputs.tree import Tree
    from engine.scenarios import allocation, entries
    from engine.scenarios.files import read_costs

    study = steps.read(folder)
    steps.check_request(study, out, tables.ENDINGS, [], [])
    _refuse_same_file(costs, out)
    tree, prices = Tree(study), read_costs(study, costs, costs.name) if costs else ()
    area = steps.area_id(study, area)
    request = allocation.Request(
        area, places, goal, by, entries.fraction(ceiling), prices, share_by
    )
    allocation.check_request(study.settings, tree, request)
    results = steps.fitted(study, area)
    with _meter() as watch:
        found = allocation.allocate(results, request, watch)
    terminal.say(wording.allocation_headline(results, found))
    for method, name in wording.method_names().items():
        averted = wording.number(found.averted[method, goal])
        line = message("{method}: {averted} averted", method=name, averted=averted)
        if method in found.gains:
            gain = wording.number(found.gains[method])
            line = message("{line}; optimising gains {gain}", line=line, gain=gain)
        terminal.say(f"  {line}")
    terminal.say(joined([wording.advice(found), wording.scoring()]))
    terminal.say(joined(wording.assumptions(results, area)))
    terminal.warn(wording.allocation_cautions(found))
    write_file(out, tables.file_bytes(tables.allocation_table(results, found), out.suffix))
    steps.report_file(study, out)


def _refuse_same_file(*paths: Path | None) -> None:
    given = [path.resolve() for path in paths if path]
    for path in (path for path in given if given.count(path) > 1):
        cause = message("This file is named twice, and would be replaced.")
        raise InputError(Problem(str(path), cause, message("Choose another name.")))


@contextmanager
def _meter() -> Iterator[Callable[[int, int], None]]:
    meter = terminal.Meter()

    def watch(done: int, total: int) -> None:
        if total > _QUICK:
            text = message("{done:,} of {total:,} districts", done=done, total=total)
            line = message("Projecting: {progress}", progress=text)
            meter.show(done, total, message("Projecting"), text, line)

    try:
        yield watch
    finally:
        meter.close()
