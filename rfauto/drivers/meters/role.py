"""What the rest of rfauto may ask of a power meter, and what follows from its sensor's data sheet."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from rfauto.exposure.units import from_db, to_db
from rfauto.setup.profile_models import Input

# A sensor's noise can be zero or negative watts, which has no figure in dBm.
NO_POWER_DBM = -150.0
# The share of a trace that lies before its trigger, so that the burst which set it off is whole.
PRE_TRIGGER = 0.05


@dataclass(frozen=True)
class Levels:
    """Over a stretch of time, gaps included."""

    average_dbm: float
    peak_dbm: float | None


@dataclass(frozen=True, eq=False)
class PowerTrace:
    """Power against time."""

    time_s: float
    power_mw: NDArray[np.float64]
    trigger_dbm: float
    levels: Levels | None = None  # the meter's own, if it takes them over the same time


@runtime_checkable
class PowerMeter(Protocol):
    @property
    def sensor(self) -> Input: ...

    @property
    def noise_mw(self) -> float:
        """The standard deviation of one sample, as it is tuned."""

    def zero(self) -> None: ...

    def is_calibrated(self) -> bool | None:
        """Whether the sensor has been on the meter's reference, if it needs that. None: the meter cannot tell."""

    def calibrate(self) -> None:
        """With the sensor on the reference."""

    def tune(self, frequency_mhz: float, bandwidth_mhz: float, highest_dbm: float) -> None:
        """For the readings that follow. `highest_dbm` is the most that the envelope should reach."""

    def read_free_running(self, window_s: float, *, with_peak: bool) -> Levels: ...

    def read_trace(self, time_s: float, trigger_dbm: float, wait_s: float) -> PowerTrace | None:
        """About `time_s` long. None if nothing rose through the level within `wait_s`."""


def to_dbm(power_mw: float) -> float:
    return max(to_db(power_mw), NO_POWER_DBM) if power_mw > 0 else NO_POWER_DBM


def sample_noise_mw(sensor: Input) -> float:
    """A maker puts the lowest trigger level just clear of this noise."""
    return (sensor.sample_noise_uw or 200 * from_db(sensor.min_trigger_dbm or sensor.min_dbm)) / 1000


def zero_error_mw(sensor: Input, highest_dbm: float = NO_POWER_DBM) -> float:
    """The most that a reading is off for its zero, on the path that an envelope of that height needs."""
    if sensor.upper_path_from_dbm is not None and highest_dbm > sensor.upper_path_from_dbm:
        return from_db(sensor.upper_path_from_dbm) / 200
    return (sensor.zero_uw or 50 * from_db(sensor.min_dbm)) / 1000
