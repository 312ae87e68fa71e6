"""Taking one point: route, zero, the reading with the radio off, the signal, and the proof that it is plausible."""

import time

from rfauto.drivers.instruments import Instrument
from rfauto.drivers.links.scpi import NeedsZeroError
from rfauto.drivers.meters.role import PowerMeter
from rfauto.drivers.radios.role import Started
from rfauto.errors import BenchError, RefusedError
from rfauto.methods.analyzer.power import AnalyzerMethod
from rfauto.methods.meter.power import MeterMethod
from rfauto.methods.reading import Method, Reading, SignalError
from rfauto.record.entries import Measurement
from rfauto.sequencer.events import LiveReading, Notice
from rfauto.sequencer.held_bench import HeldBench
from rfauto.sequencer.measurements import EXPECTED_WITHIN_DB, Unit, measurement_of, stored_trace
from rfauto.sequencer.plan import Step, signal_of

ABOVE_FLOOR_DB = 10.0
_LIVE_INTERVAL_S = 0.5
# How far under the expected level a reading with the radio off still looks like that radio, gaps and all.
_STILL_ON_WITHIN_DB, _LOOKS_ON_WITHIN_DB = 15.0, 6.0


class StillTransmittingError(BenchError):
    """The radio was told to stop, and the instrument still sees it."""


