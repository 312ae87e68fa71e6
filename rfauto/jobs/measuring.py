"""A run, and the resuming of one."""

from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from rfauto.assessment.verdict import EXIT_STATUS, Assessment, assess_record
from rfauto.drivers.links.pace import Pace
from rfauto.errors import InputError, RfautoError, StorageError
from rfauto.files.text import Inputs
from rfauto.jobs import run_folder
from rfauto.jobs.benches import Confirming, planned
from rfauto.jobs.claiming import claim_new_folder, hold_folder
from rfauto.record.entries import Record, read_record
from rfauto.sequencer import resuming, switch_off
from rfauto.sequencer.ending import Ending
from rfauto.sequencer.events import Operator
from rfauto.sequencer.measurements import Unit
from rfauto.sequencer.plan import Plan, load_plan
from rfauto.sequencer.recording import Start
from rfauto.sequencer.run import Run
from rfauto.setup.lab import Lab
from rfauto.sim.bench import Simulation


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the operator decides for a run or a resume."""

    yes: bool = False
    unit: Unit = field(default_factory=Unit)
    allow_expired_calibration: bool = False
    lab: Lab = field(default_factory=lambda: Lab(format=1))


@dataclass(frozen=True)
class Finished:
    folder: Path
    assessment: Assessment | None  # None: it ended before there was anything to record
    fault: RfautoError | None = None
    left_on: tuple[str, ...] = ()

    @property
    def exit_status(self) -> int:
        if self.left_on:
            return 3
        return self.fault.exit_status if self.fault else EXIT_STATUS[self.assessment.verdict] if self.assessment else 3


def left_on_message(radios: tuple[str, ...]) -> str:
    return f"THE TRANSMITTER MAY STILL BE ON: {', '.join(radios)} could not be switched off. Remove its power now."


def run(
    sequence: Path,
    bench: Path | Simulation,
    out: Path | None,
    choices: Choices,
    operator: Operator,
    pace: Pace,
    runs: Path = Path("runs"),
) -> Finished:
    """Without `out`, the run gets a new folder in `runs`."""
    with planned(sequence, bench, Inputs()) as plan, claim_new_folder(out, plan.sequence.device.name, runs) as folder:
        start = Start(
            folder=folder,
            unit=_filled(choices.unit, Unit(plan.sequence.device.serial_number, plan.sequence.device.firmware)),
            plan_entry=resuming.plan_entry(plan, asdict(bench) if isinstance(bench, Simulation) else None),
            allow_expired_calibration=choices.allow_expired_calibration,
        )
        return _execute(plan, start, choices, operator, pace)


def resume(
    folder: Path,
    bench: Path | None,
    choices: Choices,
    operator: Operator,
    pace: Pace,
    *,
    again: tuple[str, ...] = (),
    accept_changes: bool = False,
) -> Finished:
    with ExitStack() as stack:
        stack.enter_context(hold_folder(folder))
        record = read_record(folder)
        complete = all(measurement for _, _, measurement in record.points)
        if complete and not (again or accept_changes or resuming.possibly_transmitting(record)):
            return _finish(folder, Ending(None, (), True), choices.lab)
        target = bench or _bench_of(record)
        try:
            plan = stack.enter_context(planned(Path(record.plan.sequence_path), target, Inputs(record.plan.inputs)))
            entry = resuming.plan_entry(plan, record.plan.simulation)
            overrides = resuming.input_changes(record.plan, entry, accept_changes)
            retake = tuple(resuming.chosen_keys(plan, again))
        except InputError as refusal:
            return Finished(folder, None, refusal, _switch_off_as_recorded(record, target, operator, pace))
        latest = record.sessions[-1] if record.sessions else None
        start = Start(
            folder=folder,
            unit=_filled(
                choices.unit, Unit(latest.serial_number, latest.firmware, latest.operator) if latest else Unit()
            ),
            plan_entry=entry if overrides or (bench and entry.inputs != record.plan.inputs) else None,
            allow_expired_calibration=choices.allow_expired_calibration,
            taken={key: taken for key, taken in record.measurements.items() if key not in retake},
            retake=retake,
            may_be_on=resuming.possibly_transmitting(record) & set(plan.sequence.radios),
            overrides=tuple(overrides),
            check_equipment=partial(resuming.equipment_changes, record, accept_changes),
            before_recording=partial(run_folder.remove_outputs, folder),
        )
        return _execute(
            plan, start, replace(choices, yes=choices.yes or isinstance(target, Simulation)), operator, pace
        )


def _bench_of(record: Record) -> Path | Simulation:
    if (simulation := record.plan.simulation) is None:
        return Path(record.plan.bench_path)
    losses_db = {point.radio: planned.loss_db for point, planned, _ in record.points}
    return replace(Simulation(**simulation), faults=(), losses_db=losses_db)  # to resume is to have mended the bench


def _filled(unit: Unit, fallback: Unit) -> Unit:
    return replace(fallback, **{name: value for name, value in asdict(unit).items() if value})


def _switch_off_as_recorded(
    record: Record, bench: Path | Simulation, operator: Operator, pace: Pace
) -> tuple[str, ...]:
    """A resume that is refused must still end what the crash left on. Returns the radios that it could not reach."""
    suspects = resuming.possibly_transmitting(record)
    if isinstance(bench, Simulation) or not suspects:
        return ()
    sequence = Path(record.plan.sequence_path)
    # As recorded, since the files may be what is wrong; but the bench of today first, since a port may have changed.
    without_bench = {path: text for path, text in record.plan.inputs.items() if path != Inputs.key(bench)}
    for bench_path, texts in ((bench, without_bench), (Path(record.plan.bench_path), record.plan.inputs)):
        inputs = Inputs()
        inputs.texts |= texts
        with suppress(InputError):
            ending = switch_off.switch_all_off(
                load_plan(sequence, bench_path, inputs, for_measuring=False), operator, pace
            )
            return tuple(name for name in ending.left_on if name in suspects)
    return tuple(sorted(suspects))


def _execute(plan: Plan, start: Start, choices: Choices, operator: Operator, pace: Pace) -> Finished:
    ending = Run(plan, start, Confirming(operator, plan, choices.yes), pace).execute()
    return _finish(start.folder, ending, choices.lab)


def _finish(folder: Path, ending: Ending, lab: Lab) -> Finished:
    """Whatever fails here, the news of a transmitter that was left on must get through."""
    fault = ending.fault
    if not ending.recorded:
        return Finished(
            folder, None, InputError(str(fault)) if isinstance(fault, StorageError) else fault, ending.left_on
        )
    assessment = None
    try:
        assessment = assess_record(read_record(folder))
        run_folder.write_outputs(folder, assessment, lab)
    except RfautoError as error:
        fault = fault or StorageError(f"{error}\nThe points are safe in the record.")
    return Finished(folder, assessment, fault, ending.left_on)
