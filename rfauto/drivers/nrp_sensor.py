"""Rohde & Schwarz NRP sensors, addressed directly."""

from rfauto.drivers.power_meter import NO_POWER_DBM, Gate, Levels
from rfauto.drivers.scpi import NOT_A_NUMBER_FROM, Scpi
from rfauto.errors import BenchError, OverloadError
from rfauto.exposure.units import to_db
from rfauto.files.profile_models import Input

_DROPOUT_S = 5e-6  # longer than a null of the modulation, shorter than any gap between packets
_EDGE_S = 5e-6
_POWER_QUESTIONABLE, _PLEASE_ZERO = 1 << 3, 1 << 5
_DEVICE_FAULTS = {
    1: "cannot measure",
    2: "doubts its results",
    4: "has a critical fault",
    7: "is locked by an NRP-Z program",
}


class NrpSensor:
    finds_burst_end = True

    def __init__(self, scpi: Scpi, sensor: Input) -> None:
        self.sensor, self._scpi = sensor, scpi
        condition = int(scpi.number("STAT:DEV:COND?"))
        if faults := [text for bit, text in _DEVICE_FAULTS.items() if condition >> bit & 1]:
            raise BenchError(f'"{scpi.name}" {" and ".join(faults)}. Close other programs, and replug it.')
        scpi.reset()
        scpi.set("INIT:CONT", "OFF")
        scpi.set("UNIT:POW", "W")  # noise can be negative, which dBm cannot say
        scpi.set("SENS:CORR:OFFS:STAT", "OFF")
        scpi.set("SENS:AVER:COUN:AUTO", "OFF")
        scpi.set("SENS:AVER:TCON", "REP")
        scpi.set("SENS:AVER:STAT", "ON")
        scpi.set("TRIG:SOUR", "IMM")  # burst mode triggers on the signal whatever this says
        scpi.set("TRIG:LEV:UNIT", "DBM")
        scpi.set("TRIG:ATR:STAT", "OFF")
        scpi.raise_errors(scpi.errors())

    def zero(self) -> None:
        self._scpi.zero("CAL:ZERO:AUTO ONCE")

    def read_free_running(self, frequency_mhz: float, window_s: float, *, with_peak: bool) -> Levels:
        scpi = self._scpi
        scpi.set("SENS:FREQ", round(frequency_mhz * 1e6))
        scpi.set("SENS:FUNC", '"POW:AVG"')
        scpi.set("SENS:POW:AVG:APER", window_s)
        scpi.set("SENS:AVER:COUN", 1)
        average_dbm = self._acquire("AVER", window_s)
        return Levels(average_dbm, self._acquire("PEAK", window_s) if with_peak else None)

    def read_burst(self, trigger_dbm: float, gate: Gate | None, bursts: int, wait_s: float) -> float | None:
        scpi = self._scpi
        scpi.set("SENS:FUNC", '"POW:BURS:AVG"')
        scpi.set("CALC:FEED", '"POW:AVER"')
        scpi.set("TRIG:LEV", trigger_dbm)
        scpi.set("SENS:POW:BURS:DTOL", _DROPOUT_S)
        scpi.set("SENS:TIM:EXCL:STAR", _EDGE_S)
        scpi.set("SENS:TIM:EXCL:STOP", _EDGE_S)
        scpi.set("SENS:AVER:COUN", bursts)
        scpi.link.write("INIT:IMM")
        if not scpi.completes_within(2 * wait_s, bursts):  # the chopper takes every burst twice
            scpi.abort()
            return None
        return self._fetch_dbm()

    def _acquire(self, feed: str, window_s: float) -> float:
        self._scpi.set("CALC:FEED", f'"POW:{feed}"')
        self._scpi.link.write("INIT:IMM")
        self._scpi.wait_for_reply(3 * window_s)  # FETC? alone could give the result before
        if (power_dbm := self._fetch_dbm()) is None:
            raise BenchError(f'"{self._scpi.name}" has no valid reading. Check the level at it, and replug it.')
        return power_dbm

    def _asks_for_zero(self) -> bool:
        try:
            return bool(int(self._scpi.number("STAT:QUES:POW:COND?")) & _PLEASE_ZERO)
        except BenchError:  # then it has to count as an overload, which is not tried again
            return False

    def _fetch_dbm(self) -> float | None:
        scpi = self._scpi
        power_w = scpi.number("FETC?")
        questionable = int(scpi.number("STAT:QUES:COND?")) & _POWER_QUESTIONABLE
        scpi.raise_errors(scpi.errors())
        if questionable and self._asks_for_zero():
            scpi.raise_errors(["please zero"])
        if questionable:
            raise OverloadError(f'"{scpi.name}" is overloaded. Add attenuation, and put it in the bench file.')
        if abs(power_w) >= NOT_A_NUMBER_FROM:
            return None
        return max(to_db(power_w * 1000), NO_POWER_DBM) if power_w > 0 else NO_POWER_DBM
