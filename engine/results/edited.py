"""What an edit did to one district."""

from dataclasses import dataclass

import numpy as np

from data.messages import Message
from engine.edits import ArtEdit
from engine.fitting.district import Fit


@dataclass(frozen=True, eq=False)
class EditedDistrict:
    edit: ArtEdit
    edit_15_49: ArtEdit  # the same, in the people that the model counts
    fit: Fit
    change: np.ndarray  # in its calibrated counts, draw by draw
    group_means: np.ndarray
    shortfall: Message | None
    interruption: Message | None
