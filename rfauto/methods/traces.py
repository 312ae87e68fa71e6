"""What can be read from an analyzer's trace."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rfauto.drivers.roles import Trace
from rfauto.exposure.units import to_db

_CONSTANT_WITHIN = 0.02


def _milliwatts(trace: Trace) -> NDArray[np.float64]:
    return np.power(10, trace.levels_dbm / 10)


def band_power_dbm(trace: Trace, noise_bandwidth_ratio: float) -> float:
    """The power in the whole span: each bin holds what the RBW filter's noise bandwidth let through."""
    sweep = trace.sweep
    spacing_mhz = sweep.span_mhz / (sweep.points - 1)
    return to_db(float(_milliwatts(trace).sum()) * spacing_mhz / (sweep.rbw_mhz * noise_bandwidth_ratio))


def occupied_band_mhz(trace: Trace) -> tuple[float, float]:
    """The two frequencies that leave 0.5 % of the power outside each."""
    power_mw = _milliwatts(trace)
    shares = (np.cumsum(power_mw) - power_mw / 2) / power_mw.sum()
    low_mhz, high_mhz = np.interp([0.005, 0.995], shares, trace.axis)
    return float(low_mhz), float(high_mhz)


@dataclass(frozen=True)
class Bursts:
    duty_cycle: float
    periods: int  # whole ones in the trace
    constant: bool
    shortest_s: float
    period_s: float
    longest_gap_s: float


def find_bursts(trace: Trace) -> Bursts | None:
    """From a zero-span trace taken with the RMS detector. None if it shows no gap."""
    power_mw = _milliwatts(trace)
    step_s = trace.sweep.time_s / (trace.sweep.points - 1)
    on_mw = np.median(power_mw[power_mw > power_mw.max() / 10])
    on = power_mw > on_mw / 10
    if on.all():
        return None
    changes = np.flatnonzero(np.diff(on)) + 1
    rises, falls = changes[on[changes]], changes[~on[changes]]
    runs = np.diff(np.concatenate(([0], changes, [len(on)])))
    longest_gap_s = float(runs[int(on[0]) :: 2].max()) * step_s
    if len(rises) < 2:
        return Bursts(float(on.mean()), 0, False, step_s * 100, trace.sweep.time_s, longest_gap_s)
    lengths, periods = falls[falls > rises[0]][: len(rises) - 1] - rises[:-1], np.diff(rises)
    # A bin on an edge is partly on. Counting energy against the level of the whole bins takes it for what it is.
    inside = on & np.roll(on, 1) & np.roll(on, -1)
    level_mw = power_mw[inside].mean() if inside.any() else on_mw
    duty_cycle = min(1.0, float(power_mw[rises[0] : rises[-1]].mean() / level_mw))
    duties = lengths / periods
    constant = bool(np.all(np.abs(duties - duties.mean()) <= _CONSTANT_WITHIN * duties.mean() + 2 / periods))
    return Bursts(
        duty_cycle, len(periods), constant, float(lengths.min()) * step_s, float(periods.mean()) * step_s, longest_gap_s
    )
