"""What a brief rests on, in few enough words for its page. The dashboard has the details."""

from collections import defaultdict

import numpy as np
import pandas as pd

from dashboard.presentation import names, phrases
from dashboard.presentation.chart_data.inputs import models_residents
from data.messages import Message, joined, message, plural, year_spans
from engine.fitting.calibration import NOTABLE_DRIFT, PLAUSIBLE_FACTORS
from engine.indicators.definitions import indicator
from engine.inputs.cautions import Caution
from engine.results import notes
from engine.results.snapshot import Results

Cautions = dict[str, list[Caution]]
Sentences = list[Message | None]

_ART_ADJUSTED = ("art_scaled", "art_capped", "art_received", "art_of_all_ages")


def basis(results: Results, area_id: str) -> list[tuple[Message, Message]]:
    """Topics and their text, the gravest first. A topic with nothing to say is left out."""
    leaves = results.areas.loc[results.fitted.tree.leaves(area_id)]
    cautions: Cautions = defaultdict(list)
    for leaf in leaves.index:
        for caution in results.fitted.leaves[leaf].cautions:
            cautions[caution.kind].append(caution)
    # What holds for a few districts only would mislead if it were said of the whole.
    usual = {kind: found for kind, found in cautions.items() if 2 * len(found) >= len(leaves)}
    topics = {
        message("Read with care"): _doubts(results, area_id, leaves, cautions),
        message("Method"): _method(usual),
        message("Prevalence"): _prevalence(results, leaves, usual),
        message("Treatment"): _treatment(results, area_id, leaves, cautions),
        message("Trend"): [_borrowed_trend(leaves)],
        message("Totals"): _totals(results, area_id),
    }
    return [(topic, joined(filter(None, said))) for topic, said in topics.items() if any(said)]


def _doubts(results: Results, area_id: str, leaves: pd.DataFrame, cautions: Cautions) -> Sentences:
    fitted, said = results.fitted, Sentences()
    if results.study.settings.simulated:
        said.append(message("All HIV inputs of this study are simulated."))
    failed = {leaf for leaf, status in fitted.leaves.items() if status.failure}
    calibrations = fitted.calibrations(area_id)
    widest = calibrations[-1].area_id if calibrations else area_id
    if assumed := failed.intersection(fitted.tree.leaves(widest)):
        said.append(
            plural(
                "{count} district could not be fitted, and its share of the totals is assumed.",
                "{count} districts could not be fitted, and their share of the totals is assumed.",
                len(assumed),
            )
        )
    if unsettled := set(leaves.index[~leaves["converged"]]) - failed:
        said.append(
            notes.not_converged_below(len(unsettled), len(leaves))
            if len(leaves) > 1
            else message("The fit did not converge, so these figures are less reliable.")
        )
    if "prevalence_unsettled" in cautions:
        said.append(message("The prevalence figures may contradict each other."))
    if any(each.unreachable.any() for each in calibrations):
        said.append(message("Some outside totals could not be matched."))
    if not _factors(results, area_id)["factor"].between(*PLAUSIBLE_FACTORS).all():
        said.append(message("In some years the model and outside totals differ more than twofold."))
    return said


def _method(usual: Cautions) -> Sentences:
    said: Sentences = [
        message("Infections and deaths are inferred from prevalence and treatment, not counted."),
        phrases.no_children(),
    ]
    if "population_of_one_year" in usual:
        said.append(message("Population growth is assumed."))
    return said


