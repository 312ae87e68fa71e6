"""`rfauto check`: every connection and every guard, with all that is wrong at once. It starts no transmitter."""

from rfauto.drivers.links.pace import Pace
from rfauto.errors import BenchError, RfautoError
from rfauto.sequencer import guards
from rfauto.sequencer.ending import Ending, together
from rfauto.sequencer.events import Notice, Operator, Planned
from rfauto.sequencer.held_bench import HeldBench
from rfauto.sequencer.lookout import Lookout
from rfauto.sequencer.plan import Plan, hookups
from rfauto.sequencer.transmitter import left_on


def check(plan: Plan, operator: Operator, pace: Pace) -> Ending:
    steps = list(plan.steps)
    with HeldBench(plan, operator, pace, "rfauto check") as bench:
        bench.hold(steps)
        failures: list[RfautoError] = bench.connect(steps)
        failures += Lookout(bench).look_around(plan.sequence.radios)
    likely_s = guards.likely_duration_s(plan, steps, bench.instruments)
    operator.tell(Planned(plan.sequence.device.name, bench.simulated, hookups(steps), [], likely_s))
    for one in bench.equipment.values():
        sensor = f", sensor {one.sensor}" if one.sensor else ""
        operator.tell(Notice("found", f'"{one.name}": {one.identity}{sensor}'))
    for name, transmitter in bench.transmitters.items():
        answers = f"{name}: {plan.sequence.radios[name].profile_name} answers"
        if transmitter.may_just_be_idle and transmitter.silent_on:
            remedy = "If it does so whenever it is idle, give `already_off` in its profile; if not, reset it."
            operator.tell(Notice("warning", f"{answers}, but refuses to stop. It may be transmitting. {remedy}"))
        elif transmitter.refusal:
            failures.append(BenchError(f"{answers}, but refuses to stop, so it may be transmitting. Reset it."))
        elif transmitter.state == "off":
            operator.tell(Notice("found", f"{answers}, and is off"))
    for text in (*plan.warnings, *filter(None, (one.warning for one in bench.instruments.values()))):
        operator.tell(Notice("warning", text))
    remedy = "Have it calibrated, and correct calibration_due."
    refusals = [f"{text} {remedy}" for text in guards.expired_calibrations(plan, steps)]
    refusals += guards.instrument_problems(plan, steps, bench.instruments)
    return Ending(together(failures, refusals), left_on(bench.transmitters.values()))
