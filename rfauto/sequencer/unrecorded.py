"""Uses of the bench that leave no record: the preflight check, switching off, and a live reading."""

import math
from dataclasses import replace

from rfauto.drivers.links.pace import Pace
from rfauto.drivers.radios.opening import is_manual
from rfauto.errors import BenchError, InputError, NobodyToAskError, RfautoError, StoppedError
from rfauto.sequencer import guards
from rfauto.sequencer.events import Notice, Operator, Planned
from rfauto.sequencer.held_bench import HeldBench
from rfauto.sequencer.measurements import Unit
from rfauto.sequencer.plan import Plan, Step, hookups
from rfauto.sequencer.point_taker import PointTaker
from rfauto.sequencer.resuming import chosen_keys
from rfauto.sequencer.run import Ending, first_prompt, raise_together
from rfauto.setup.radio_abilities import power_problem


def check(plan: Plan, operator: Operator, pace: Pace) -> None:
    """Tries every connection and every guard, and raises all that is wrong at once. It starts no transmitter."""
    steps = list(plan.steps)
    with HeldBench(plan, operator, pace, "rfauto check") as session:
        session.hold(steps)
        failures = session.connect(steps)
    likely_s = guards.likely_duration_s(plan, steps, session.instruments)
    operator.tell(Planned(plan.sequence.device.name, session.simulated, hookups(steps), [], likely_s))
    for one in session.equipment.values():
        operator.tell(
            Notice("found", f'"{one.name}": {one.identity}' + (f", sensor {one.sensor}" if one.sensor else ""))
        )
    for name in session.answered:
        answers = f"{name}: {plan.sequence.radios[name].profile_name} answers"
        if name in session.refused_to_stop:
            operator.tell(Notice("warning", f"{answers}, but refuses to stop. It may be transmitting: reset it."))
        else:
            operator.tell(Notice("found", f"{answers}, and is off"))
    for text in (*plan.warnings, *filter(None, (one.warning for one in session.instruments.values()))):
        operator.tell(Notice("warning", text))
    expired = [
        f"{text} Have it calibrated, and correct calibration_due." for text in guards.expired_calibrations(plan, steps)
    ]
    raise_together(failures, [*expired, *guards.instrument_problems(plan, steps, session.instruments)])


def switch_all_off(plan: Plan, operator: Operator, pace: Pace) -> Ending:
    """One radio that cannot be reached does not keep the others from their turn."""
    failures: list[RfautoError] = []
    with HeldBench(plan, operator, pace, "rfauto off") as session:
        for name, radio in plan.sequence.radios.items():
            if is_manual(radio.profile):
                operator.tell(Notice("warning", f"{name} is set by hand: switch it off with its own software."))
                continue
            session.may_be_on.add(name)
            try:
                session.switch_off(name)
                operator.tell(Notice("found", f"{name} is off."))
            except BenchError as failure:
                failures.append(failure)
            except InputError as busy:  # a live run holds it, and answers for it
                session.may_be_on.discard(name)
                failures.append(busy)
    try:
        raise_together(failures, [])
    except RfautoError as fault:
        return Ending(fault, tuple(sorted(session.may_be_on)), False)
    return Ending(None, (), False)


def read_live(plan: Plan, step: Step, seconds: float, operator: Operator, pace: Pace) -> Ending:
    """Shows reading after reading of one point, plausible or not, until the time is up or a stop is asked for."""
    fault: RfautoError | None = None
    with HeldBench(plan, operator, pace, "rfauto live") as session:
        try:
            session.hold([step])
            raise_together(session.connect([step]), guards.instrument_problems(plan, [step], session.instruments))
            operator.ask(first_prompt(hookups([step]), session), pace)
            PointTaker(session, Unit()).watch(step, seconds)
        except NobodyToAskError as error:
            fault = error if session.may_be_on else InputError(str(error))
        except (BenchError, InputError, StoppedError) as error:
            fault = error
    return Ending(fault, tuple(sorted(session.may_be_on)), False)


def live_step(plan: Plan, selector: str | None, power_setting: float | None) -> Step:
    """The first point that the selector matches, at another power setting if one is given."""
    if not plan.steps:
        raise InputError("The sequence has no point to measure.")
    key = chosen_keys(plan, (selector,))[0] if selector else plan.steps[0].key
    step = next(step for step in plan.steps if step.key == key)
    if power_setting is None:
        return step
    point, profile = step.point, plan.sequence.radios[step.point.radio].profile
    sent = replace(point.transmission, power_setting=power_setting)
    if problem := power_problem(profile, sent) if math.isfinite(power_setting) else "not a number.":
        raise InputError(f"--power-setting: {problem}")
    expected_dbm = point.expected_dbm
    if profile.power_unit.lower() == "dbm":  # so that the guards see what it will send
        before = point.transmission.power_setting
        expected_dbm = power_setting if before is None else expected_dbm + power_setting - before
    return replace(step, point=replace(point, transmission=sent, expected_dbm=expected_dbm))