def _prevalence(results: Results, leaves: pd.DataFrame, usual: Cautions) -> Sentences:
    study, said = results.study, Sentences()
    rows = pd.concat([study.prevalence, study.by_group["prevalence"]])
    own = rows[rows["area_id"].isin(leaves.index)]
    surveyed, years = own["area_id"].nunique(), year_spans(own["year"])
    sources = set(leaves["prevalence_source"])
    if surveyed == len(leaves):
        said.append(message("Figures by district for {years}.", years=years))
    elif surveyed:
        said.append(
            message(
                "Figures for {some:,} of {total:,} districts, in {years}; the rest is inferred.",
                years=years,
                some=surveyed,
                total=len(leaves),
            )
        )
    elif "district" in sources:
        said.append(message("Differences between districts rest on antenatal testing alone."))
    elif "province" in sources:
        said.append(message("No figures by district: it is inferred from those of larger areas."))
    else:
        said.append(message("National figures only: differences between districts are unknown."))
    if "prevalence_of_other_groups" in usual:
        said.append(message("They are for other sexes or ages, and give a pattern but no trend."))
    elif surveyed and own["year"].max() < study.settings.last_year:
        said.append(message("Later years are inferred from other data."))
    if "prevalence_of_one_year" in usual:
        said.append(message("With one year observed, the trend rests on the model's assumptions."))
    elif ended := usual.get("prevalence_ended"):
        year = max(caution.values["year"] for caution in ended)
        said.append(message("Years after {year} are extrapolated.", year=year))
    if "prevalence_sample_assumed" in usual:
        said.append(message("Some sample sizes are assumed."))
    return said


def _treatment(
    results: Results, area_id: str, leaves: pd.DataFrame, cautions: Cautions
) -> Sentences:
    source = results.areas.at[area_id, "art_source"]
    reporting = int((leaves["art_source"] == "district").sum())
    said: Sentences = [
        {
            "district": message("Figures by district."),
            "province": message("No local figures: the province's coverage stands in."),
            "neighbours": message("No local figures: neighbouring districts' coverage stands in."),
            "national": message("No local figures: national coverage stands in."),
        }.get(source)
        or message(
            "Figures for {some:,} of {total:,} districts; the rest is borrowed.",
            some=reporting,
            total=len(leaves),
        )
    ]
    if reporting and models_residents(results, area_id):
        said.append(message("Coverage is that of residents, wherever they are treated."))
    statuses = (results.edited.get(leaf) or results.fitted.leaves[leaf] for leaf in leaves.index)
    if "national_art_capped" in cautions or any(status.shortfall for status in statuses):
        said.append(message("Some figures exceed the people who could be treated."))
    elif any(kind in cautions for kind in _ART_ADJUSTED):
        said.append(message("Some figures were adjusted to agree with other data."))
    return said


def _borrowed_trend(leaves: pd.DataFrame) -> Message | None:
    borrowing = int((~leaves["own_series"] & (leaves["area_level"] > 0)).sum())
    if not borrowing:
        return None
    if borrowing == len(leaves):
        return message("With no local series of figures, local progress follows the country's.")
    return message(
        "In {areas} with no series of figures, progress follows the country's.",
        areas=names.count_of(borrowing, 2),
    )


def _totals(results: Results, area_id: str) -> Sentences:
    factors = _factors(results, area_id)
    if factors.empty:
        if results.study.calibration["area_id"].isin(results.below(area_id)).any():
            return [message("Areas are scaled to outside totals, where the study has them.")]
        return [message("Not scaled to outside totals, so official estimates may differ.")]
    places = joined(results.areas.loc[factors["area_id"].unique(), "area_name"], ", ")
    said: Sentences = [message("Scaled to outside totals ({places}).", places=places)]
    baseline = results.study.settings.baseline_year
    since = factors[factors["year"] >= baseline]
    first = since.groupby(["area_id", "quantity"])["factor"].transform("first")
    drifting = since[np.abs(np.log(since["factor"] / first)) > np.log(NOTABLE_DRIFT)]
    if len(drifting):
        counts = (names.noun(indicator(each)) for each in drifting["quantity"].unique())
        said.append(
            message(
                "These set part of the trend since {baseline} ({counts}).",
                baseline=baseline,
                counts=joined(counts, ", "),
            )
        )
    if factors["assumed_bounds"].any():
        said.append(message("Their uncertainty is assumed."))
    return said


def _factors(results: Results, area_id: str) -> pd.DataFrame:
    factors = results.calibration(area_id)
    return factors[factors["year"] <= results.study.settings.last_year]
