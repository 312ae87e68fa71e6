"""RF switches, which choose the MIMO port that reaches the instrument."""

import re

from rfauto.sim.scpi import Handler, ScpiDevice, ScpiError, Suffixes
from rfauto.sim.server import Device
from rfauto.sim.signal.world import World

_THROW_S = 0.025
Ports = dict[str, tuple[str, int]]  # by route


class RouteSwitch(ScpiDevice):
    """A multiplexer: closing one channel opens the others."""

    def __init__(self, identity: str, world: World, ports: Ports) -> None:
        super().__init__(identity, world)
        self._ports = ports

    def commands(self) -> dict[str, Handler]:
        def refuse(*_: object) -> None:
            raise ScpiError(112, "Channel list: operation not supported by this module")

        return {
            "ROUTe:CLOSe": self._close,
            "ROUTe:CLOSe?": lambda _, channels: str(int(self._port(channels) == self.world.port)),
            "ROUTe:OPEN": refuse,
        }

    def _port(self, channels: str) -> tuple[str, int]:
        if (route := channels.strip("(@)")) not in self._ports:
            raise ScpiError(-222, "Data out of range")
        return self._ports[route]

    def _close(self, _: Suffixes, channels: str) -> None:
        self.world.select(self._port(channels))
        self.done_at = self.world.clock.begin(_THROW_S)


class MiniCircuitsSwitch(Device):
    """Switch A carries the ports."""

    def __init__(self, model: str, throws: int, world: World, ports: Ports) -> None:
        self._model, self._throws, self._world, self._ports = model, throws, world, ports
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
