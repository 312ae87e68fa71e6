"""The run loop. `docs/failures.md` tells what it does for each kind of failure."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from rfauto.drivers.links.pace import Pace
from rfauto.drivers.meters.role import PowerMeter
from rfauto.errors import BenchError, InputError, NobodyToAskError, OverloadError, RfautoError
from rfauto.sequencer import guards
from rfauto.sequencer.events import Notice, Operator, Planned, Prompt, Taken
from rfauto.sequencer.held_bench import HeldBench
from rfauto.sequencer.plan import Hookup, Plan, Step, hookups
from rfauto.sequencer.point_taker import PointTaker, StillTransmittingError
from rfauto.sequencer.recording import Recorder, Start

ATTEMPTS = 3
ValueT = TypeVar("ValueT")


@dataclass(frozen=True)
class Ending:
    fault: RfautoError | None
    left_on: tuple[str, ...]
    recorded: bool  # False: refused or stopped before the folder was touched


def first_prompt(ordered: list[Hookup], session: HeldBench) -> Prompt:
    cables = tuple(cable for hookup in ordered for cable in hookup.first_connections)
    text = f"With every transmitter off, connect {'; '.join(map(str, cables))}."
    names = [name for name, instrument in session.instruments.items() if instrument.input.needs_reference]
    first = (f'If the sensor of "{name}" was not calibrated on POWER REF today, do that first. ' for name in names)
    return Prompt("hook-up", "".join(first) + text, cables)


def calibrate_sensors(session: HeldBench) -> list[str]:
    """Each that its meter knows to need it. Returns a warning for each whose meter cannot tell."""
    doubts = []
    for name, instrument in session.instruments.items():
        if isinstance(meter := instrument.driver, PowerMeter) and not (calibrated := meter.is_calibrated()):
            sensor = f'the {instrument.sensor_name} of "{name}"'
            if calibrated is None:
                doubts.append(f"Nothing but the operator's word shows that {sensor} was calibrated on its reference.")
                continue
            text = f"Connect {sensor} straight to the meter's POWER REF: it has not been calibrated."
            session.operator.ask(Prompt("calibrate", text), session.pace)
            meter.calibrate()
    return doubts


def raise_together(failures: list[RfautoError], refusals: list[str]) -> None:
    """One error for all that is wrong. It is a bench fault if anything could not be reached."""
    if any(isinstance(failure, BenchError) for failure in failures):
        raise BenchError("\n".join([*map(str, failures), *refusals]))
    if failures or refusals:
        raise InputError(*map(str, failures), *refusals)


class Run:
    def __init__(self, plan: Plan, start: Start, operator: Operator, pace: Pace) -> None:
        self._plan, self._start, self._operator, self._pace = plan, start, operator, pace
        self._steps = [step for step in plan.steps if step.key not in start.taken]
        self._hookups = hookups(self._steps)
        self._session = HeldBench(plan, operator, pace, f"a run into {start.folder}")
        self._station = PointTaker(self._session, start.unit)
        self._recorder = Recorder(start, self._session.log)
        self._warned: set[str] = set()
        self._seen_on: set[str] = set()
        self._done, self._measuring_s = 0, 0.0

    def execute(self) -> Ending:
        fault = None
        with self._session as session:
            try:
                self._preflight()
                for hookup in self._hookups:
                    self._measure(hookup)
            except RfautoError as error:
                fault = error
        left_on = tuple(sorted(session.may_be_on | self._seen_on))
        self._recorder.end(str(fault) if fault else None, left_on)
        return Ending(fault, left_on, self._recorder.begun)

    def _preflight(self) -> None:
        plan, start, session = self._plan, self._start, self._session
        expired = guards.expired_calibrations(plan, self._steps)
        remedy = "Have it calibrated, or give --allow-expired-calibration, which the exhibit then states."
        refusals = [] if start.allow_expired_calibration else [f"{text} {remedy}" for text in expired]
        session.hold(self._steps)
        session.may_be_on |= start.may_be_on
        failures = session.connect(self._steps)
        refusals += guards.instrument_problems(plan, self._steps, session.instruments)
        if refusals:  # a resume could not get past these either, so they leave no run folder
            raise InputError(*refusals, *map(str, failures))
        overrides = [*start.overrides, *(f"{text} The operator chose to measure with it." for text in expired)]
        overrides += start.check_equipment(list(session.equipment.values()))
        if any(isinstance(failure, BenchError) for failure in failures):
            self._recorder.begin(
                session.simulated, tuple(session.equipment.values()), overrides
            )  # so that `resume --bench` can go on from here
        raise_together(failures, [])

        taken = [(step.point, start.taken[step.key]) for step in plan.steps if step.key in start.taken]
        likely_s = guards.likely_duration_s(plan, self._steps, session.instruments)
        self._operator.tell(Planned(plan.sequence.device.name, self._session.simulated, self._hookups, taken, likely_s))
        for text in (*plan.warnings, *overrides):
            self._operator.tell(Notice("warning", text))
        try:
            doubts = calibrate_sensors(session)
            if self._hookups:
                self._operator.ask(first_prompt(self._hookups, session), self._pace)
        except NobodyToAskError as error:
            raise InputError(str(error)) from None
        self._recorder.begin(session.simulated, tuple(session.equipment.values()), overrides)
        for text in (*doubts, *filter(None, (one.warning for one in session.instruments.values()))):
            self._warn(text)

    def _warn(self, text: str) -> None:
        self._recorder.warning(text)
        self._operator.tell(Notice("warning", text))

    def _measure(self, hookup: Hookup) -> None:
        if hookup.moves:
            text = f"Move the cable: connect {'; '.join(map(str, hookup.moves))}."
            self._operator.ask(Prompt("move", text, hookup.moves), self._pace)
        self._station.begin_hookup()
        for step in hookup.steps:
            started = time.monotonic()
            measurement = self._with_attempts(step, partial(self._station.take, step))
            self._recorder.point(measurement)
            self._done, self._measuring_s = self._done + 1, self._measuring_s + time.monotonic() - started
            left_s = self._measuring_s / self._done * (len(self._steps) - self._done)
            self._operator.tell(Taken(step.point, measurement, left_s))
            for text in set(measurement.warnings) - self._warned:
                self._warned.add(text)
                self._operator.tell(Notice("warning", text))
        last = hookup.steps[-1]
        try:
            self._with_attempts(last, lambda _: self._station.check_silence(last))
        except BenchError as fault:
            if last.point.radio not in self._seen_on:
                self._warn(f"{last.point.radio} said that it stopped, but no reading could confirm it. {fault}")
                return
            keys = tuple(step.key for step in hookup.steps)
            self._recorder.seen_disobeying(last.point.radio, keys)
            raise

    def _with_attempts(self, step: Step, action: Callable[[int], ValueT]) -> ValueT:
        label, radio = step.point.label, step.point.radio
        for attempt in range(1, ATTEMPTS + 1):
            try:
                result = action(attempt)
            except BenchError as error:
                fault = error
            else:
                self._seen_on.discard(radio)
                return result
            if isinstance(fault, StillTransmittingError):
                self._seen_on.add(radio)
            faults = [f"{label}: {fault}"]
            try:
                self._station.recover(step, fault)
            except BenchError as error:
                same = str(error) == f"{radio}: {fault}"
                faults.append("Switching it off failed in the same way." if same else str(error))
            self._recorder.failed_attempt(step, attempt, str(fault))
            if len(faults) > 1 or isinstance(fault, OverloadError) or attempt == ATTEMPTS:
                break
            self._operator.tell(Notice("retry", f"{faults[0]} Trying again ({attempt + 1} of {ATTEMPTS})."))
            self._pace.wait(0.1 * (attempt - 1) * self._plan.bench.file.instruments[step.path.instrument].timeout_s)
        raise BenchError("\n".join(faults))
