"""Keysight power meters and USB sensors."""

from rfauto.drivers.power_meter import NO_POWER_DBM, Gate, Levels
from rfauto.drivers.scpi import NOT_A_NUMBER_FROM, Scpi
from rfauto.errors import BenchError
from rfauto.files.profile_models import Input

_AVERAGE_MODE_READINGS = 16
_SECONDS_PER_READING = 0.05
_GATE_DELAY_S = 5e-6  # past the rising edge


class KeysightMeter:
    finds_burst_end = False

    def __init__(self, scpi: Scpi, sensor: Input, channel: int, channels: int, *, has_detector_modes: bool) -> None:
        self.sensor, self._scpi = sensor, scpi
        self._suffix = "" if channel == 1 else str(channel)
        self._sense, self._trigger = f"SENS{self._suffix}", f"TRIG{self._suffix}"
        self._gated = sensor.min_trigger_dbm is not None

        scpi.reset()
        scpi.set(f"INIT{self._suffix}:CONT", "OFF")
        scpi.set("FORM", "ASC")
        scpi.set(f"{self._sense}:CORR:GAIN2:STAT", "OFF")
        if has_detector_modes:
            scpi.set(f"{self._sense}:DET:FUNC", "NORM" if self._gated else "AVER")
        # The suffix of CALC, UNIT and FETC is a result block, not a sensor.
        for block, feed in enumerate(("AVER", "PEAK") if self._gated else ("AVER",), 1):
            if channels > 1:
                scpi.set(f"CALC{block}:MATH:EXPR", f'"(SENS{channel})"')
            if self._gated:
                scpi.set(f"CALC{block}:FEED1", f'"POW:{feed} ON SWEEP1"')
            scpi.set(f"CALC{block}:GAIN:STAT", "OFF")
            scpi.set(f"UNIT{block}:POW", "DBM")
        if self._gated:
            scpi.set(f"{self._sense}:BAND:VID", "HIGH")
        else:
            scpi.set(f"{self._trigger}:DEL:AUTO", "ON")
        # A frequency-dependent offset table outlives *RST.
        scpi.send_where_supported(f"{self._sense}:CORR:CSET2:STAT OFF", f"{self._sense}:CORR:DCYC:STAT OFF")

    def zero(self) -> None:
        self._scpi.zero(f"CAL{self._suffix}:ZERO:AUTO ONCE")

    def read_free_running(self, frequency_mhz: float, window_s: float, *, with_peak: bool) -> Levels:
        scpi = self._scpi
        readings = 1 if self._gated else min(1024, round(_AVERAGE_MODE_READINGS * max(1, window_s / 0.1)))
        scpi.set(f"{self._sense}:FREQ", round(frequency_mhz * 1e6))
        scpi.set(f"{self._trigger}:SOUR", "IMM")
        scpi.set(f"{self._sense}:AVER:COUN", readings)
        if self._gated:
            scpi.set(f"{self._sense}:SWE1:TIME", window_s)
        scpi.link.write(f"INIT{self._suffix}")
        average_dbm, *peak_dbm = self._fetch(2 if with_peak else 1, 2 * readings * _SECONDS_PER_READING + window_s)
        return Levels(average_dbm, peak_dbm[0] if peak_dbm else None)

    def read_burst(self, trigger_dbm: float, gate: Gate | None, bursts: int, wait_s: float) -> float | None:
        assert gate is not None
        scpi = self._scpi
        scpi.set(f"{self._trigger}:SOUR", f"INT{self._suffix}")
        scpi.set("TRIG:LEV:AUTO", "OFF")
        scpi.set("TRIG:LEV", trigger_dbm)
        scpi.set("TRIG:SLOP", "POS")
        scpi.set("TRIG:HYST", 3)
        scpi.set("TRIG:DEL", 0)
        scpi.set(f"{self._sense}:SWE1:OFFS:TIME", _GATE_DELAY_S + gate.start_s)
        scpi.set(f"{self._sense}:SWE1:TIME", gate.length_s)
        scpi.set(f"{self._sense}:AVER:COUN", bursts)
        scpi.link.write(f"INIT{self._suffix}")
        if not scpi.completes_within(wait_s, (gate, bursts)):
            scpi.abort(f"ABOR{self._suffix}")
            return None
        return self._fetch(1, 0.0)[0]

    def _fetch(self, blocks: int, busy_s: float) -> list[float]:
        readings_dbm = [self._scpi.number(f"FETC{block}?", busy_s) for block in range(1, blocks + 1)]
        errors = self._scpi.errors()
        self._scpi.raise_errors([error for error in errors if "log error" not in error.lower()])
        if errors:  # no logarithm: the power was zero or below
            return [dbm if abs(dbm) < -NO_POWER_DBM else NO_POWER_DBM for dbm in readings_dbm]
        if any(abs(dbm) >= NOT_A_NUMBER_FROM for dbm in readings_dbm):
            raise BenchError(f'"{self._scpi.name}" has no valid reading. Check its sensor, and the level at it.')
        return [max(dbm, NO_POWER_DBM) for dbm in readings_dbm]
