"""A wrong setting gives a wrong reading."""

import numpy as np
import pytest

from rfauto.sim.signal.envelope import Timing
from rfauto.sim.signal.world import Emission
from tests.helpers import Rig, sequence

HALF_THE_TIME = Timing.every(2e-3, 1e-3)
GATED = "*RST;:SENS:CORR:CSET2:STAT OFF;:SENS:FREQ 2.44GHz;:TRIG:SOUR INT;LEV -15;:SENS:SWE1:TIME 500e-6"
AVERAGED = "*RST;:CORR:SA:GAIN 0;:FREQ:CENT 2437e6;SPAN 40e6;:BAND 300e3;:DET:TRAC1 AVER;:AVER:TYPE RMS;:INIT:CONT OFF"


def ask(rig, commands):
    return rig.instrument.receive(commands.encode() + b"\n").decode().strip()


@pytest.fixture
def meter():
    with Rig(sequence()) as rig:  # 8 dBm, through 10.4 dB
        rig.world.transmitters["eut"].start(Emission("ble-1m", 2440, 8, HALF_THE_TIME))
        yield rig


@pytest.mark.parametrize(
    ("slip", "error_db"),
    [
        ("", 0),
        (";:TRIG:SOUR IMM;:SENS:SWE1:TIME 0.1", -3.01),
        (";:SENS:SWE1:TIME 1.5e-3", -1.76),
        (";:SENS:FREQ 50e6", -0.61),
        (";:SENS:CORR:GAIN2 6", 6),
    ],
)
def test_the_meter_punishes_a_wrong_gate_frequency_or_offset(meter, slip, error_db):
    assert float(ask(meter, f"{GATED}{slip};:INIT;:FETC?")) == pytest.approx(-2.4 + error_db, abs=0.03)


def test_a_loss_that_is_left_out_reads_low():
    with Rig(sequence()) as rig:
        rig.edit("[10.4]", "[8.4]")
        rig.run()
        assert [taken.average_dbm for _, taken in rig.taken()] == pytest.approx([6] * 3, abs=0.02)


@pytest.mark.parametrize(
    ("commands", "error"),
    [
        ("*RST;:FETC?", "-230"),
        ("INIT", "-213"),
        ("NO:SUCH", "-113"),
        ("SENS:DET:FUNC AVER;:TRIG:SOUR INT", "-221"),
        ("TRIG:LEV -60", "-222"),
        ("CAL:ZERO:AUTO ONCE", "-231"),
    ],
)
def test_the_meter_refuses_with_the_real_error_and_no_reply(meter, commands, error):
    assert ask(meter, commands) == ""
    assert ask(meter, "SYSTem:ERRor?").startswith(error)


def test_a_level_trigger_never_fires_on_a_continuous_signal(meter):
    meter.world.transmitters["eut"].start(Emission("ble-1m", 2440, 8))
    assert ask(meter, f"{GATED};:INIT;*OPC;*ESR?") == "+0"
    assert ask(meter, "FETC?") == ""


@pytest.mark.parametrize(("slip", "error_db"), [("", 0), (";:AVER:TYPE LOG", -2.5)])
def test_the_analyzer_punishes_log_averaging(slip, error_db):
    with Rig(sequence("nrf70", "[802.11g]"), instrument="keysight-x-series") as rig:
        rig.world.transmitters["eut"].start(Emission("802.11g", 2437, 8))
        trace = np.array(ask(rig, f"{AVERAGED}{slip};:INIT;:TRAC? TRACE1").split(","), float)
    assert 10 * np.log10(np.sum(10 ** (trace / 10)) * 40 / (300 * 1.056)) == pytest.approx(-2.4 + error_db, abs=0.03)
    assert trace.max() < -2.4 - 15  # and a narrow RBW reads low


def test_realistic_time_adds_up_what_the_hardware_needed():
    with Rig(sequence(more="channels: [0]"), realistic=True) as rig:
        assert rig.run().exit_status == 0
        rig.assert_true()
    # Reset, zero, settling and three windows of 0.1 s come to 1.55 s; commands and bursts add a little.
    assert 1.55 < rig.world.clock.floor_s <= rig.world.clock.span_s
