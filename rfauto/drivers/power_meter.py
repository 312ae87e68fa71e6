"""What the rest of rfauto may ask of a power meter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class PowerTrace:
    """Power against time."""

    time_s: float
    power_mw: NDArray[np.float64]
