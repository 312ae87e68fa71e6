"""A Keysight power meter or USB sensor."""

import math
import re
from dataclasses import dataclass
from typing import Any, ClassVar

from rfauto.files.profile_models import MeterProfile
from rfauto.sim.rf import Waveform, World
from rfauto.sim.scpi import Handler, ScpiDevice, ScpiError, Setting, Suffixes, choice, conflict, number, on_off
from rfauto.sim.sensor import ZERO_S, Sensor

_VIDEO_SHARE = {"LOW": 1 / 6, "MED": 0.5, "HIGH": 1.0, "OFF": 1.0}
_AVERAGE_READING_S, _ACQUISITION_S = 0.04, 0.005
_NEEDS_PEAK_SENSOR = {"video", "gate_offset", "gate", "level", "slope", "hysteresis", "delay", "auto_level", "detector"}
_PER_BLOCK = {"unit", "feed", "input", "display_offset", "display_offset_on"}
_LOG_ERROR = 9.91e37


def _feed(text: str) -> str:
    if found := re.fullmatch(r"""["']POW(?:ER)?:(AVER|PEAK)\w*(?: ON SWEEP([1-4]))?["']""", text.upper()):
        return found[1] + (found[2] or "1")
    raise ScpiError(-224, "Illegal parameter value")


def _input(text: str) -> int:
    if found := re.fullmatch(r"""["']\(SENS(?:E)?([12])\)["']""", text.upper()):
        return int(found[1])
    raise ScpiError(-224, "Illegal parameter value")


@dataclass(frozen=True)
class _Acquisition:
    waveform: Waveform | None
    starts_s: list[float] | None  # of each capture, from the start of a burst. None: average mode


