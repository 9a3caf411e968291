"""The steps that several commands take: read the study, check the request, fit, report."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from dashboard.commands import terminal
from data.messages import message
from data.problems import InputError, Problem

if TYPE_CHECKING:
    from data.study.schema import Study
    from engine.results.snapshot import Results


def or_bundled(folder: Path | None) -> Path:
    from data.bundled import BUNDLED_STUDY

    return folder or BUNDLED_STUDY


def read(folder: Path | None) -> "Study":
    from data.study.reading import read_study

    study = read_study(or_bundled(folder))
    terminal.warn(study.warnings)
    return study


def area_id(study: "Study", text: str) -> str:
    """Of the area that `--area` names."""
    from data.importers.places.finding import find_area
    from engine.inputs.tree import Tree

    return find_area(Tree(study).areas, text)


def check_request(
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
    outline = unfitted(study)
    outline.table([], indicators or None, years or None, target)
    for lacking in (each for each in indicators if each not in outline.indicators):
        cause = message("The study has no cascade data from which to estimate '{id}'.", id=lacking)
        raise InputError(Problem("--indicator", cause, message("Add them to cascade.csv.")))
    beside_inputs = study.folder and out.resolve().parent == study.folder.resolve()
    if beside_inputs and out.stem.lower() in ("areas", *COLUMNS):
        cause = message("This would replace, or be taken for, one of the study's own files.")
        raise InputError(Problem(str(out), cause, message("Choose another name or folder.")))


def fitted(study: "Study", area: str | None = None) -> "Results":
    """Fit what is missing of the area's country, or of the whole study."""
    from engine.inputs.tree import Tree
    from engine.running import run

    tree = Tree(study)
    country = tree.country[tree.check(area)] if area else ""
    with terminal.progress_bar() as bar:
        results = run.fit(study, countries=[country] if country else None, watch=bar)
    terminal.report_unsettled(results)
    return results


def report_file(study: "Study", out: Path) -> None:
    terminal.say(
        message("Wrote {file}. Its figures are simulated, and not for decisions.", file=out)
        if study.settings.simulated
        else message("Wrote {file}.", file=out)
    )
