"""What a swept analyzer makes of a waveform, under its present settings."""

from dataclasses import dataclass

import numpy as np

from rfauto.sim.rf import Floats, Waveform, milliwatts

_NOISE_DBM_HZ = -155.0
_LOG_AVERAGE_LOW_DB = 2.5
_SLICE_CREST_DB = 2.0  # a slice of a spectrum is more like noise than the whole signal is
_MOST_SIMULATED_SWEEPS = 200
MIXER_OVERLOAD_DBM = 0.0


@dataclass(frozen=True, kw_only=True)
class SweepSettings:
    centre_mhz: float
    span_mhz: float
    noise_bandwidth_mhz: float
    vbw_mhz: float
    points: int
    time_s: float
    detector: str  # power, log, peak or sample
    combine: str  # none, power, log or max
    count: int
    attenuation_db: float


def sweep_dbm(waveform: Waveform | None, settings: SweepSettings, chance: np.random.Generator) -> Floats:
    """Each point dwells on its own stretch of time, and each sweep starts anywhere in the train of bursts."""
    sweeps = 1 if settings.combine == "none" else min(settings.count, _MOST_SIMULATED_SWEEPS)
    noise_mw = milliwatts(_NOISE_DBM_HZ + settings.attenuation_db) * settings.noise_bandwidth_mhz * 1e6
    power_mw = np.full((1, settings.points), noise_mw * (8 if settings.detector == "peak" else 1))
    if waveform:
        power_mw = power_mw + _signal_mw(waveform, settings) * _shares_on(waveform, settings, sweeps, chance)
    if settings.combine == "log":
        levels_dbm = np.mean(10 * np.log10(power_mw), axis=0)
    else:
        levels_dbm = 10 * np.log10(power_mw.max(axis=0) if settings.combine == "max" else power_mw.mean(axis=0))
    noisy: Floats = levels_dbm + chance.normal(0, 0.01, settings.points)
    return noisy


def _signal_mw(waveform: Waveform, settings: SweepSettings) -> Floats:
    centres_mhz = settings.centre_mhz + np.linspace(-0.5, 0.5, settings.points) * settings.span_mhz
    passed = waveform.share_through(centres_mhz, settings.noise_bandwidth_mhz)
    sliced = 1 - float(waveform.share_through(np.array([waveform.frequency_mhz]), settings.noise_bandwidth_mhz)[0])
    level_dbm = waveform.average_dbm - 0.7 * max(0.0, waveform.peak_dbm - settings.attenuation_db - MIXER_OVERLOAD_DBM)
    if settings.detector == "peak":
        followed = min(1.0, settings.vbw_mhz / min(settings.noise_bandwidth_mhz, waveform.bandwidth_mhz))
        level_dbm += (waveform.crest_db + _SLICE_CREST_DB * sliced) * followed
    elif settings.detector == "log" or (settings.detector, settings.combine) == ("sample", "log"):
        level_dbm -= _LOG_AVERAGE_LOW_DB * (1.0 if waveform.flat else sliced)
    return milliwatts(level_dbm) * passed


def _shares_on(waveform: Waveform, settings: SweepSettings, sweeps: int, chance: np.random.Generator) -> Floats:
    if waveform.timing is None:
        return np.ones((1, 1))
    dwell_s = settings.time_s / (settings.points - 1)
    moments_s = chance.uniform(0, waveform.timing.period_s, (sweeps, 1)) + np.arange(settings.points + 1) * dwell_s
    shares = np.clip(np.diff(waveform.timing.on_time_s(moments_s)) / dwell_s, 0, 1)
    if settings.detector == "peak":
        return (shares > 1e-6).astype(np.float64)
    return (shares > chance.random(shares.shape)).astype(np.float64) if settings.detector == "sample" else shares
