"""Runs with faults at random places on the wire. Each is resumed until it is complete, and checked against the truth.

python benchmarks/campaign.py [RUNS]
"""

import errno
import os
import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

from rfauto.drivers.links.pace import Pace
from rfauto.jobs import measuring
from rfauto.record.entries import RECORD_NAME
from rfauto.record.reader import read_record
from rfauto.sequencer.events import Event, Prompt, Taken
from rfauto.setup.sequence import load_sequence
from rfauto.sim.bench import SimulatedBench, Simulation
from rfauto.sim.faults import PASSING

RADIOS = {
    "ble-dtm": "ble-2m",
    "ble-hci": "ble-1m",
    "hci-infineon": "edr-8dpsk",
    "openthread-diag": "zigbee",
    "railtest": "zigbee",
    "nordic-radio-test": "ble-1m",
    "esp-cert-test": "802.11g",
    "nrf70": "802.11b",
    "broadcom-wl": "802.11n-ht20",
}
INSTRUMENTS = ("keysight-n1911a", "keysight-n1913a", "rohde-schwarz-nrp-p", "keysight-x-series", "rohde-schwarz-fsv")
HANG_S = 120


@dataclass
class Outcome:
    violations: list[str] = field(default_factory=list)
    struck: Counter[str] = field(default_factory=Counter)
    resumes: int = 0
    alarms: int = 0
    announced: set[str] = field(default_factory=set)

    def tell(self, event: Event) -> None:
        if isinstance(event, Taken):
            if event.measurement.key in self.announced:
                self.violations.append(f"measured twice: {event.point.label}")
            self.announced.add(event.measurement.key)

    def ask(self, prompt: Prompt, pace: Pace) -> None:
        """Does as it is told."""


def one_run(seed: int, folder: Path) -> Outcome:
    """The antenna puts the true exposure 0.3 dB over the limit, so a reading that is too low would end in PASS."""
    chance, outcome = random.Random(seed), Outcome()
    profile, instrument = chance.choice(list(RADIOS)), chance.choice(INSTRUMENTS)
    mode = f"{{name: {RADIOS[profile]}, test_duty_cycle: {chance.choice([0.2, 0.6, 0.9])}}}"
    antenna = "{gain_dbi: 29.313, power_setting: 8, expected_dbm: 8}"
    sequence, bench_file, out = folder / "sequence.yaml", folder / "bench.yaml", folder / "run"
    sequence.write_text(f"format: 1\nradios:\n  eut: {{profile: {profile}, modes: [{mode}], antennas: [{antenna}]}}\n")
    faults = [f"{name}={chance.choice([0.005, 0.01, 0.02])}" for name in chance.sample(list(PASSING), 3)]
    if chance.random() < 0.15:
        faults.append(f"{chance.choice(['silent-radio', 'dead-radio'])}@{chance.randint(1, 3)}")
    syncs_left = chance.randint(3, 8) if chance.random() < 0.15 else -1
    real_fsync = os.fsync

    def fsync(descriptor: int) -> None:
        nonlocal syncs_left
        if syncs_left == 0:  # a full disk: the last line is there only in part
            os.ftruncate(descriptor, max(0, os.fstat(descriptor).st_size - 20))
            outcome.struck["full-disk"] = 1
            raise OSError(errno.ENOSPC, "No space left on device")
        syncs_left -= 1
        real_fsync(descriptor)

    simulation = Simulation(instrument=instrument, faults=tuple(faults), seed=seed, timeout_s=0.15)
    with (
        SimulatedBench(load_sequence(sequence), simulation) as bench,
        mock.patch("os.fsync", fsync),
        mock.patch("rfauto.jobs.run_folder.write_outputs"),
    ):
        bench_file.write_text(bench.bench_text())
        finished = measuring.run(sequence, bench_file, out, measuring.Choices(), outcome, Pace())
        while True:
            outcome.alarms += bool(finished.left_on)
            outcome.violations += _violations(finished, bench, outcome)
            if finished.fault is None or outcome.resumes == 10:
                break
            outcome.resumes += 1
            outcome.struck.update(name for name in ("silent-radio", "dead-radio") if bench.world.faults.holds(name))
            bench.world.faults.mend()
            syncs_left = -1
            finished = measuring.resume(out, None, measuring.Choices(), outcome, Pace())
        outcome.struck.update(strike.rpartition(" ")[2] for strike in bench.world.faults.struck)
    if finished.exit_status != 1:
        outcome.violations.append(f"never completed: {finished.fault}")
    return outcome


def _violations(finished: measuring.Finished, bench: SimulatedBench, outcome: Outcome) -> list[str]:
    found = []
    if bench.world.transmitting and not finished.left_on:
        found.append("the transmitter is on, and nothing said so")
    if bench.world.transmitting and not bench.world.faults.holds("dead-radio"):
        found.append("the transmitter is on, though the radio could be reached")
    if finished.exit_status in (0, 2):
        found.append(f"exit status {finished.exit_status}: {finished.fault}")
    record = read_record(finished.folder) if (finished.folder / RECORD_NAME).exists() else None
    taken = record.measurements if record else {}
    found += [f"lost point {key}" for key in outcome.announced - set(taken)]
    return found + [
        f"wrong value: {one.label}: {one.average_dbm}" for one in taken.values() if abs(one.average_dbm - 8) > 0.1
    ]


def _in_a_new_folder(seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        return one_run(seed, Path(folder))


def main(runs: int) -> int:
    total = Outcome()
    with ProcessPoolExecutor(2 * (os.cpu_count() or 1)) as pool:
        for seed, future in enumerate([pool.submit(_in_a_new_folder, seed) for seed in range(runs)]):
            outcome = future.result(HANG_S)
            total.violations += [f"seed {seed}: {violation}" for violation in outcome.violations]
            total.struck += outcome.struck
            total.resumes, total.alarms = total.resumes + outcome.resumes, total.alarms + outcome.alarms
    print(f"{runs} runs, {total.struck.total()} faults: {dict(total.struck.most_common())}")
    print(f"{total.resumes} resumes, {total.alarms} warnings of a transmitter that may be on")
    print("\n".join(total.violations) or "No wrong value, lost point, false PASS, hang or transmitter left on.")
    return 1 if total.violations else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 500))
