"""A leaf's draws of those who know their status, and of the virally suppressed."""

import numpy as np

from engine.fitting.district import District
from engine.indicators.counts import AWARE, SUPPRESSED, Counts
from engine.inputs import cascade
from engine.models.epp import model as m
from engine.sampling.prior import DRAWS
from engine.sampling.streams import normal_values

NATIONAL_SD = np.array([0.3, 0.15])  # of the logit, by step


def add_cascade(district: District, draws: np.ndarray) -> None:
    """Fill those rows of `draws`. They describe the programme, and change no other number."""
    inputs, seed = district.inputs, district.settings.seed
    draws[[AWARE, SUPPRESSED]] = np.nan
    known = np.flatnonzero(~np.isnan(inputs.cascade_mean).all(axis=0))
    if not known.size:
        return
    years, shape = slice(known[0], None), (len(cascade.STEPS), 1, DRAWS)
    shared = normal_values(seed, inputs.country_id, "national cascade", shape)
    own = normal_values(seed, inputs.area_id, "cascade", shape)
    sd, national = inputs.cascade_sd[:, years, None], NATIONAL_SD[:, None, None]
    # Noise pulls a logistic's mean towards a half, and this undoes it.
    centre = inputs.cascade_mean[:, years, None] * np.sqrt(1 + 0.3 * (sd**2 + national**2))
    logits = centre.astype("f4") + sd.astype("f4") * own + national.astype("f4") * shared
    share = 1 / (1 + np.exp(-logits))
    plhiv, treated = draws[m.PLHIV, years], draws[m.ON_ART_MID_YEAR, years]
    draws[AWARE, years] = np.minimum(treated + share[cascade.AWARE] * (plhiv - treated), plhiv)
    draws[SUPPRESSED, years] = share[cascade.SUPPRESSED] * treated


def keep_knowledge(after: Counts, before: Counts) -> None:
    """People who lose their treatment still know their status."""
    knew = before.aware / np.maximum(before.plhiv, 1e-20) * after.plhiv
    after.draws[AWARE] = np.minimum(np.maximum(after.aware, knew), after.plhiv)
