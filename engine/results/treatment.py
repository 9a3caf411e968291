"""A leaf's ART as tables: what was reported and used, and the evidence on its coverage."""

import numpy as np
import pandas as pd

from data.messages import Message, message
from data.study.groups import OLDEST
from engine.fitting.district import District, Fit
from engine.groups import parts as p
from engine.groups.means import younger_total
from engine.inputs.art.evidence import KINDS
from engine.inputs.by_group import pool
from engine.inputs.leaf import LeafInputs
from engine.inputs.yearly import at_year_end
from engine.models.cohorts.model import FIRST_AGE
from engine.models.epp import model as m
from engine.models.epp.grid import START_YEAR
from engine.results.fitted import FittedStudy

NOTABLE_ATTENDANCE = 1.2  # of a district's clinic count over its residents on ART, either way


def art_table(fitted: FittedStudy, district: District, fit: Fit) -> pd.DataFrame:
    settings = district.settings
    outputs = district.simulate(fit, START_YEAR)
    shown = fitted.shown(district, outputs)
    unplaced = (outputs[m.ART_WANTED] - outputs[m.ON_ART]).mean(axis=1, dtype=np.float64)
    unplaced *= district.since_1970(fitted.art_scale(district))
    columns = {
        "reported": district.inputs.art_reported,
        "used": shown.on_art,
        "placed": shown.on_art - unplaced,
        "shortfall": np.where(unplaced > 1e-4 * shown.on_art, unplaced, 0),
        "plhiv": shown.plhiv,
        "coverage": shown.on_art / shown.plhiv,
        "national_coverage": district.inputs.national_coverage,
    }
    table = pd.DataFrame({name: pd.Series(values) for name, values in columns.items()})
    return table.rename(lambda at: at + START_YEAR).rename_axis("year").loc[settings.first_year :]


def for_all_adults(
    art: pd.DataFrame,
    means: np.ndarray,
) -> pd.DataFrame:
    """`art_table` at ages 15+, given the leaf's means by cell."""

    def ratio(quantity: str) -> np.ndarray:
        people = means[p.OF_QUANTITY[quantity]].sum(axis=0, dtype=np.float64)
        younger = younger_total(people)
        return np.where(younger > 0, people.sum(axis=0) / np.maximum(younger, 1e-30), np.nan)

    # People with HIV go on ageing after the last year, so its ratio is carried on and not held.
    plhiv = at_year_end(np.pad(ratio("plhiv"), (0, 1), "reflect", reflect_type="odd"))[:-1]
    on_art = np.where(np.isnan(ratio("on_art")), plhiv, ratio("on_art"))
    adults = art.assign(plhiv=art["plhiv"] * plhiv)
    adults[["used", "placed", "shortfall"]] = art[["used", "placed", "shortfall"]].mul(
        on_art, axis=0
    )
    return adults.assign(
        reported=np.nan,
        coverage=adults["used"] / adults["plhiv"],
        national_coverage=art["national_coverage"] * on_art / plhiv,
    )


def reported_for_adults(rows: pd.DataFrame) -> pd.Series:
    """By year, the counts that make up ages 15+ among one area's rows by group."""
    rows = rows[(rows["age_from"] >= FIRST_AGE) & rows["on_art"].notna() & ~rows["final"]]
    sums = pool(rows, ["year", "source"], on_art=rows["on_art"], oldest=rows["age_to"] == OLDEST)
    whole = sums[sums["holds_everyone"] & (sums["oldest"] > 0)]
    return whole.groupby("year")["on_art"].first().astype(float)


def evidence_table(inputs: LeafInputs) -> pd.DataFrame:
    columns = ["kind", "year", "coverage", "lower", "upper"]
    rows = pd.DataFrame(inputs.art_evidence.reshape(-1, len(columns)), columns=columns)
    return rows.assign(kind=[KINDS[int(at)] for at in rows["kind"]]).astype({"year": int})


def attendance(inputs: LeafInputs) -> Message | None:
    if inputs.attendance > NOTABLE_ATTENDANCE:
        return message(
            "Its clinics serve many people from elsewhere: they count {ratio:.1f} patients for "
            "every resident estimated to be on ART.",
            ratio=inputs.attendance,
        )
    if inputs.attendance < 1 / NOTABLE_ATTENDANCE:
        return message(
            "Many of its residents seem to be treated elsewhere: its clinics count {share:.0%} as "
            "many patients as it has residents estimated to be on ART.",
            share=inputs.attendance,
        )
    return None