class PointTaker:
    def __init__(self, session: HeldBench, unit: Unit) -> None:
        self._session, self._unit = session, unit
        self._methods: dict[str, tuple[Instrument, Method]] = {}
        self._zeroed: set[str] = set()
        self._floor_dbm: float | None = None
        self._stale: set[str] = set()

    def begin_hookup(self) -> None:
        self._floor_dbm = None

    def take(self, step: Step, attempt: int) -> Measurement:
        floor_dbm = self._make_ready(step)
        started = self._session.start(step.point)
        reading = self._method(step).measure(signal_of(self._session.plan, step))
        self._session.stop(step.point)
        clamped = self._clamp_warning(step, started)
        _check_plausible(step, reading, floor_dbm, clamped)
        return measurement_of(self._unit, step, attempt, reading, floor_dbm, started, clamped)

    def watch(self, step: Step, seconds: float) -> None:
        session = self._session
        self._make_ready(step)
        if clamped := self._clamp_warning(step, session.start(step.point)):
            session.operator.tell(Notice("warning", f"{step.point.radio}: {clamped}"))
        end = time.monotonic() + seconds
        while True:
            next_reading = time.monotonic() + _LIVE_INTERVAL_S
            session.operator.tell(self._live_reading(step))
            if next_reading > end:
                break
            session.pace.wait(next_reading - time.monotonic())
        session.stop(step.point)

    def _live_reading(self, step: Step) -> LiveReading:
        mark = "SIMULATED  " if self._session.simulated else ""
        try:
            reading = self._method(step).measure(signal_of(self._session.plan, step))
        except SignalError as fault:  # what the technician is here to see
            return LiveReading(f"{mark}{fault}", None, step.loss_db)
        if not reading.found:
            return LiveReading(f"{mark}no signal ({reading.average_dbm:.1f} dBm at the input)", None, step.loss_db)
        average_dbm, over_time = reading.average_dbm + step.loss_db, reading.traces.get("time")
        text = f"{mark}average {average_dbm:.2f} dBm ({average_dbm - step.point.expected_dbm:+.2f} dB from expected)"
        text += "" if reading.peak_dbm is None else f", peak {reading.peak_dbm + step.loss_db:.2f} dBm"
        return LiveReading(text, stored_trace(over_time) if over_time else None, step.loss_db)

    def check_silence(self, step: Step) -> None:
        """A radio that says that it stopped may not have, and then did not follow the channel changes either."""
        floor_dbm = self._make_ready(step)
        self._check_off(step, self._read_floor_dbm(step), _STILL_ON_WITHIN_DB, floor_dbm + ABOVE_FLOOR_DB)

    def recover(self, step: Step, fault: BenchError) -> None:
        """Trusts nothing: the radio goes off now, and the next attempt sets up radio, instrument and switch anew."""
        self._floor_dbm = None
        self._stale.add(step.path.instrument)
        if isinstance(fault, NeedsZeroError):
            self._zeroed.discard(step.path.instrument)
        self._session.forget_radio_state(step.point.radio)
        if step.point.radio in self._session.may_be_on:
            self._session.switch_off(step.point.radio)

    def _make_ready(self, step: Step) -> float:
        if self._floor_dbm is not None:
            return self._floor_dbm
        session, name = self._session, step.path.instrument
        entry = session.plan.bench.file.instruments[name]
        session.restore_radio(step.point.radio)
        if name in self._stale:
            session.reconnect(name)
            self._stale.discard(name)
        session.route(step)
        driver = session.instruments[name].driver
        if isinstance(driver, PowerMeter) and entry.zero and name not in self._zeroed:
            self._zero(step, driver)
        floor_dbm = self._read_floor_dbm(step)
        doubted = step.point.radio in session.refused_to_stop
        self._check_off(step, floor_dbm, _STILL_ON_WITHIN_DB if doubted else _LOOKS_ON_WITHIN_DB)
        self._floor_dbm = floor_dbm
        return floor_dbm

    def _method(self, step: Step) -> Method:
        """A new one for each connection, so that nothing which it has learnt outlives a fault."""
        name = step.path.instrument
        instrument, entry = self._session.instruments[name], self._session.plan.bench.file.instruments[name]
        if name not in self._methods or self._methods[name][0] is not instrument:
            driver, observation_s = instrument.driver, entry.observation_ms / 1000
            method: Method = (
                MeterMethod(name, driver, observation_s)
                if isinstance(driver, PowerMeter)
                else AnalyzerMethod(name, driver, instrument.input, observation_s, screenshots=entry.screenshots)
            )
            self._methods[name] = instrument, method
        return self._methods[name][1]

    def _zero(self, step: Step, meter: PowerMeter) -> None:
        self._session.operator.tell(Notice("status", f'Zeroing "{step.path.instrument}"'))
        try:
            meter.zero()
        except RefusedError:  # most likely because a radio is on, which has to be said
            self._check_off(step, self._read_floor_dbm(step), _STILL_ON_WITHIN_DB)
            raise
        self._zeroed.add(step.path.instrument)

    def _read_floor_dbm(self, step: Step) -> float:
        return self._method(step).read_floor_dbm(signal_of(self._session.plan, step))

    def _check_off(self, step: Step, level_dbm: float, within_db: float, above_dbm: float = -999.0) -> None:
        measurable_dbm = self._session.instruments[step.path.instrument].input.min_dbm
        if level_dbm > max(step.expected_at_input_dbm - within_db, measurable_dbm, above_dbm):
            raise StillTransmittingError(
                f'"{step.path.instrument}" reads {level_dbm:.1f} dBm with the radio off. '
                "Check the stop command in its profile, and that nothing else transmits into the cable."
            )

    def _clamp_warning(self, step: Step, started: Started) -> str | None:
        asked, applied = step.point.transmission.power_setting, started.reported_power
        if asked is None or applied is None or abs(applied - asked) < 0.05:
            return None
        unit = self._session.plan.sequence.radios[step.point.radio].profile.power_unit
        return f"the radio clamped its power setting from {asked:g} to {applied:g} {unit}."


def _check_plausible(step: Step, reading: Reading, floor_dbm: float, clamped: str | None) -> None:
    """Every fault here would make exposure look better than it is."""
    cable = f'the cable from the radio to "{step.path.instrument}"'
    average_dbm, expected_dbm = reading.average_dbm + step.loss_db, step.point.expected_dbm
    if reading.average_dbm < floor_dbm + ABOVE_FLOOR_DB or not reading.found:
        raise BenchError(
            f"no signal ({reading.average_dbm:.1f} dBm at the input, {floor_dbm:.1f} with the radio off, "
            f"{step.expected_at_input_dbm:.1f} expected). Check {cable}, and that the radio really transmits."
        )
    if average_dbm < expected_dbm - EXPECTED_WITHIN_DB:
        remedy = f"Check {cable}, the loss in the bench file, and the expected power."
        raise BenchError(
            f"{average_dbm:.1f} dBm is {expected_dbm - average_dbm:.1f} dB below the expected {expected_dbm:g} dBm"
            + (f": {clamped} Check power_setting in the sequence." if clamped else f". {remedy}")
        )
