"""Keysight X-series and Rohde & Schwarz analyzers."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from rfauto.files.profile_models import AnalyzerProfile
from rfauto.sim.rf import Floats, World
from rfauto.sim.scpi import Handler, ScpiDevice, ScpiError, Setting, Suffixes, choice, number, on_off
from rfauto.sim.sweep import MIXER_OVERLOAD_DBM, SweepSettings, sweep_dbm

_RETRACE_S = 0.002
_BYTES_PER_S = 10e6


def _format(text: str) -> str:
    kind, _, width = text.replace(" ", "").partition(",")
    return "ASC" if choice("ASCii", "REAL")(kind) == "ASC" else f"REAL,{'64' if width == '64' else '32'}"


_SHARED = {
    "centre": Setting("[SENSe]:FREQuency:CENTer", 1e9, number(0, 1e11)),
    "span": Setting("[SENSe]:FREQuency:SPAN", 2e9, number(0, 1e11)),
    "rbw": Setting("[SENSe]:BANDwidth|BWIDth[:RESolution]", 3e6, number(1, 1e8)),
    "vbw": Setting("[SENSe]:BANDwidth|BWIDth:VIDeo", 3e6, number(1, 5e7)),
    "time": Setting("[SENSe]:SWEep:TIME", 0.01, number(1e-6, 4000)),
    "reference": Setting("DISPlay[:WINDow#]:TRACe#:Y[:SCALe]:RLEVel", 0.0, number(-170, 30)),
    "offset": Setting("DISPlay[:WINDow#]:TRACe#:Y[:SCALe]:RLEVel:OFFSet", 0.0, number(-200, 200)),
    "continuous": Setting("INITiate:CONTinuous", True, on_off),
    "source": Setting("TRIGger[:SEQuence]:SOURce", "IMM", choice("IMMediate")),
    "format": Setting("FORMat[:TRACe][:DATA]", "ASC", _format),
}


class _Analyzer(ScpiDevice):
    def __init__(self, identity: str, world: World, profile: AnalyzerProfile, seed: int) -> None:
        super().__init__(identity, world)
        self.frozen = False  # keeps its trace through new sweeps, so that several clients can be compared
        self._profile, self._chance = profile, np.random.default_rng(seed)
        self._trace: Floats | None = None
        self._peak_dbm = -200.0
        self.put("offset", 10.0)  # as the last user left it

    @abstractmethod
    def _detection(self) -> tuple[str, str]:
        """The detector, and how sweeps are combined."""

    @abstractmethod
    def _little_endian(self) -> bool: ...

    def _correction_db(self) -> float:
        return float(self.get("offset"))

    def commands(self) -> dict[str, Handler]:
        return {
            "INITiate[:IMMediate]": self._sweep,
            "TRACe#[:DATA]?": lambda *_: self._numbers(self._levels_dbm()),
            "[SENSe]:FREQuency:STARt?": lambda *_: f"{self._frequencies_hz()[0]:.12g}",
            "[SENSe]:FREQuency:STOP?": lambda *_: f"{self._frequencies_hz()[-1]:.12g}",
        }

    def changed(self, name: str, suffixes: Suffixes, value: Any) -> None:
        profile = self._profile
        highest = {"centre": profile.input.to_mhz * 1e6, "rbw": profile.max_rbw_mhz * 1e6}
        if name in (highest := highest | {"attenuation": profile.max_attenuation_db}) and value > highest[name]:
            raise ScpiError(-222, "Data out of range")
        if name == "points" and not self.frozen:
            self._trace = None

    def _frequencies_hz(self) -> Floats:
        hertz: Floats = self.get("centre") + np.linspace(-0.5, 0.5, int(self.get("points"))) * self.get("span")
        return hertz

    def _sweep(self, *_: object) -> None:
        detector, combine = self._detection()
        settings = SweepSettings(
            centre_mhz=self.get("centre") / 1e6,
            span_mhz=self.get("span") / 1e6,
            noise_bandwidth_mhz=self.get("rbw") / 1e6 * self._profile.noise_bandwidth_ratio,
            vbw_mhz=self.get("vbw") / 1e6,
            points=int(self.get("points")),
            time_s=self.get("time"),
            detector=detector,
            combine=combine,
            count=1 if combine == "none" else max(1, int(self.get("count"))),
            attenuation_db=self.get("attenuation"),
        )
        waveform = self.world.at_instrument()
        self._peak_dbm = waveform.peak_dbm if waveform else -200.0
        if not self.frozen or self._trace is None:
            self._trace = sweep_dbm(waveform, settings, self._chance) + self._correction_db()
        self.done_at = self.world.clock.begin(settings.count * (settings.time_s + _RETRACE_S))

    def _levels_dbm(self) -> Floats:
        """In single sweep, the last trace that was asked for, whatever has changed since."""
        if self._trace is None or self.get("continuous"):
            self._sweep()
        assert self._trace is not None
        return self._trace

    def _numbers(self, values: Floats) -> str | bytes:
        if self.get("format") == "ASC":
            return ",".join(f"{value:.7E}" for value in values)
        data = values.astype(f"{'<' if self._little_endian() else '>'}f{int(self.get('format')[5:]) // 8}").tobytes()
        self.world.clock.spend(len(data) / _BYTES_PER_S)
        return f"#{len(str(len(data)))}{len(data)}".encode() + data

    def _mixer_overloaded(self) -> bool:
        return bool(self._peak_dbm - self.get("attenuation") > MIXER_OVERLOAD_DBM)


class XSeries(_Analyzer):
    SETTINGS: ClassVar = _SHARED | {
        "points": Setting("[SENSe]:SWEep:POINts", 1001.0, number(1, 40_001)),
        "attenuation": Setting("[SENSe]:POWer[:RF]:ATTenuation", 10.0, number(0, 70)),
        "detector": Setting("[SENSe]:DETector:TRACe#", "NORM", choice("AVERage", "POSitive", "SAMPle", "NORMal")),
        "average_type": Setting("[SENSe]:AVERage:TYPE", "LOG", choice("RMS", "LOG", "SCALar")),
        "count": Setting("[SENSe]:AVERage:COUNt", 100.0, number(1, 10_000)),
        "trace_mode": Setting("TRACe#:TYPE", "WRIT", choice("WRITe", "AVERage", "MAXHold")),
        "byte_order": Setting("FORMat:BORDer", "NORM", choice("NORMal", "SWAPped")),
        "mode": Setting("INSTrument[:SELect]", "SA", choice("SA")),
        "external_gain": Setting("[SENSe]:CORRection:SA[:RF]:GAIN", 0.0, number(-120, 120)),
        "corrections": Setting("[SENSe]:CORRection:CSET:ALL[:STATe]", False, on_off),
    }

    def __init__(self, identity: str, world: World, profile: AnalyzerProfile, seed: int) -> None:
        super().__init__(identity, world, profile, seed)
        self.put("external_gain", 1.5)
        self.filter_factor = 2.0  # a sweep needs this many times span / RBW²

    def commands(self) -> dict[str, Handler]:
        return super().commands() | {
            "CONFigure:SANalyzer": lambda *_: None,
            "CONFigure?": lambda *_: "SAN",
            "CONFigure:CATalog?": lambda *_: '"SAN"',
            "INSTrument:CATalog?": lambda *_: '"SA 1"',
            "*OPT?": lambda *_: '"526,B25"',
            "READ:SANalyzer#?": self._read,
            "STATus:QUEStionable:INTegrity:CONDition?": lambda *_: str(
                self._mixer_overloaded() << 4 | self._too_fast() << 3
            ),
        }

    def reset(self) -> None:
        external_gain_db = self.get("external_gain")
        super().reset()
        self.put("external_gain", external_gain_db)

    def _too_fast(self) -> bool:
        return bool(self.get("time") < self.filter_factor * self.get("span") / self.get("rbw") ** 2)

    def _read(self, *_: object) -> str | bytes:
        self._sweep()
        self.finish()
        return self._numbers(np.column_stack((self._frequencies_hz(), self._levels_dbm())).ravel())

    def _correction_db(self) -> float:
        return super()._correction_db() - float(self.get("external_gain"))

    def _detection(self) -> tuple[str, str]:
        averaging = "power" if self.get("average_type") == "RMS" else "log"
        detector = {"AVER": averaging, "SAMP": "sample"}.get(self.get("detector"), "peak")
        return detector, {"AVER": averaging, "MAXH": "max"}.get(self.get("trace_mode"), "none")

    def _little_endian(self) -> bool:
        return bool(self.get("byte_order") == "SWAP")


class RohdeSchwarz(_Analyzer):
    SETTINGS: ClassVar = _SHARED | {
        "points": Setting("[SENSe]:SWEep:POINts", 1001.0, number(101, 32_001)),
        "attenuation": Setting("INPut:ATTenuation", 10.0, number(0, 79)),
        "detector": Setting(
            "[SENSe]:DETector#[:FUNCtion]", "APE", choice("RMS", "POSitive", "SAMPle", "APEak", "AVERage")
        ),
        "average_type": Setting("[SENSe]:AVERage:TYPE", "LOG", choice("POWer", "LINear", "LOGarithmic", "VIDeo")),
        "count": Setting("[SENSe]:SWEep:COUNt", 0.0, number(0, 32_767)),
        "trace_mode": Setting("DISPlay[:WINDow#]:TRACe#:MODE", "WRIT", choice("WRITe", "AVERage", "MAXHold")),
    }

    def commands(self) -> dict[str, Handler]:
        def condition(*_: object) -> str:
            return str(self._mixer_overloaded() | (self._peak_dbm > self.get("reference") + 3) << 2)

        return super().commands() | {
            "INSTrument[:SELect]?": lambda *_: "SAN",
            "INSTrument:LIST?": lambda *_: "'SANALYZER','Spectrum'",
            "*OPT?": lambda *_: "0",
            "STATus:QUEStionable:POWer:CONDition?": condition,
        }

    def _detection(self) -> tuple[str, str]:
        averaging = "power" if self.get("average_type") == "POW" else "log"
        detector = {"RMS": "power", "AVER": "log", "SAMP": "sample"}.get(self.get("detector"), "peak")
        return detector, {"AVER": averaging, "MAXH": "max"}.get(self.get("trace_mode"), "none")

    def _little_endian(self) -> bool:
        return True
