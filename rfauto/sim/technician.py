"""A stand-in for the operator's hands: it moves the cable, and sets a radio that has no driver."""

import json
import socket
from urllib.parse import urlsplit

from rfauto.errors import BenchError
from rfauto.model.modes import Transmission
from rfauto.sim.server import LOOPBACK, Device
from rfauto.sim.signal.world import Emission, World


class Technician(Device):
    def __init__(self, world: World, moves_cables: bool) -> None:
        self._world, self._moves_cables = world, moves_cables

    def receive(self, data: bytes) -> bytes:
        request = json.loads(data)
        transmitters = self._world.transmitters
        self._world.sensor_on_reference = request["reference"]
        for radio, chain in request["connect"] if self._moves_cables else ():
            if transmitters[radio].chains > 1:
                self._world.select((radio, chain or 1))
        if request["emit"]:
            transmitters[request["radio"]].start(Emission(**request["emit"]))
        elif request["radio"]:
            transmitters[request["radio"]].stop()
        return b"done\n"


def instruct(
    address: str,
    connect: list[tuple[str, int | None]],
    radio: str | None,
    transmission: Transmission | None,
    *,
    to_reference: bool,
) -> None:
    """Has the stand-in connect these ports, and start `radio` on the transmission or, with none, stop it."""
    fields = ("mode", "frequency_mhz", "power_setting", "chain")
    emit = transmission and {name: getattr(transmission, name) for name in fields}
    try:
        with socket.create_connection((LOOPBACK, urlsplit(address).port or 0), 5) as connection:
            request = {"connect": connect, "radio": radio, "emit": emit, "reference": to_reference}
            connection.sendall(json.dumps(request).encode())
            connection.recv(16)
    except (OSError, ValueError):
        raise BenchError(f"The simulator at {address} does not answer. Start `rfauto simulate` again.") from None
