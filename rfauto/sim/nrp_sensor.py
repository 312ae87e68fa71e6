"""A Rohde & Schwarz NRP sensor."""

import math
from typing import ClassVar

from rfauto.sim.rf import World
from rfauto.sim.scpi import Handler, ScpiDevice, ScpiError, Setting, Suffixes, choice, number, on_off
from rfauto.sim.sensor import ZERO_S, Sensor

_SLOW_VIDEO_MHZ = 0.1
_NO_RESULT = "9.91E+37"


class NrpSensor(ScpiDevice):
    SETTINGS: ClassVar = {
        "frequency": Setting("[SENSe]:FREQuency", 50e6, number(0, 110e9)),
        "function": Setting("[SENSe]:FUNCtion", "POW:AVG", choice("POWer:AVG", "POWer:BURSt:AVG")),
        "feed": Setting("CALCulate:FEED", "POW:AVER", choice("POWer:AVERage", "POWer:PEAK")),
        "unit": Setting("UNIT:POWer", "W", choice("DBM", "W")),
        "offset": Setting("[SENSe]:CORRection:OFFSet", 0.0, number(-200, 200)),
        "offset_on": Setting("[SENSe]:CORRection:OFFSet:STATe", False, on_off),
        "count": Setting("[SENSe]:AVERage:COUNt", 4.0, number(1, 65536)),
        "auto_count": Setting("[SENSe]:AVERage:COUNt:AUTO", True, on_off),
        "averaging": Setting("[SENSe]:AVERage[:STATe]", True, on_off),
        "filter": Setting("[SENSe]:AVERage:TCONtrol", "REP", choice("REPeat", "MOVing")),
        "aperture": Setting("[SENSe][:POWer][:AVG]:APERture", 0.02, number(8e-6, 2)),
        "dropout": Setting("[SENSe][:POWer]:BURSt:DTOLerance", 1e-6, number(0, 0.3)),
        "exclude_start": Setting("[SENSe]:TIMing:EXCLude:STARt", 0.0, number(0, 1)),
        "exclude_stop": Setting("[SENSe]:TIMing:EXCLude:STOP", 0.0, number(0, 1)),
        "source": Setting("TRIGger:SOURce", "IMM", choice("IMMediate", "INTernal", "BUS", "HOLD", "EXTernal")),
        "level": Setting("TRIGger:LEVel", 1e-6, number(-100, 100)),
        "level_unit": Setting("TRIGger:LEVel:UNIT", "W", choice("DBM", "W")),
        "auto_trigger": Setting("TRIGger:ATRigger[:STATe]", False, on_off),
        "continuous": Setting("INITiate:CONTinuous", False, on_off),
    }

    def __init__(self, identity: str, world: World, sensor: Sensor) -> None:
        super().__init__(identity, world)
        self._sensor = sensor
        self._result_mw: float | None = None
        self._overloaded = self.needs_zero = False
        for name, value in {"offset": 10.0, "offset_on": True, "unit": "DBM"}.items():  # as the last user left it
            self.put(name, value)

    def commands(self) -> dict[str, Handler]:
        return {
            "INITiate[:IMMediate]": self._initiate,
            "FETCh[:BURSt]?": self._fetch,
            "CALibration:ZERO:AUTO": self._zero,
            "STATus:DEVice:CONDition?": lambda *_: "0",
            "STATus:QUEStionable:CONDition?": lambda *_: "8" if self._overloaded or self.needs_zero else "0",
            "STATus:QUEStionable:POWer:CONDition?": lambda *_: str(self._overloaded << 1 | self.needs_zero << 5),
        }

    def changed(self, name: str, suffixes: Suffixes, value: object) -> None:
        low, high = (-40, 23) if self.get("level_unit") == "DBM" else (1e-7, 0.2)
        if name == "level":
            number(low, high)(str(value))

    def retry_trigger(self) -> None:
        waveform, sensor = self.world.at_instrument(), self._sensor
        timing, level = waveform and waveform.timing, self.get("level")
        level_dbm = level if self.get("level_unit") == "DBM" else 10 * math.log10(level * 1000)
        if self.get("function") == "POW:AVG" and self.get("source") == "IMM":
            # It smooths the ends of its window, so a few periods are enough.
            window_s, period_s = self.get("aperture"), timing.period_s if timing else 0.0
            share_on = waveform.duty_cycle if waveform else 0.0
            if waveform and window_s < 3 * period_s:
                share_on = waveform.share_on(sensor.chance.uniform(0, period_s), window_s)
        elif timing and sensor.triggers(waveform, level_dbm) and timing.bursts_s[0][1] > self.get("dropout"):
            window_s, share_on = timing.period_s, 1.0
        else:
            return
        told_mhz, video_mhz = self.get("frequency") / 1e6, sensor.limits.video_bandwidth_mhz or _SLOW_VIDEO_MHZ
        if self.get("feed") == "POW:PEAK":
            self._result_mw = sensor.peak_mw(waveform, share_on, told_mhz, video_mhz)
        else:
            self._result_mw = sensor.average_mw(waveform, share_on, told_mhz)
        self._overloaded = sensor.overloaded(waveform)
        self.done_at = self.world.clock.begin(2 * self.get("count") * window_s)

    def _initiate(self, *_: object) -> None:
        if self.done_at is None:
            raise ScpiError(-213, "Init ignored")
        self.done_at = None
        self.retry_trigger()

    def _fetch(self, *_: object) -> str:
        """The last valid result, however old."""
        if self._result_mw is None:
            return _NO_RESULT
        power_mw = self._result_mw * 10 ** (self.get("offset") * self.get("offset_on") / 10)
        if self.get("unit") == "W":
            return f"{power_mw / 1000:.6E}"
        return f"{10 * math.log10(power_mw):.6E}" if power_mw > 0 else _NO_RESULT

    def _zero(self, _: Suffixes, argument: str) -> None:
        choice("ONCE")(argument)
        self.done_at, self.needs_zero = self.world.clock.begin(ZERO_S), False
        if self.world.at_instrument():
            self.queue(ScpiError(-231, "Data questionable; ZERO ERROR"))
