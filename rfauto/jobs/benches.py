"""A plan on a real bench or a simulated one, and who answers its prompts."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from rfauto.drivers.links.pace import Pace
from rfauto.errors import InputError, StorageError
from rfauto.files.atomic import write_atomically
from rfauto.files.text import Inputs, read_bytes
from rfauto.sequencer.events import Event, Operator, Planned, Prompt
from rfauto.sequencer.plan import Connection, Plan, load_plan
from rfauto.setup.sequence import load_sequence
from rfauto.sim import technician
from rfauto.sim.bench import SimulatedBench, Simulation


@contextmanager
def planned(sequence: Path, bench: Path | Simulation, inputs: Inputs) -> Iterator[Plan]:
    """A simulated bench serves for as long as the plan is in use."""
    if isinstance(bench, Path):
        yield load_plan(sequence, bench, inputs)
        return
    with SimulatedBench(load_sequence(sequence, inputs), bench) as simulated, tempfile.TemporaryDirectory() as folder:
        bench_path = Path(folder, "simulated-bench.yaml")
        bench_path.write_text(simulated.bench_text(), encoding="utf-8")
        yield load_plan(sequence, bench_path, inputs)


@dataclass
class Confirming:
    """The operator, with `--yes`: it confirms a hook-up that is not in doubt, and on a simulated bench the rest."""

    operator: Operator
    plan: Plan
    yes: bool
    in_doubt: frozenset[Connection] = frozenset()  # another port may be on the cable
    simulated: bool = False
    hooked_up: bool = True

    def tell(self, event: Event) -> None:
        self.simulated |= isinstance(event, Planned) and event.simulated
        self.operator.tell(event)

    def ask(self, prompt: Prompt, pace: Pace) -> None:
        bench = self.plan.bench.file
        # After a calibration the sensor is on the reference, whatever `--yes` said of the hook-up.
        self.hooked_up = self.hooked_up and prompt.kind != "calibrate"
        moved = [cable for cable in prompt.connections if prompt.kind == "move" or cable in self.in_doubt]
        if moved and prompt.kind == "hook-up":
            prompt = replace(prompt, kind="move", text=f"The cable may be on another port. {prompt.text}")
        # Every simulated radio reaches the instrument, but only the stand-in can take the cable to another chain.
        needs_hands = any(cable.chain for cable in moved)
        stands_in = (bench.simulated and bench.technician) or ((bench.simulated or self.simulated) and not needs_hands)
        if not (self.yes and ((prompt.kind == "hook-up" and self.hooked_up) or stands_in)):
            self.operator.ask(prompt, pace)
        if bench.simulated and bench.technician:
            ports = [(cable.radio, cable.chain) for cable in prompt.connections if cable.radio]
            to_reference = prompt.kind == "calibrate"
            technician.instruct(bench.technician, ports, prompt.radio, prompt.transmission, to_reference=to_reference)


def write_bench_file(bench: SimulatedBench, path: Path) -> None:
    """It replaces a file that an earlier simulator wrote, and no other."""
    if path.is_file() and (old := read_bytes(path)).strip() and not re.search(rb"(?m)^simulated: true", old):
        raise InputError(f"{path} exists, and is not the file of a simulated bench. Give another --bench-out.")
    try:
        write_atomically(path, bench.bench_text().encode())
    except StorageError as error:
        raise InputError(str(error)) from None
