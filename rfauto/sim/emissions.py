"""What a simulated radio really emits: what a device file says, else just what the sequence expects."""

from functools import cache
from pathlib import Path

from rfauto.files.document import Dbm, Format, Section, Text, load
from rfauto.files.rows import Point
from rfauto.files.shipped import shipped_folder
from rfauto.files.text import Inputs
from rfauto.sim.rf import Emission, Timing, Waveform, shape_of

_USUAL_BURST_S = 2e-3


class Emits(Section):
    radio: Text
    mode: Text
    power_setting: float | None = None
    chain: int | None = None
    average_dbm: dict[float, Dbm] = {}
    peak_dbm: dict[float, Dbm] = {}


class DeviceFile(Section):
    format: Format
    device: Text
    emits: list[Emits]


def load_device(path: Path) -> DeviceFile:
    return load(DeviceFile, Inputs().read(path), path)


@cache
def shipped_devices() -> dict[str, DeviceFile]:
    devices = map(load_device, sorted((shipped_folder("config") / "devices").glob("*.yaml")))
    return {device.device: device for device in devices}


class Truth:
    """One radio's."""

    def __init__(self, points: list[Point], emits: list[Emits], setting_in_dbm: bool) -> None:
        self._emits, self._setting_in_dbm = emits, setting_in_dbm
        self._any = points[0]
        self._points: dict[tuple[str, float], dict[float | None, Point]] = {}
        for point in points:
            sent = point.transmission
            self._points.setdefault((sent.mode, sent.frequency_mhz), {}).setdefault(sent.power_setting, point)

    def waveform(self, emission: Emission, chain: int) -> Waveform:
        by_setting = self._points.get((emission.mode, emission.frequency_mhz), {})
        point = by_setting.get(emission.power_setting) or next(iter(by_setting.values()), None)
        bandwidth_mhz, crest_db, flat = shape_of(emission.mode, (point or self._any).bandwidth_mhz)
        timing, duty_cycle = emission.timing, point and point.test_duty_cycle
        if duty_cycle:  # the sequence knows its device better than a stock firmware does
            burst_s = timing.bursts_s[0][0] if timing else _USUAL_BURST_S
            timing = Timing.every(burst_s / duty_cycle, burst_s) if duty_cycle < 1 else None
        average_dbm = self._average_dbm(emission, chain, point, crest_db)
        return Waveform(emission.mode, emission.frequency_mhz, average_dbm, crest_db, bandwidth_mhz, flat, timing)

    def _average_dbm(self, emission: Emission, chain: int, point: Point | None, crest_db: float) -> float:
        setting, frequency_mhz = emission.power_setting, emission.frequency_mhz
        for emits in self._emits:
            if (emits.mode, emits.power_setting) == (emission.mode, setting) and emits.chain in (None, chain):
                if frequency_mhz in emits.average_dbm:
                    return emits.average_dbm[frequency_mhz]
                if frequency_mhz in emits.peak_dbm:
                    return emits.peak_dbm[frequency_mhz] - crest_db
        point = point or self._any
        asked = point.transmission.power_setting
        differs = self._setting_in_dbm and setting is not None and asked is not None
        return point.expected_dbm + ((setting or 0.0) - (asked or 0.0) if differs else 0.0)
