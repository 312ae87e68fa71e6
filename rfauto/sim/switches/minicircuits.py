"""A Mini-Circuits RC switch."""

import re

from rfauto.setup.profile_models import SwitchProfile
from rfauto.sim.server import Device
from rfauto.sim.signal.world import World
from rfauto.sim.twins import SWITCH_TWINS, Ports

_THROW_S = 0.025


@SWITCH_TWINS.register("minicircuits")
class MiniCircuitsSwitch(Device):
    """Switch A carries the ports."""

    def __init__(self, profile: SwitchProfile, world: World, ports: Ports) -> None:
        self._model, self._throws = profile.example_identity, int(profile.throws or 2)
        self._world, self._ports = world, ports
        self._state, self._input = 0, b""
        self._select()

    def connected(self) -> bytes:
        self._input = b""
        return b"\n"

    def receive(self, data: bytes) -> bytes:
        *lines, self._input = (self._input + data).split(b"\r\n")
        return b"".join(self._answer(line.decode("latin-1").upper()).encode() + b"\r\n" for line in lines)

    def _answer(self, command: str) -> str:
        if not (found := re.fullmatch(r"SETP=(\d+)", command)):
            return {"MN?": f"MN={self._model}", "SN?": "SN=SIMULATED", "SWPORT?": str(self._state)}.get(command, "0")
        if self._throws == 4 and int(found[1]) & 0xF not in (0, 1, 2, 4, 8):
            return "0"
        self._state = int(found[1])
        self._world.clock.begin(_THROW_S)
        self._select()
        return "1"

    def _select(self) -> None:
        port = (self._state & 1) + 1 if self._throws == 2 else (self._state & 0xF).bit_length()
        self._world.select(self._ports.get(f"A{port}"))