class KeysightMeter(ScpiDevice):
    SETTINGS: ClassVar = {
        "frequency": Setting("[SENSe#]:FREQuency[:CW]", 50e6, number(1e3, 1e12)),
        "offset": Setting("[SENSe#]:CORRection:GAIN2", 0.0, number(-100, 100), (("offset_on", True),)),
        "offset_on": Setting("[SENSe#]:CORRection:GAIN2:STATe", False, on_off),
        "table_on": Setting("[SENSe#]:CORRection:CSET2:STATe", False, on_off),
        "duty": Setting("[SENSe#]:CORRection:DCYCle", 1.0, number(0.001, 99.999), (("duty_on", True),)),
        "duty_on": Setting("[SENSe#]:CORRection:DCYCle:STATe", False, on_off),
        "count": Setting("[SENSe#]:AVERage:COUNt", 4.0, number(1, 1024)),
        "auto_count": Setting("[SENSe#]:AVERage:COUNt:AUTO", True, on_off),
        "averaging": Setting("[SENSe#]:AVERage[:STATe]", True, on_off),
        "detector": Setting("[SENSe#]:DETector:FUNCtion", "NORM", choice("NORMal", "AVERage")),
        "video": Setting("[SENSe#]:BANDwidth|BWIDth:VIDeo", "OFF", choice("OFF", "LOW", "MEDium", "HIGH")),
        "gate_offset": Setting("[SENSe#]:SWEep#:OFFSet:TIME", 0.0, number(-1, 1)),
        "gate": Setting("[SENSe#]:SWEep#:TIME", 100e-6, number(1e-8, 1)),
        "source": Setting("TRIGger#:SOURce", "IMM", choice("IMMediate", "INTernal#", "EXTernal", "BUS", "HOLD")),
        "settle": Setting("TRIGger#:DELay:AUTO", True, on_off),
        "delay": Setting("TRIGger[:SEQuence]:DELay", 0.0, number(-1, 1)),
        "level": Setting("TRIGger[:SEQuence]:LEVel", 0.0, number(-40, 20), (("auto_level", False),)),
        "auto_level": Setting("TRIGger[:SEQuence]:LEVel:AUTO", True, on_off),
        "slope": Setting("TRIGger[:SEQuence]:SLOPe", "POS", choice("POSitive", "NEGative")),
        "hysteresis": Setting("TRIGger[:SEQuence]:HYSTeresis", 0.0, number(0, 3)),
        "continuous": Setting("INITiate#:CONTinuous", False, on_off),
        "unit": Setting("UNIT#:POWer", "DBM", choice("DBM", "W")),
        "feed": Setting("CALCulate#:FEED#", "AVER1", _feed),
        "input": Setting("CALCulate#:MATH[:EXPRession]", 0, _input),
        "display_offset": Setting("CALCulate#:GAIN", 0.0, number(-100, 100), (("display_offset_on", True),)),
        "display_offset_on": Setting("CALCulate#:GAIN:STATe", False, on_off),
        "format": Setting("FORMat[:READings][:DATA]", "ASC", choice("ASCii")),
    }

    def __init__(self, identity: str, world: World, profile: MeterProfile, sensor_name: str, sensor: Sensor) -> None:
        super().__init__(identity, world)
        self.cabled_channel = 1
        self._profile, self._sensor_name, self._sensor = profile, sensor_name, sensor
        self._can_gate = sensor.limits.min_trigger_dbm is not None and not profile.average_only
        self._results: dict[int, _Acquisition] = {}
        self._armed_channel = 1
        # As the last user left it.
        for name, value in {
            "offset": 10.0,
            "offset_on": True,
            "table_on": True,
            "unit": "W",
            "continuous": True,
        }.items():
            self.put(name, value)

    def commands(self) -> dict[str, Handler]:
        return {
            "INITiate#[:IMMediate]": self._initiate,
            "FETCh#?": self._fetch,
            "READ#?": self._read,
            "CALibration#:ZERO:AUTO": self._zero,
            "SERVice:SENSor#:TYPE?": lambda *_: self._sensor_name,
        }

    def reset(self) -> None:
        kept = {key: value for key, value in self.values.items() if key[0] == "table_on"}
        super().reset()
        self.values |= kept
        self._results.clear()

    def changed(self, name: str, suffixes: Suffixes, value: Any) -> None:
        if suffixes and suffixes[0] > (4 if name in _PER_BLOCK else self._profile.channels):
            raise ScpiError(-114, "Header suffix out of range")
        if not self._can_gate and (name in _NEEDS_PEAK_SENSOR or (name == "feed" and value.startswith("PEAK"))):
            raise ScpiError(-241, "Hardware missing")
        if name == "source" and value == "INT" and not self._gates(suffixes[0]):
            raise conflict()
        if "SENSe" in self.SETTINGS[name].pattern:
            self._results.clear()

    def retry_trigger(self) -> None:
        channel = self._armed_channel
        waveform = self.world.at_instrument() if channel == self.cabled_channel else None
        count, source = int(self.get("count", channel)), self.get("source", channel)
        timing, capture_s = waveform and waveform.timing, self.get("gate", channel) + _ACQUISITION_S
        level_dbm = -200 if self.get("auto_level") else self.get("level")
        if source == "IMM" and not self._gates(channel):
            self._results[channel], busy_s = _Acquisition(waveform, None), count * _AVERAGE_READING_S
        elif source == "IMM":
            starts_s = [self._sensor.chance.uniform(0, timing.period_s if timing else 0) for _ in range(count)]
            self._results[channel], busy_s = _Acquisition(waveform, starts_s), count * capture_s
        elif source == "INT" and timing and self._sensor.triggers(waveform, level_dbm):
            start_s = self.get("delay") + (timing.bursts_s[0][0] if self.get("slope") == "NEG" else 0.0)
            self._results[channel] = _Acquisition(waveform, [start_s])
            busy_s = count * timing.period_s * math.ceil(capture_s / timing.period_s)
        else:
            return
        self.done_at = self.world.clock.begin(busy_s)

    def _gates(self, channel: int) -> bool:
        return self._can_gate and self.get("detector", channel) == "NORM"

    def _initiate(self, suffixes: Suffixes, _: str) -> None:
        if self.get("continuous", suffixes[0]) or self.done_at is None:
            raise ScpiError(-213, "Init ignored")
        self._armed_channel, self.done_at = suffixes[0], None
        self._results.pop(suffixes[0], None)
        self.retry_trigger()

    def _channel_of(self, block: int) -> int:
        return int(self.get("input", block)) or (2 if block % 2 == 0 and self._profile.channels > 1 else 1)

    def _read(self, suffixes: Suffixes, _: str) -> str | None:
        channel = self._channel_of(suffixes[0])
        if self.get("source", channel) in ("BUS", "HOLD"):
            raise ScpiError(-214, "Trigger deadlock")
        self.done_at = 0.0
        self._initiate((channel,), "")
        return self._fetch(suffixes, "")

    def _fetch(self, suffixes: Suffixes, _: str) -> str | None:
        block, channel = suffixes[0], self._channel_of(suffixes[0])
        if not self.finish():
            return None
        if channel not in self._results:
            raise ScpiError(-230, "Data corrupt or stale")
        if self._sensor.overloaded(self._results[channel].waveform):
            self.queue(ScpiError(-231, "Data questionable;Input Overload"))
        power_mw = self._power_mw(self._results[channel], channel, self.get("feed", block))
        offset_db = self.get("offset", channel) * self.get("offset_on", channel) + 0.7 * self.get("table_on", channel)
        offset_db += self.get("display_offset", block) * self.get("display_offset_on", block)
        power_mw *= 10 ** (offset_db / 10) * (100 / self.get("duty", channel) if self.get("duty_on", channel) else 1)
        if self.get("unit", block) == "DBM" and power_mw <= 0:
            self.queue(ScpiError(-231, "Data questionable;Upper window log error"))
        value = (
            power_mw / 1000
            if self.get("unit", block) == "W"
            else 10 * math.log10(power_mw)
            if power_mw > 0
            else _LOG_ERROR
        )
        mantissa, exponent = f"{value:+.8E}".split("E")
        return f"{mantissa}E{int(exponent):+04d}"

    def _power_mw(self, acquisition: _Acquisition, channel: int, feed: str) -> float:
        waveform, told_mhz = acquisition.waveform, self.get("frequency", channel) / 1e6
        share_on = waveform.duty_cycle if waveform else 0.0
        if waveform and acquisition.starts_s:
            offset_s, gate_s = self.get("gate_offset", channel, int(feed[4])), self.get("gate", channel, int(feed[4]))
            shares = [waveform.share_on(start_s + offset_s, gate_s) for start_s in acquisition.starts_s]
            share_on = sum(shares) / len(shares)
        if feed.startswith("AVER") or acquisition.starts_s is None:
            return self._sensor.average_mw(waveform, share_on, told_mhz)
        video_mhz = (self._sensor.limits.video_bandwidth_mhz or 0.1) * _VIDEO_SHARE[self.get("video", channel)]
        return self._sensor.peak_mw(waveform, share_on, told_mhz, video_mhz)

    def _zero(self, suffixes: Suffixes, argument: str) -> None:
        choice("ONCE")(argument)
        self.done_at = self.world.clock.begin(ZERO_S)
        if suffixes[0] == self.cabled_channel and self.world.at_instrument():
            self.queue(ScpiError(-231, "Data questionable;ZERO ERROR"))
