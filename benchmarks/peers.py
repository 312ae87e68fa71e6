"""The demo's 21 points as one would write them with OpenHTF and with PyMeasure.

Each takes a free-running reading and a gated one, after the same settling time as rfauto. Neither looks at
the bursts, reads with the radio off, recovers from a fault or syncs its results to disk.
"""

import socket
import struct
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyvisa
import serial
from served import Served

BLUETOOTH = [
    ("bt", 2402 + channel, struct.pack("<BBBBBHBbB", 1, channel, 4, *packet, 8, power_dbm, 0))
    for packet, power_dbm in (((1, 15, 339), 3), ((0, 14, 679), -2), ((0, 15, 1021), -2))
    for channel in (0, 39, 78)
]
WIFI = [
    (
        "wifi",
        2407 + 5 * channel,
        (f"cbw40m_en {wide}", f"esp_tx -n {channel} -r {rate} -p {back_off} -l 1000 -d 200 -c 0"),
    )
    for rate, back_off, wide in (("0x0", 32, 0), ("0xb", 40, 0), ("0x10", 40, 0), ("0x10", 40, 1))
    for channel in ((3, 6, 9) if wide else (1, 6, 11))
]
POINTS: list[tuple[str, int, Any]] = [*BLUETOOTH, *WIFI]
SETUP = (
    *("*RST", "*CLS", "SENS:CORR:CSET2:STAT OFF", 'CALC2:FEED1 "POW:PEAK"', "SENS:BAND:VID HIGH"),
    *("TRIG:LEV -20", "SENS:SWE1:OFFS:TIME 5e-6", "CAL:ZERO:AUTO ONCE"),
)
LOSS_DB, SETTLE_S = 10.4, 0.05


class Job:
    def __init__(
        self, bench: Served, resource: Any, write: Callable[[str], object], ask: Callable[[str], str], nagle: bool
    ) -> None:
        self.write, self.ask, self.averages_dbm = write, ask, list[float]()
        self.radios = {name: serial.serial_for_url(port, timeout=2) for name, port in bench.ports.items()}
        if not nagle:
            resource.visalib.sessions[resource.session].interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for command in SETUP:
            write(command)
        ask("*OPC?")

    def measure(self, radio: str, frequency_mhz: int, start: Any) -> tuple[float, float]:
        port = self.radios[radio]
        if radio == "bt":
            port.write(bytes.fromhex("0151fc10 665544332211") + start)
            port.read(7)
        else:
            for line in ("tx_contin_en 0", *start):
                port.write(f"{line}\r\n".encode())
                port.read_until(b"Wifi tx out" if line.startswith("esp_tx") else b"phy> ")
        time.sleep(SETTLE_S)
        for command in (
            f"SENS:FREQ {frequency_mhz}e6",
            "TRIG:SOUR IMM",
            "SENS:AVER:COUN 1",
            "SENS:SWE1:TIME 0.1",
            "INIT",
        ):
            self.write(command)
        _, peak_dbm = float(self.ask("FETC1?")), float(self.ask("FETC2?"))
        for command in ("TRIG:SOUR INT", "SENS:AVER:COUN 4", "SENS:SWE1:TIME 500e-6", "INIT"):
            self.write(command)
        self.averages_dbm.append(float(self.ask("FETC1?")) + LOSS_DB)
        assert self.ask("SYST:ERR?").startswith("+0")
        port.write(bytes.fromhex("01030c00") if radio == "bt" else b"cmdstop\r\n")
        port.read(7) if radio == "bt" else port.read_until(b"Tx Over")
        return self.averages_dbm[-1], peak_dbm + LOSS_DB


def with_openhtf(bench: Served, nagle: bool) -> list[float]:
    import openhtf
    from openhtf.util import console_output

    console_output.CLI_QUIET = True
    meter: Any = pyvisa.ResourceManager("@py").open_resource(
        bench.resource, read_termination="\n", write_termination="\n"
    )
    jobs: list[Job] = []

    def set_up() -> None:
        jobs.append(Job(bench, meter, meter.write, meter.query, nagle))

    def phase(number: int, point: tuple[str, int, Any]) -> Any:
        @openhtf.PhaseOptions(name=f"point {number}")
        @openhtf.measures(openhtf.Measurement("average_dbm").in_range(-10, 20), openhtf.Measurement("peak_dbm"))
        def measure(test: Any) -> None:
            test.measurements.average_dbm, test.measurements.peak_dbm = jobs[0].measure(*point)

        return measure

    assert openhtf.Test(set_up, *(phase(*each) for each in enumerate(POINTS))).execute(test_start=lambda: "demo")
    return jobs[0].averages_dbm


def with_pymeasure(bench: Served, nagle: bool) -> list[float]:
    from pymeasure.experiment import Procedure, Results, Worker
    from pymeasure.instruments import Instrument

    jobs: list[Job] = []

    class Demo(Procedure):
        DATA_COLUMNS = ["average", "peak"]

        def startup(self) -> None:
            terminations = {"read_termination": "\n", "write_termination": "\n"}
            meter = Instrument(bench.resource, "meter", includeSCPI=False, visa_library="@py", **terminations)
            jobs.append(Job(bench, meter.adapter.connection, meter.write, meter.ask, nagle))

        def execute(self) -> None:
            for point in POINTS:
                self.emit("results", dict(zip(self.DATA_COLUMNS, jobs[0].measure(*point), strict=True)))

    with tempfile.TemporaryDirectory() as folder:
        worker = Worker(Results(Demo(), str(Path(folder, "results.csv"))))
        worker.start()
        worker.join(timeout=120)
    return jobs[0].averages_dbm
