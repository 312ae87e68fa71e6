"""What a diode power sensor makes of a waveform."""

import math
import random
from dataclasses import dataclass

from rfauto.files.profile_models import Input
from rfauto.sim.rf import Waveform, milliwatts, sensor_response_db

ZERO_S = 1.0
_NOISE_DB = 0.004


@dataclass(frozen=True)
class Sensor:
    limits: Input
    chance: random.Random

    def overloaded(self, waveform: Waveform | None) -> bool:
        sees_envelope = self.limits.video_bandwidth_mhz is not None
        return bool(waveform and (waveform.peak_dbm if sees_envelope else waveform.average_dbm) > self.limits.max_dbm)

    def triggers(self, waveform: Waveform | None, level_dbm: float) -> bool:
        """It takes an edge, so a continuous signal never does."""
        floor_dbm = max(level_dbm, self.limits.min_trigger_dbm or 0.0)
        return bool(waveform and waveform.timing and waveform.average_dbm > floor_dbm)

    def average_mw(self, waveform: Waveform | None, share_on: float, told_mhz: float) -> float:
        """It can be zero or less: the noise is as likely below the zero as above."""
        noise_mw = self.chance.gauss(0, milliwatts(self.limits.min_dbm - 20))
        return noise_mw + (self._seen_mw(waveform, waveform.average_dbm, told_mhz) * share_on if waveform else 0.0)

    def peak_mw(self, waveform: Waveform | None, share_on: float, told_mhz: float, video_mhz: float) -> float:
        noise_mw = milliwatts(self.limits.min_dbm - 10)
        if not waveform or not share_on:
            return noise_mw
        followed = min(1.0, math.sqrt(video_mhz / waveform.bandwidth_mhz))
        return noise_mw + self._seen_mw(waveform, waveform.average_dbm + waveform.crest_db * followed, told_mhz)

    def _seen_mw(self, waveform: Waveform, level_dbm: float, told_mhz: float) -> float:
        compression_db = 0.7 * max(0.0, level_dbm - self.limits.max_dbm)
        uncorrected_db = sensor_response_db(waveform.frequency_mhz) - sensor_response_db(told_mhz)
        return milliwatts(level_dbm - compression_db + uncorrected_db + self.chance.gauss(0, _NOISE_DB))
