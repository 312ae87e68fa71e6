"""A simulated bench in a process of its own, so that it takes no time from what is measured."""

import multiprocessing
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

from rfauto.setup.sequence import load_sequence
from rfauto.sim.bench import SimulatedBench, Simulation


@dataclass
class Served:
    bench_text: str
    resource: str
    ports: dict[str, str]
    floor_s: float = 0.0  # known once the bench is closed
    span_s: float = 0.0


def _serve(sequence: Path, simulation: Simulation, pipe: Connection) -> None:
    with SimulatedBench(load_sequence(sequence), simulation) as bench:
        pipe.send((bench.bench_text(), bench.resource(), {radio: bench.port(radio) for radio in bench.radios}))
        pipe.recv()
        pipe.send((bench.world.clock.floor_s, bench.world.clock.span_s))


@contextmanager
def served(sequence: Path, simulation: Simulation) -> Iterator[Served]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(sequence, simulation, theirs), daemon=True)
    process.start()
    bench = Served(*ours.recv())
    yield bench
    ours.send("stop")
    bench.floor_s, bench.span_s = ours.recv()
    process.join()
