"""What the rest of rfauto may ask of a power meter."""

import math
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from rfauto.files.profile_models import Input

# A sensor's noise can be zero or negative watts, which has no figure in dBm.
NO_POWER_DBM = -150.0


@dataclass(frozen=True)
class Levels:
    """Over a stretch of time, gaps included."""

    average_dbm: float
    peak_dbm: float | None

    @property
    def crest_db(self) -> float:
        """NaN without a peak, so that no comparison with it holds."""
        return math.nan if self.peak_dbm is None else self.peak_dbm - self.average_dbm


@dataclass(frozen=True)
class Gate:
    length_s: float
    start_s: float = 0.0  # from the start of a burst


@runtime_checkable
class PowerMeter(Protocol):
    @property
    def sensor(self) -> Input: ...

    @property
    def finds_burst_end(self) -> bool:
        """If not, `read_burst` has to be told how long a gate to use."""

    def zero(self) -> None: ...

    def read_free_running(self, frequency_mhz: float, window_s: float, *, with_peak: bool) -> Levels: ...

    def read_burst(self, trigger_dbm: float, gate: Gate | None, bursts: int, wait_s: float) -> float | None:
        """The average within a burst, at the frequency last read. None if none began within `wait_s`."""


@dataclass(frozen=True)
class PowerTrace:
    """Power against time."""

    time_s: float
    power_mw: NDArray[np.float64]
