"""What the rest of rfauto may ask of an analyzer, a radio and a switch."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from rfauto.files.profile_models import AnalyzerProfile
from rfauto.modes import Transmission


@dataclass(frozen=True, kw_only=True)
class Sweep:
    centre_mhz: float
    span_mhz: float  # 0: against time
    rbw_mhz: float
    vbw_mhz: float
    points: int
    time_s: float
    detector: Literal["rms", "peak"]
    trace_mode: Literal["write", "average", "max-hold"] = "write"
    count: int = 1
    reference_dbm: float
    attenuation_db: float
    sweep_type: Literal["swept", "fft", "not reported"] = "not reported"


@dataclass(frozen=True)
class Trace:
    sweep: Sweep  # as read back
    levels_dbm: NDArray[np.float64]
    overloaded: bool = False
    uncalibrated: bool = False  # mostly a sweep too fast for its filter, which reads low
    warnings: tuple[str, ...] = ()
    screenshot: bytes | None = None  # PNG

    @cached_property
    def axis(self) -> NDArray[np.float64]:
        """MHz, or seconds in zero span."""
        sweep = self.sweep
        if sweep.span_mhz == 0:
            return np.linspace(0, sweep.time_s, sweep.points)
        return sweep.centre_mhz + np.linspace(-sweep.span_mhz / 2, sweep.span_mhz / 2, sweep.points)


class Analyzer(Protocol):
    @property
    def profile(self) -> AnalyzerProfile: ...

    def sweep(self, sweep: Sweep) -> Trace: ...

    def screenshot(self) -> bytes | None:
        """A PNG of the last sweep. None if the analyzer refuses."""


@dataclass(frozen=True)
class Started:
    reported_power: float | None = None  # in the unit of the setting
    warning: str | None = None


class Radio(Protocol):
    """A radio under test, in its firmware's test mode."""

    def switch_off(self) -> None:
        """From any state of the radio and its port: get in step with it, and stop whatever it sends."""

    def prepare(self) -> None:
        """Enter test mode, without transmitting."""

    def start(self, transmission: Transmission) -> Started: ...

    def stop(self) -> None:
        """End what `start` began. An error also means that the signal may not have lasted."""

    def release(self) -> None:
        """Leave test mode."""


class Switch(Protocol):
    def select(self, route: tuple[str, ...]) -> None: ...
