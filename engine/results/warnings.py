"""What a reader of an area's results should know, the gravest first."""

from collections.abc import Mapping

import numpy as np

from data.messages import Message
from engine.indicators.summaries import baseline_position
from engine.results import notes
from engine.results.edited import EditedDistrict
from engine.results.fitted import FittedStudy

Edited = Mapping[str, EditedDistrict]


def warnings_about(fitted: FittedStudy, edited: Edited, area_id: str) -> list[Message]:
    tree, settings = fitted.tree, fitted.study.settings
    related = {*tree.ancestors(area_id), *tree.below(area_id)}
    sentences: list[Message | None] = [
        error for country, error in fitted.errors.items() if country in related
    ]
    if tree.children[area_id]:
        sentences += _about_those_below(fitted, edited, area_id)
    elif area_id in fitted.leaves:
        sentences += _about_leaf(fitted, edited, area_id)

    country, calibrations = (
        fitted.countries.get(tree.country[area_id]),
        fitted.calibrations(area_id),
    )
    is_scaled = calibrations or (country and country.art_shift)
    if country and is_scaled and (failed := country.stand_ins.keys() - related):
        sentences.append(notes.failed_elsewhere(len(failed)))
    years, baseline = (
        np.arange(settings.first_year, settings.last_year + 1),
        baseline_position(settings),
    )
    for factors in calibrations:
        sentences += notes.calibration(factors, tree.name[factors.area_id], years, baseline)
    return [sentence for sentence in sentences if sentence]


def converged(fitted: FittedStudy, edited: Edited, leaf: str) -> bool:
    if leaf in edited:
        return edited[leaf].fit.converged
    return leaf in fitted.leaves and fitted.leaves[leaf].converged


def _about_leaf(fitted: FittedStudy, edited: Edited, leaf: str) -> list[Message | None]:
    status = fitted.leaves[leaf]
    sentences: list[Message | None] = []
    if status.failure:
        sentences.append(notes.failed_leaf(status.failure))
    elif not converged(fitted, edited, leaf):
        sentences.append(notes.NOT_CONVERGED)
    if leaf in edited:
        sentences += [edited[leaf].interruption, edited[leaf].shortfall]
    elif status.shortfall:
        sentences.append(notes.shortfall(status.shortfall))
    return [*sentences, *(caution.worded() for caution in status.cautions)]


def _about_those_below(fitted: FittedStudy, edited: Edited, area_id: str) -> list[Message | None]:
    known = fitted.leaves
    leaves = [leaf for leaf in fitted.tree.leaves(area_id) if leaf in known]
    failed = sum(bool(known[leaf].failure) for leaf in leaves)
    unsettled = sum(not converged(fitted, edited, leaf) for leaf in leaves) - failed
    short = sum(bool((edited.get(leaf) or known[leaf]).shortfall) for leaf in leaves)
    return [
        notes.failed_below(failed) if failed else None,
        notes.not_converged_below(unsettled, len(leaves)) if unsettled else None,
        *dict.fromkeys(edited[leaf].interruption for leaf in leaves if leaf in edited),
        notes.shortfall_below(short) if short else None,
    ]
