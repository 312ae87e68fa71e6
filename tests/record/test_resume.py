import json
import random
import shutil
import time
from collections import Counter
from pathlib import Path

import pytest

from rfauto.errors import InputError
from rfauto.record.reader import read_record
from rfauto.sim.signal.world import Emission
from tests.helpers import DATA, Rig, command, evaluated, sequence, started, wait_for, write

pytestmark = pytest.mark.usefixtures("no_plots")


def entries(kind):
    lines = Path("run/record.jsonl").read_text(encoding="utf-8").splitlines()
    return [entry for line in lines if line.endswith("}") and (entry := json.loads(line))["entry"] == kind]


@pytest.fixture
def interrupted():
    """One of three points is taken, and the bench is mended."""
    write("cable.csv", "MHz,dB\n2400,0.4\n2500,0.4\n")
    with Rig(sequence(), faults=("loose-cable@2",)) as rig:
        rig.edit("[10.4]", "[cable.csv, 10]")
        assert rig.run().exit_status == 3
        rig.world.faults.mend()
        rig.world.transmitters["eut"].history[1:] = []
        yield rig


def crash(rig):
    """As after a power cut: a torn last line, no end, and the radio still on."""
    record = rig.out / "record.jsonl"
    record.write_bytes(record.read_bytes()[:-40])
    rig.world.transmitters["eut"].emission = Emission("ble-1m", 2440, 8)


def test_resume_switches_off_and_measures_only_what_is_missing(interrupted):
    crash(interrupted)
    finished = interrupted.resume()
    assert (finished.exit_status, finished.assessment.warnings) == (0, ())
    assert [emission.frequency_mhz for emission in interrupted.starts] == [2402, 2440, 2480]
    assert [entry["attempt"] for entry in entries("attempt")] == [1, 2, 3]
    interrupted.assert_true()


@pytest.mark.parametrize(
    ("name", "old", "new", "message", "measured_again"),
    [
        ("sequence.yaml", "gain_dbi: 2", "gain_dbi: 3", "The sequence has changed", False),
        ("sequence.yaml", "power_setting: 8", "power_setting: 7", "The sequence has changed", True),
        ("cable.csv", "2400,0.4", "2400,0.5", "The path loss has changed since the run began (cable.csv)", True),
        (None, "SIMULATED", "SIMULATED-2", "The instrument has changed", False),
    ],
)
def test_a_change_is_never_mixed_in_silently(interrupted, name, old, new, message, measured_again):
    crash(interrupted)
    if name:
        write(name, Path(name).read_text().replace(old, new))
    else:
        interrupted.instrument.identity = interrupted.instrument.identity.replace(old, new)
    refused = interrupted.resume()
    assert (refused.exit_status, len(interrupted.starts), interrupted.world.transmitting) == (2, 1, False)
    assert message in str(refused.fault)
    finished = interrupted.resume(accept_changes=True)
    assert (finished.exit_status, len(interrupted.starts)) == (0, 3 + measured_again)
    assert message in finished.assessment.warnings[0]


def test_a_comment_or_a_new_address_is_no_change(interrupted):
    write("sequence.yaml", Path("sequence.yaml").read_text() + "# checked\n")
    with Rig("sequence.yaml") as moved:
        moved.edit("[10.4]", "[cable.csv, 10]")
        finished = moved.resume(moved.file.rename("new-bench.yaml"))
    assert (finished.exit_status, finished.assessment.warnings, len(moved.starts)) == (0, (), 2)


def test_a_folder_that_was_moved_is_complete_in_itself(interrupted):
    for name in ("sequence.yaml", "bench.yaml", "cable.csv"):
        Path(name).unlink()
    interrupted.out = interrupted.out.rename("elsewhere")
    assert interrupted.resume().exit_status == 0


def test_points_can_be_taken_again_and_the_old_ones_stay(interrupted):
    interrupted.resume()
    assert interrupted.resume().exit_status == 0
    assert len(interrupted.starts) == 3
    assert interrupted.resume(again=("ble-1m,2440",)).exit_status == 0
    assert Counter(entry["label"][-8:] for entry in entries("point")) == {"2402 MHz": 1, "2440 MHz": 2, "2480 MHz": 1}
    assert "No point matches" in str(interrupted.resume(again=("2441",)).fault)


def test_a_simulated_run_resumes_on_a_mended_simulator():
    command(
        "run",
        sequence(),
        "--simulate",
        "--fault",
        "silent-radio@2",
        "--out",
        "run",
        "--serial-number",
        "0042",
        status=3,
    )
    result = json.loads(command("resume", "run", "--json", status=0).stdout)
    assert (result["simulated"], len(result["points"])) == (True, 3)
    assert {entry["serial_number"] for entry in entries("point")} == {"0042"}


def test_killed_again_and_again():
    chance = random.Random(5)
    with Rig(sequence(modes="[ble-1m, ble-2m, ble-s2]")) as rig:
        arguments = ["run", rig.sequence_path, "--bench", rig.file, "--out", "run"]
        for _ in range(4):
            before = len(rig.starts)
            with started(*arguments, "--yes") as process:
                wait_for(lambda before=before: len(rig.starts) > before, process)
                time.sleep(chance.uniform(0, 0.04))
            arguments = ["resume", "run"]
        assert rig.resume().exit_status == 0
        rig.assert_true()
        assert not rig.world.transmitting
    assert sorted(Counter(entry["key"] for entry in entries("point")).values()) == [1] * 9


def test_a_run_folder_of_format_1_opens_whole():
    folder = Path(shutil.copytree(DATA / "run-format-1", "run"))
    stored, result = json.loads((folder / "result.json").read_text()), evaluated(folder, status=3)
    for part in ("points", "results"):
        for now, then in zip(result[part], stored[part], strict=True):
            assert {key: now[key] for key in then} == pytest.approx(then)
    assert len(read_record(folder).points[0][2].traces["average"].levels_dbm) == 1001
    command("resume", folder, status=0)


def test_a_newer_format_is_refused_by_name():
    write("run/record.jsonl", '{"entry": "plan", "format": 3}')
    with pytest.raises(InputError, match="format 3, from a newer rfauto"):
        read_record(Path("run"))
