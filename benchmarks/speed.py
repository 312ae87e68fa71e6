"""Measures every figure of docs/performance.md in one run, on Linux or macOS.

pip install ".[benchmarks]" && python benchmarks/speed.py
"""

import io
import multiprocessing
import os
import random
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from unittest import mock

import peers
from served import Served, served

from rfauto.drivers.links.pace import Pace
from rfauto.jobs import measuring
from rfauto.sequencer.events import Event, Prompt, Taken
from rfauto.setup.shipped import shipped_folder
from rfauto.sim.bench import Simulation

DEMO = shipped_folder("sequences") / "b-bluetooth-wifi.yaml"
RFAUTO = shutil.which("rfauto", path=Path(sys.executable).parent) or "rfauto"
CHECKOUT, FIRST_RELEASE = Path(__file__).absolute().parent.parent, "f447ea5"
REPEATS = 3


class Stopwatch(Pace):
    """An operator, and a pace, that note when each point was taken and how long rfauto waited on purpose."""

    def __init__(self) -> None:
        super().__init__()
        self.waited_s = self.synced_s = 0.0
        self._fsync = os.fsync
        self.moments: list[tuple[float, float]] = []

    def wait(self, seconds: float) -> None:
        started = time.perf_counter()
        super().wait(seconds)
        self.waited_s += time.perf_counter() - started

    def fsync(self, descriptor: int) -> None:
        started = time.perf_counter()
        self._fsync(descriptor)
        self.synced_s += time.perf_counter() - started

    def tell(self, event: Event) -> None:
        if isinstance(event, Taken):
            self.moments.append((time.process_time() + self.synced_s, time.perf_counter() - self.waited_s))

    def ask(self, prompt: Prompt, pace: Pace) -> None:
        """Needs no time for it."""


def with_rfauto(bench: Served, sequence: Path = DEMO, watch: Stopwatch | None = None) -> list[float]:
    watch = watch or Stopwatch()
    with tempfile.TemporaryDirectory(dir=".") as folder, mock.patch("rfauto.jobs.run_folder.write_outputs"):
        bench_file = Path(folder, "bench.yaml")
        bench_file.write_text(bench.bench_text)
        finished = measuring.run(sequence, bench_file, Path(folder, "run"), measuring.Choices(), watch, watch)
    assert finished.assessment, finished.fault
    assert finished.exit_status == 0, finished.fault
    return [row.average_dbm or 0.0 for row in finished.assessment.rows]


def demo(name: str, job: Callable[[Served], list[float]], instrument: str, repeats: int = REPEATS) -> None:
    runs = []
    for _ in range(repeats):
        # In a new process, as a user's would be: what is loaded on first use counts.
        process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        with served(DEMO, Simulation(instrument=instrument, realistic=True)) as bench, process:
            averages_dbm = process.submit(job, bench).result()
        assert len(averages_dbm) == 21
        assert abs(averages_dbm[11] - 11.51) < 0.1
        runs.append((bench.span_s, bench.floor_s))
    span_s, floor_s = sorted(runs)[len(runs) // 2]
    print(f"demo, {name}: {span_s:.2f} s, floor {floor_s:.2f} s, {span_s / floor_s:.3f} x")


def first_release_on_an_analyzer() -> None:
    """From git, with its own simulator and benchmark."""
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", FIRST_RELEASE], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall("first", filter="data")
    code = "import speed; speed.demo('1.0.0 on an analyzer', speed.with_rfauto, 'keysight-x-series', 1)"
    paths = os.pathsep.join(str(Path("first", folder).absolute()) for folder in ("", "benchmarks"))
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": paths}, check=True)


def per_point(points: int, profile: str, mode: str, instrument: str) -> None:
    antennas = ", ".join(f"{{name: a{number}, gain_dbi: 0}}" for number in range(points // 10))
    radio = f"profile: {profile}, modes: [{mode}], channels: {[*range(1, 11)]}, power_setting: 8, expected_dbm: 8"
    sequence = Path("many.yaml")
    sequence.write_text(f"format: 1\nradios:\n  eut: {{{radio}, antennas: [{antennas}]}}\n")
    watch = Stopwatch()
    with served(sequence, Simulation(instrument=instrument)) as bench, mock.patch("os.fsync", watch.fsync):
        with_rfauto(bench, sequence, watch)
    own_ms, wall_ms = (
        1000 * statistics.median(later - earlier for earlier, later in pairwise(clock))
        for clock in zip(*watch.moments, strict=True)
    )
    print(
        f"{points} points, {profile} on {instrument}: own {own_ms:.2f} ms each, with the simulator's {wall_ms:.2f} ms"
    )


def timed(command: list[str], repeats: int) -> tuple[float, float]:
    """The median of the seconds, and the most memory in MB."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    seconds, megabytes = [], 0.0
    for _ in range(repeats + 1):
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(time.perf_counter() - started)
        megabytes = max(megabytes, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
        assert status == 0, command
    return statistics.median(seconds[1:]), megabytes


def evaluation(rows: int) -> tuple[float, float]:
    chance = random.Random(rows)
    lines = (
        f"r{row % 4},m{row % 50},{chance.uniform(700, 6000):.1f},{chance.uniform(0, 20):.2f},2,20"
        for row in range(rows)
    )
    Path("rows.csv").write_text("radio,mode,frequency_mhz,power_dbm,gain_dbi,distance_cm\n" + "\n".join(lines))
    return timed([RFAUTO, "evaluate", "rows.csv", "--json"], REPEATS)


def main() -> None:
    ours_s, click_s = (
        timed(command, 30)[0] for command in ([RFAUTO, "--help"], [sys.executable, "-c", "import click"])
    )
    print(f"--help: {1000 * ours_s:.0f} ms, import click {1000 * click_s:.0f} ms, {ours_s / click_s:.2f} x")
    (small_s, _), (large_s, megabytes) = evaluation(10_000), evaluation(100_000)
    print(f"evaluate: {small_s:.2f} s, {large_s:.2f} s, {large_s / small_s:.1f} x, {megabytes:.0f} MB")
    for points in (500, 5000):
        per_point(points, "ble-dtm", "ble-1m", "keysight-n1911a")
        per_point(points, "esp-cert-test", "802.11g", "keysight-n1911a")
        per_point(points, "ble-dtm", "ble-1m", "keysight-x-series")
    demo("rfauto on a meter", with_rfauto, "keysight-n1911a")
    for name, job in (("OpenHTF", peers.with_openhtf), ("PyMeasure", peers.with_pymeasure)):
        for nagle in (True, False):
            demo(f"{name}, Nagle {'on' if nagle else 'off'}", partial(job, nagle=nagle), "keysight-n1911a")
    demo("rfauto on an analyzer", with_rfauto, "keysight-x-series", repeats=1)
    first_release_on_an_analyzer()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as working_folder:
        os.chdir(working_folder)
        main()
