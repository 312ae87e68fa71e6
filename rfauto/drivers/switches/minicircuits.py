"""Mini-Circuits RC switches."""

import re
from dataclasses import dataclass

from rfauto.drivers.links.visa import VisaLink
from rfauto.drivers.switches.role import SWITCHES, Connect, stuck
from rfauto.setup.profile_models import SwitchProfile


@dataclass(frozen=True)
class MiniCircuitsSwitch:
    link: VisaLink
    throws: int

    def identify(self) -> str:
        model, serial = (self.link.query(f"{field}?").removeprefix(f"{field}=") for field in ("MN", "SN"))
        return f"Mini-Circuits,{model},{serial}"

    def select(self, route: tuple[str, ...]) -> None:
        # One bit for each two-way switch; for a four-way one a nibble, with the bit of its port set.
        width = 1 if self.throws == 2 else 4
        state = self._state()
        for position in route:
            shift, port = (ord(position[0]) - ord("A")) * width, int(position[1])
            bits = port - 1 if self.throws == 2 else 1 << (port - 1)
            state = state & ~(((1 << width) - 1) << shift) | bits << shift
        if self.link.query(f"SETP={state}") != "1" or self._state() != state:
            raise stuck(self.link, route)

    def _state(self) -> int:
        if not re.fullmatch(r"[0-9]+", reply := self.link.query("SWPORT?")):
            raise self.link.garbled("SWPORT?", reply)
        return int(reply)


@SWITCHES.register("minicircuits")
def open_switch(connect: Connect, profile: SwitchProfile, channels: frozenset[str]) -> MiniCircuitsSwitch:
    return MiniCircuitsSwitch(connect("\r\n"), int(profile.throws or 2))
