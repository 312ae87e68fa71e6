"""Swept spectrum analyzers. Keysight and Rohde & Schwarz differ only in their words."""

from dataclasses import dataclass

import numpy as np

from rfauto.drivers.roles import Sweep, Trace
from rfauto.drivers.scpi import Scpi
from rfauto.errors import BenchError
from rfauto.files.profile_models import AnalyzerProfile

_RETRACE_S = 0.05


@dataclass(frozen=True)
class Dialect:
    before_reset: tuple[str, ...]
    setup: tuple[str, ...]
    where_supported: tuple[str, ...]
    attenuation: str
    reference: str
    detector: str
    detectors: dict[str, str]
    trace_mode: str
    count: str
    status_query: str
    overload_bits: int
    uncalibrated_bits: int = 0


DIALECTS = {
    "keysight-x": Dialect(
        before_reset=("INST:SEL SA",),  # *RST presets only the mode that is selected
        setup=("CONF:SAN", "AVER:TYPE RMS", "FORM:BORD SWAP", "DISP:WIND:TRAC:Y:RLEV:OFFS 0"),
        where_supported=("CORR:SA:GAIN 0", "CORR:CSET:ALL:STAT OFF"),  # external gain and corrections outlive *RST
        attenuation="POW:ATT",
        reference="DISP:WIND:TRAC:Y:RLEV",
        detector="DET:TRAC1",
        detectors={"rms": "AVER", "peak": "POS"},
        trace_mode="TRAC1:TYPE",
        count="AVER:COUN",
        status_query="STAT:QUES:INT:COND?",
        overload_bits=0b110000,
        uncalibrated_bits=0b1000,
    ),
    "rohde-schwarz": Dialect(
        before_reset=(),
        setup=("AVER:TYPE POW", "DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS 0"),
        where_supported=(),
        attenuation="INP:ATT",
        reference="DISP:WIND:TRAC:Y:SCAL:RLEV",
        detector="DET",
        detectors={"rms": "RMS", "peak": "POS"},
        trace_mode="DISP:TRAC:MODE",
        count="SWE:COUN",
        status_query="STAT:QUES:POW:COND?",
        overload_bits=0b1101,
    ),
}
_TRACE_MODES = {"write": "WRIT", "average": "AVER", "max-hold": "MAXH"}


class ScpiAnalyzer:
    def __init__(self, scpi: Scpi, profile: AnalyzerProfile) -> None:
        self.profile, self._scpi, self._dialect = profile, scpi, DIALECTS[profile.driver]
        for command in self._dialect.before_reset:
            scpi.link.write(command)
        scpi.reset()
        for command in (*self._dialect.setup, "INIT:CONT OFF", "TRIG:SOUR IMM", "FORM REAL,32"):
            scpi.link.write(command)
        scpi.send_where_supported(*self._dialect.where_supported)
        self._reference_dbm = 0.0

    def sweep(self, sweep: Sweep) -> Trace:
        scpi, dialect = self._scpi, self._dialect
        # The attenuation limits the reference level, so it goes up first and comes down last.
        levels = [(dialect.attenuation, sweep.attenuation_db), (dialect.reference, sweep.reference_dbm)]
        settings: list[tuple[str, str | float]] = [
            *(levels if sweep.reference_dbm >= self._reference_dbm else reversed(levels)),
            ("FREQ:CENT", round(sweep.centre_mhz * 1e6)),
            ("FREQ:SPAN", round(sweep.span_mhz * 1e6)),
            ("BAND:RES", round(sweep.rbw_mhz * 1e6)),
            ("BAND:VID", round(sweep.vbw_mhz * 1e6)),
            ("SWE:POIN", sweep.points),
            ("SWE:TIME", sweep.time_s),
            (dialect.trace_mode, _TRACE_MODES[sweep.trace_mode]),
            (dialect.detector, dialect.detectors[sweep.detector]),
            (dialect.count, sweep.count),
        ]
        self._reference_dbm = sweep.reference_dbm
        for header, value in settings:
            scpi.set(header, value)
        scpi.link.write("INIT:IMM")
        self._await_sweep(sweep.count * (1.5 * sweep.time_s + _RETRACE_S))
        block = scpi.link.query_block("TRAC? TRACE1", 4 * sweep.points)
        status = int(scpi.number(dialect.status_query))
        errors = scpi.errors()
        faults = [error for error in errors if "overload" not in error.lower()]
        scpi.raise_errors(faults)
        with np.errstate(invalid="ignore"):
            levels_dbm = np.frombuffer(block, "<f4").astype(np.float64)
        # The wrong byte order gives tiny numbers, which would pass for 0 dBm.
        if not np.all((levels_dbm > -1000) & (levels_dbm < 100)) or np.mean(np.abs(levels_dbm) < 1e-9) > 0.2:
            raise scpi.link.garbled("TRAC? TRACE1", "a trace that holds no levels")
        overloaded = bool(status & dialect.overload_bits) or len(faults) < len(errors)
        return Trace(sweep, levels_dbm, overloaded, bool(status & dialect.uncalibrated_bits))

    def _await_sweep(self, busy_s: float) -> None:
        """A long one is polled, so that a stop gets through on every bus."""
        scpi, wait_s = self._scpi, busy_s + self._scpi.link.timeout_s
        if busy_s < 2:
            scpi.wait_for_reply(busy_s)
        elif not scpi.completes_within(wait_s):
            scpi.abort()
            raise BenchError(f'"{scpi.name}" did not finish its sweep in {wait_s:.0f} s. Restart it.')
