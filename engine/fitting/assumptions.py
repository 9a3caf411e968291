"""A study's model settings, as the numerical core takes them."""

import numpy as np

from data.study.settings import ModelSettings
from engine.models.epp.model import NaturalHistory


def natural_history(settings: ModelSettings) -> NaturalHistory:
    initial_cd4 = np.array(settings.initial_cd4)
    on_art = (
        settings.mortality_art_0_6,
        settings.mortality_art_6_12,
        settings.mortality_art_12_plus,
    )
    return NaturalHistory(
        initial_cd4=initial_cd4 / initial_cd4.sum(),
        progression=np.array([*settings.progression, 0.0]),
        mortality=np.array(settings.mortality_untreated),
        art_mortality=np.column_stack(on_art),
        art_transmission_reduction=settings.art_transmission_reduction,
    )
