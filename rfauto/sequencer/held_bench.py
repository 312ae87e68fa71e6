"""The bench while we hold it: its locks, its connections, and which transmitters may be on."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Self, TypeVar

from rfauto.drivers.instruments import Instrument, open_instrument
from rfauto.drivers.links.pace import Pace
from rfauto.drivers.links.serial_port import SerialLink
from rfauto.drivers.links.visa import VisaLink
from rfauto.drivers.links.wire_log import WireLog
from rfauto.drivers.radios.manual import ManualRadio
from rfauto.drivers.radios.opening import is_manual, port_settings, serial_radio
from rfauto.drivers.radios.role import Radio, Started
from rfauto.drivers.switches.role import Switch
from rfauto.drivers.switches.routing import open_switch
from rfauto.errors import BenchError, InputError, NobodyToAskError, RefusedError, RfautoError
from rfauto.model.modes import Transmission
from rfauto.model.points import Point
from rfauto.record.entries import Equipment
from rfauto.sequencer import locks
from rfauto.sequencer.events import Operator, Prompt, Transmitter
from rfauto.sequencer.plan import Plan, Step

ValueT = TypeVar("ValueT")

# Between tries, as a share of the device's time-out: a board that rebooted needs a while to come back.
_PAUSES = (0.05, 0.25)
_PAUSES_TO_SWITCH_OFF = (*_PAUSES, 1.0)


class HeldBench:
    """However this context is left, it switches off what may be on, and keeps in `may_be_on` what still may."""

    def __init__(self, plan: Plan, operator: Operator, pace: Pace, purpose: str) -> None:
        self.plan, self.operator, self.pace, self.log = plan, operator, pace, WireLog()
        self.instruments: dict[str, Instrument] = {}
        self.equipment: dict[str, Equipment] = {}
        self.may_be_on: set[str] = set()
        self.refused_to_stop: set[str] = set()  # perhaps only because they were not on
        self._purpose = purpose
        self._radios: dict[str, Radio] = {}
        self._reachable: set[str] = set()
        self._links: dict[str, SerialLink] = {}
        self._switches: dict[str, tuple[Switch, VisaLink]] = {}
        self._held: set[str] = set()
        self._given_up: set[str] = set()
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._stack, self.pace.shielded():
            for name, radio in self._radios.items():
                if name in self.may_be_on and name not in self._given_up and not isinstance(radio, ManualRadio):
                    with suppress(Exception):  # it stays in may_be_on, and the other radios still get their turn
                        self.switch_off(name)
                elif name in self._reachable:
                    with suppress(RfautoError):
                        radio.release()
            for port in self._links.values():
                port.close()
            for link in [link for _, link in self._switches.values()] + [one.link for one in self.instruments.values()]:
                link.close()
            self.log.flush()

    @property
    def simulated(self) -> bool:
        """Also when a bench file written by hand points at the simulator, whose serial numbers say so."""
        return self.plan.bench.file.simulated or any("SIMULATED" in one.identity for one in self.equipment.values())

    @property
    def answered(self) -> list[str]:
        radios = self._radios.items()
        return [name for name, radio in radios if name in self._reachable and not isinstance(radio, ManualRadio)]

    def hold(self, steps: Iterable[Step]) -> None:
        """Locks all that these steps need, and every radio, before any of it is touched."""
        bench = self.plan.bench.file
        for name in self.plan.sequence.radios:
            self._hold_port(name)
        for step in steps:
            self._hold(bench.instruments[step.path.instrument].resource, f'"{step.path.instrument}"')
            if step.path.switch:
                self._hold(bench.switches[step.path.switch].resource, f'"{step.path.switch}"')

    def connect(self, steps: list[Step]) -> list[RfautoError]:
        """Radios first, so that one that was left on goes off at once. Returns every failure, not just the first."""
        bench = self.plan.bench.file
        actions = [partial(self._connect_radio, name) for name in self.plan.sequence.radios]
        for name in dict.fromkeys(step.path.instrument for step in steps):
            actions.append(partial(self._patiently, partial(self.reconnect, name), bench.instruments[name].timeout_s))
        for name in dict.fromkeys(step.path.switch for step in steps if step.path.switch):
            actions.append(
                partial(self._patiently, partial(self._connect_switch, name), bench.switches[name].timeout_s)
            )
        failures: list[RfautoError] = []
        for action in actions:
            try:
                action()
            except (BenchError, InputError) as failure:
                failures.append(failure)
        return failures

    def reconnect(self, name: str) -> None:
        """A new connection, proven by the instrument's identity, with its settings made anew: for all its inputs."""
        entries = self.plan.bench.file.instruments
        box = locks.canonical(entries[name].resource)
        inputs = [other for other in self.instruments if locks.canonical(entries[other].resource) == box]
        for other in inputs:
            self.instruments[other].link.close()
        sibling = None
        for other in dict.fromkeys([*inputs, name]):
            sibling = self._connect_instrument(other, sibling)

    def _connect_instrument(self, name: str, sibling: Instrument | None) -> Instrument:
        bench, before = self.plan.bench, self.instruments.get(name)
        entry = bench.file.instruments[name]
        try:
            found = open_instrument(name, entry, bench.instrument_profiles.get(name), self.log, self.pace, sibling)
        except InputError as error:
            raise (BenchError(str(error)) if before else error) from None
        if before and (found.identity, found.sensor_name) != (before.identity, before.sensor_name):
            found.link.close()
            raise BenchError(f'"{name}" is now {found.identity}, not the instrument that the run began with.')
        self.instruments[name] = found
        due = entry.calibration_due and entry.calibration_due.isoformat()
        self.equipment[name] = Equipment(
            name=name,
            kind="power meter" if found.is_meter else "analyzer",
            identity=found.identity,
            sensor=found.sensor_name,
            calibration_due=due,
        )
        return found

    def route(self, step: Step) -> None:
        if name := step.path.switch:
            assert not self.may_be_on, "a switch must not move under power"
            if name not in self._switches:
                self._connect_switch(name)
            try:
                self._switches[name][0].select(step.path.route)
            except BenchError:
                self._switches.pop(name)[1].close()
                raise
            self.pace.wait(self.plan.bench.switch_profiles[name].settle_ms / 1000)

    def start(self, point: Point) -> Started:
        self.pace.check()
        self.may_be_on.add(point.radio)  # first: a start that fails half-way may still have keyed it
        self.operator.tell(Transmitter(True, point.label))
        try:
            started = self._radios[point.radio].start(point.transmission)
        except NobodyToAskError:  # so nobody keyed it either
            self._now_off(point.radio)
            raise
        self.pace.wait(self.plan.settle_s(point.radio))
        return started

    def stop(self, point: Point) -> None:
        radio = self._radios[point.radio]
        with ExitStack() as stack:
            if not isinstance(radio, ManualRadio):  # waiting for a person must stay open to Ctrl-C
                stack.enter_context(self.pace.shielded())
            radio.stop()
        self._now_off(point.radio)

    def switch_off(self, name: str) -> None:
        """From any state. A refusal counts against a radio only if it may be on."""
        radio, timeout_s = self._radio(name), self._timeout_s(name)
        self._reachable.discard(name)
        must = name in self.may_be_on

        def attempt() -> None:
            try:
                radio.switch_off()
            except RefusedError:
                if must:
                    raise
                self.refused_to_stop.add(name)

        try:
            with ExitStack() as stack:
                if must and not isinstance(radio, ManualRadio):
                    stack.enter_context(self.pace.shielded())
                self._patiently(attempt, timeout_s, _PAUSES_TO_SWITCH_OFF if must else _PAUSES)
        except BenchError as error:
            self._given_up.add(name)
            raise BenchError(f"{name}: {error}") from None
        self._reachable.add(name)
        self._now_off(name)

    def restore_radio(self, name: str) -> None:
        if name not in self._reachable:
            self.switch_off(name)
        self._radios[name].prepare()

    def forget_radio_state(self, name: str) -> None:
        """After a fault: it may have rebooted, so the next use starts from scratch."""
        self._reachable.discard(name)

    def _now_off(self, name: str) -> None:
        if name in self.may_be_on:
            self.may_be_on.discard(name)
            self.operator.tell(Transmitter(bool(self.may_be_on), name))

    def _connect_radio(self, name: str) -> None:
        def prepare() -> None:
            try:
                self.restore_radio(name)
            except BenchError:
                self.forget_radio_state(name)
                raise

        self.switch_off(name)
        try:
            self._patiently(prepare, self._timeout_s(name))
        except BenchError as error:
            raise BenchError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None

    def _timeout_s(self, name: str) -> float:
        return self.plan.bench.file.radios[name].timeout_s or self.plan.sequence.radios[name].profile.timeout_s

    def _radio(self, name: str) -> Radio:
        profile = self.plan.sequence.radios[name].profile
        if name not in self._radios and is_manual(profile):
            self._radios[name] = ManualRadio(partial(self._ask_to_set, name))
        elif name not in self._radios:
            self._hold_port(name)
            settings = port_settings(profile, self.plan.bench.file.radios[name])
            link = self._links.setdefault(
                locks.canonical(settings.port), SerialLink(name, settings, self.log, self.pace)
            )
            link.settings = replace(link.settings, timeout_s=max(link.settings.timeout_s, settings.timeout_s))
            self._radios[name] = serial_radio(profile, link)
        return self._radios[name]

    def _ask_to_set(self, name: str, sent: Transmission | None) -> None:
        if sent is None:
            self.operator.ask(Prompt("stop", f"Switch the transmitter of {name} off.", radio=name), self.pace)
            return
        unit = self.plan.sequence.radios[name].profile.power_unit
        parts = [
            " ".join(filter(None, (sent.mode, sent.rate))),
            f"{sent.frequency_mhz:g} MHz" + ("" if sent.channel is None else f" (channel {sent.channel})"),
            f"chain {sent.chain} alone" if sent.chain else "",
            "" if sent.power_setting is None else f"power setting {sent.power_setting:g} {unit}",
        ]
        text = f"Make {name} transmit: {', '.join(filter(None, parts))}."
        self.operator.ask(Prompt("transmit", text, radio=name, transmission=sent), self.pace)

    def _connect_switch(self, name: str) -> None:
        bench = self.plan.bench
        channels = frozenset(part for path in bench.paths.values() if path.switch == name for part in path.route)
        entry, profile = bench.file.switches[name], bench.switch_profiles[name]
        switch, link, identity = open_switch(name, entry, profile, channels, self.log, self.pace)
        self._switches[name] = switch, link
        self.equipment[f"switch {name}"] = Equipment(name=name, kind="switch", identity=identity)

    def _patiently(self, action: Callable[[], ValueT], timeout_s: float, pauses: tuple[float, ...] = _PAUSES) -> ValueT:
        for pause in pauses:
            with suppress(BenchError):
                return action()
            self.pace.wait(pause * timeout_s)
        return action()

    def _hold_port(self, radio: str) -> None:
        if not is_manual(self.plan.sequence.radios[radio].profile):
            self._hold(self.plan.bench.file.radios[radio].port or "", f"The port of {radio}")

    def _hold(self, address: str, what: str) -> None:
        if (key := locks.canonical(address)) not in self._held:
            self._stack.enter_context(locks.held(address, what, self._purpose))
            self._held.add(key)
