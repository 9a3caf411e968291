"""Ready-made ART edits, for `engine.refit.apply_edits`.

Each takes a district's id, or an edit of it to build on. A plan replaces that edit's future years,
and `national_coverage` its estimated ones.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from data.messages import message
from data.problems import InputError, Problem
from engine.edits import ArtEdit
from engine.models.epp.grid import START_YEAR
from engine.models.epp.model import ART_CAP
from engine.results.snapshot import Results

COVERAGE_GOAL = 0.9
_DECIMALS = 4


def hold_coverage(results: Results, district: str | ArtEdit) -> ArtEdit:
    """Coverage stays as in the last estimated year, whatever plan the study or the edit had."""
    return _with_plan(results, _as_plan(results, district), {})


def reach_coverage(
    results: Results, district: str | ArtEdit, by_year: int, coverage: float = COVERAGE_GOAL
) -> ArtEdit:
    """Coverage rises in equal steps to `coverage` at the end of `by_year`, then holds."""
    edit, last_year = _as_plan(results, district, by_year), results.study.settings.last_year
    if not 0 < coverage <= 1:
        cause = message("A coverage of {coverage:g} cannot be reached.", coverage=coverage)
        raise InputError(Problem("", cause, message("Give a fraction, such as 0.9.")))
    start = _last_coverage(results, edit)
    if start >= coverage:
        cause = message(
            "The model already has {share:.1%} on ART at the end of {year}.",
            share=start,
            year=last_year,
        )
        raise InputError(Problem("", cause, message("Hold coverage, or plan a higher one.")))
    years = range(last_year + 1, by_year + 1)
    path = np.interp(years, [last_year, by_year], [start, coverage])
    return _with_plan(results, edit, dict(zip(years, path, strict=True)))


def lose_patients(
    results: Results, district: str | ArtEdit, share: float, from_year: int
) -> ArtEdit:
    """Coverage holds until `from_year`, falls by `share` of itself in it, and stays there."""
    edit = _as_plan(results, district, from_year)
    if not 0 < share <= 1:
        cause = message("A district cannot lose {percent:g}% of its patients.", percent=100 * share)
        raise InputError(Problem("", cause, message("Give a share above 0% and up to 100%.")))
    return _with_plan(results, edit, {from_year: (1 - share) * _last_coverage(results, edit)})


def national_coverage(results: Results, district: str | ArtEdit) -> ArtEdit:
    """The district at its country's coverage in every estimated year; by default a refit."""
    edit = district if isinstance(district, ArtEdit) else ArtEdit(district)
    last_year = results.study.settings.last_year
    art = results.baseline.art(edit.area_id, edit.age).loc[:last_year]
    differs = (art["national_coverage"] - art["coverage"]).abs() >= 10.0**-_DECIMALS
    if not differs.any():
        cause = message("This district already has the national coverage in every year.")
        raise InputError(
            Problem("", cause, message("The comparison needs ART figures of its own."))
        )
    cleared = only_years(edit, range(last_year + 1, results.years[-1] + 1))
    return _with_coverage(cleared, art.loc[differs, "national_coverage"].to_dict())


def only_years(edit: ArtEdit, years: range | set[int]) -> ArtEdit:
    """The edit without its numbers for any other year."""
    return replace(
        edit,
        on_art=tuple(pair for pair in edit.on_art if pair[0] in years),
        coverage=tuple(pair for pair in edit.coverage if pair[0] in years),
    )


def planned_years(results: Results, area_id: str) -> list[int]:
    """The future years for which the study itself has rows marked final."""
    inputs = results.inputs(area_id)
    years = np.flatnonzero(np.isfinite(np.fmax(inputs.final_on_art, inputs.final_coverage)))
    return [year for year in (years + START_YEAR).tolist() if year in _future(results)]


def _future(results: Results) -> range:
    return range(results.study.settings.last_year + 1, results.study.settings.project_to + 1)


def _as_plan(results: Results, district: str | ArtEdit, year: int | None = None) -> ArtEdit:
    future = _future(results)
    if not future:
        cause = message("The study has no future years.")
        raise InputError(Problem("", cause, message("Raise its project_to.")))
    if year is not None and year not in future:
        remedy = message("Choose a year from {first} to {last}.", first=future[0], last=future[-1])
        raise InputError(
            Problem("", message("A plan cannot be made for {year}.", year=year), remedy)
        )
    edit = district if isinstance(district, ArtEdit) else ArtEdit(district, mode="what_if")
    return only_years(edit, range(START_YEAR, future[0]))


def _last_coverage(results: Results, edit: ArtEdit) -> float:
    """Of those whom the model can place, or a plan would start from patients who are not there."""
    year = results.study.settings.last_year
    art = results.baseline.art(edit.area_id, edit.age).loc[year]
    people = dict(edit.on_art).get(year, art["placed"])
    return min(dict(edit.coverage).get(year, people / max(art["plhiv"], 1e-9)), ART_CAP)


def _with_plan(results: Results, edit: ArtEdit, plan: Mapping[int, float]) -> ArtEdit:
    if planned_years(results, edit.area_id):
        # The study's own plan would show through in any year that is left out.
        held, whole = _last_coverage(results, edit), {}
        for year in _future(results):
            whole[year] = held = plan.get(year, held)
        plan = whole
    return _with_coverage(edit, plan)


def _with_coverage(edit: ArtEdit, coverage: Mapping[int, float]) -> ArtEdit:
    added = [(int(year), round(float(share), _DECIMALS)) for year, share in coverage.items()]
    return replace(edit, coverage=tuple(sorted([*edit.coverage, *added])))
