"""The study's ART table with edits in it, for those who want to keep them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from data.study.values import MAX_COVERAGE
from data.study.writing import whole_table
from engine.edits import ArtEdit
from engine.results.snapshot import Results


def art_with_edits(results: Results, edits: Iterable[ArtEdit]) -> pd.DataFrame:
    """Every row of the study, and each year of these edits at 15-49 as a row marked final.

    Such a row replaces an earlier final one of its area and year. It has no mode: a study always
    fits its final rows, so a what-if becomes a correction.
    """
    rows = []
    for edit in edits:
        rows += [(edit.area_id, year, people, np.nan, True) for year, people in edit.on_art]
        for year, share in edit.coverage:
            if share <= MAX_COVERAGE:
                rows.append((edit.area_id, year, np.nan, share, True))
            else:  # a link may hold more than the reader would take for a fraction
                plhiv = results.baseline.art(edit.area_id).at[year, "plhiv"]
                rows.append((edit.area_id, year, round(share * plhiv), np.nan, True))
    art = results.study.art
    edited = pd.DataFrame(rows, columns=["area_id", "year", "on_art", "coverage", "final"])
    edited = edited.assign(source="").reindex(columns=art.columns).astype(art.dtypes)
    art = pd.concat([art, edited], ignore_index=True)
    keys = ["area_id", "year", "final"]
    art = art[~(art["final"] & art.duplicated(keys, keep="last"))]
    art = art.sort_values([*keys, "source"], ignore_index=True)
    return whole_table(replace(results.study, art=art), "art")
