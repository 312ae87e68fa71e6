"""Each guard refuses before the radio transmits."""

import subprocess
import sys

import pytest

from rfauto.errors import InputError
from rfauto.sequencer import locks
from tests.helpers import Rig, command, sequence, wait_for, write

pytestmark = pytest.mark.usefixtures("no_plots")
PEAK, WEAK = {"more": "evaluate: peak"}, {"power": "power_setting: -15"}
AT_30_GHZ = {"profile": "manual", "modes": "[{name: radar, frequencies_mhz: [30000], bandwidth_mhz: 1}]"}


@pytest.mark.parametrize(
    ("radio", "instrument", "edit", "message"),
    [
        ({"power": "power_setting: 20, expected_dbm: 30"}, None, ("[20.4]", "[0]"), "add at least 10 dB"),
        ({}, None, ('SOCKET"', 'SOCKET", max_input_dbm: -10'), "add at least 8 dB"),
        (WEAK, "keysight-n1911a", ("[0.4]", "[10]"), "too weak to trigger on"),
        (WEAK, "keysight-x-series", ("[0.4]", "[30]"), "too weak to measure"),
        (AT_30_GHZ, "keysight-n1911a", None, "outside the frequency range"),
        (PEAK, "keysight-e4418b", None, "measures no peak"),
        (PEAK, "rohde-schwarz-nrp-s", None, "measures no peak"),
        ({"profile": "nrf70", "modes": "[802.11g]", **PEAK}, "keysight-u2040x", None, "5 MHz of video bandwidth"),
        ({}, "keysight-u2000", None, "test_duty_cycle"),
        ({}, None, ("[10.4]", "[short.csv, 10]"), "covers 2400 to 2450 MHz, not 2480"),
        ({}, None, ('SOCKET"', 'SOCKET", calibration_due: 2020-01-31'), "was due on 2020-01-31"),
        ({}, None, ('SOCKET"', 'SOCKET", sensor: E9323A'), "has a N1921A sensor"),
        ({}, None, ('SOCKET"', 'SOCKET", channel: B'), "has no channel B"),
        ({}, None, ('SOCKET"', 'SOCKET", profile: rohde-schwarz-fsv'), "not what its profile describes"),
    ],
)
@pytest.mark.parametrize("verb", ["run", "check"])
def test_guard(verb, radio, instrument, edit, message):
    write("short.csv", "MHz,dB\n2400,0.4\n2450,0.4\n")
    with Rig(sequence(**radio), instrument=instrument) as rig:
        if edit:
            rig.edit(*edit)
        result = command(
            verb, rig.sequence_path, "--bench", rig.file, *(["--yes", "--out", "run"] * (verb == "run")), status=2
        )
    assert message in result.stderr
    assert rig.starts == []
    assert not rig.out.exists()


def test_an_override_of_the_calibration_date_is_recorded_and_printed():
    with Rig(sequence()) as rig:
        rig.edit('SOCKET"', 'SOCKET", calibration_due: 2020-01-31')
        command(
            "run",
            rig.sequence_path,
            "--bench",
            rig.file,
            "--yes",
            "--out",
            "run",
            "--allow-expired-calibration",
            status=0,
        )
    for name in ("record.jsonl", "result.json", "exhibit.html"):
        assert "was due on 2020-01-31. The operator chose" in (rig.out / name).read_text(encoding="utf-8")


def test_check_shows_the_plan_and_never_transmits():
    with Rig(sequence()) as rig:
        output = command("check", rig.sequence_path, "--bench", rig.file, status=0).stdout
    assert "3 points, no cable moves, about 11 s" in output
    assert "N1911A,SIMULATED" in output
    assert rig.starts == []


def test_check_lists_all_that_is_wrong_at_once():
    with Rig(sequence(), faults=("absent-instrument",)) as rig:
        rig.edit(rig.port("eut"), "no-such-port")
        rig.edit('SOCKET"', 'SOCKET", calibration_due: 2020-01-31')
        problems = command("check", rig.sequence_path, "--bench", rig.file, status=3).stderr
    assert all(text in problems for text in ("no such port", '"meter" at TCPIP', "was due on"))


def test_a_run_never_overwrites():
    with Rig(sequence()) as rig:
        write("run/notes.txt", "mine")
        with pytest.raises(InputError, match="never overwrites"):
            rig.run()
    assert rig.starts == []


def test_a_busy_bench_names_its_holder_and_a_dead_process_holds_nothing():
    with Rig(sequence()) as rig:
        code = f"from rfauto.sequencer import locks\nwith locks.held({rig.resource()!r}, '', 'the night run'):\n open('held', 'w'); input()"
        with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE) as holder:
            wait_for(rig.file.with_name("held").exists, holder)
            finished = rig.run()
            holder.kill()
        assert (finished.exit_status, rig.starts, rig.instrument.received) == (2, [], [])
        assert f"process {holder.pid}" in str(finished.fault)
        assert "the night run" in str(finished.fault)
        assert rig.run().exit_status == 0


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("TCPIP::meter.lab::5025::SOCKET", "TCPIP0::METER.lab::hislip0::INSTR", True),
        ("TCPIP::localhost::5025::SOCKET", "TCPIP0::127.0.0.1::5025::SOCKET", True),
        ("TCPIP::127.0.0.1::5025::SOCKET", "TCPIP::127.0.0.1::5026::SOCKET", False),
        ("USB0::0x0957::0x2B18::MY1::INSTR", "USB::2391::11032::MY1::0::INSTR", True),
        ("COM5", r"\\.\com5", True),
    ],
)
def test_one_device_has_one_lock(one, other, same):
    assert (locks.canonical(one) == locks.canonical(other)) == same
