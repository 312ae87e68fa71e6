"""RF switches. Each reads its position back: a wrong path would file one chain's power under another's name."""

import re
from dataclasses import dataclass

from rfauto.drivers.links.pace import Pace
from rfauto.drivers.links.scpi import Scpi
from rfauto.drivers.links.visa import VisaLink
from rfauto.drivers.links.wire_log import WireLog
from rfauto.drivers.switches.role import Switch
from rfauto.errors import BenchError
from rfauto.setup.bench import SwitchEntry
from rfauto.setup.profile_models import SwitchProfile


@dataclass(frozen=True)
class MiniCircuitsSwitch:
    link: VisaLink
    throws: int

    def select(self, route: tuple[str, ...]) -> None:
        # One bit for each two-way switch; for a four-way one a nibble, with the bit of its port set.
        width = 1 if self.throws == 2 else 4
        state = self._state()
        for position in route:
            shift, port = (ord(position[0]) - ord("A")) * width, int(position[1])
            bits = port - 1 if self.throws == 2 else 1 << (port - 1)
            state = state & ~(((1 << width) - 1) << shift) | bits << shift
        if self.link.query(f"SETP={state}") != "1" or self._state() != state:
            raise _stuck(self.link, route)

    def _state(self) -> int:
        if not re.fullmatch(r"[0-9]+", reply := self.link.query("SWPORT?")):
            raise self.link.garbled("SWPORT?", reply)
        return int(reply)


@dataclass(frozen=True)
class RouteSwitch:
    scpi: Scpi
    channels: frozenset[str]  # all that the bench uses; others are not ours to open

    def select(self, route: tuple[str, ...]) -> None:
        others = sorted(self.channels.difference(route))
        # A multiplexer refuses OPEN, and opens one channel when it closes another.
        self.scpi.send_where_supported(*(f"ROUT:OPEN (@{channel})" for channel in others))
        for channel in route:
            self.scpi.link.write(f"ROUT:CLOS (@{channel})")
        self.scpi.wait_for_reply(1.0)
        self.scpi.raise_errors(self.scpi.errors())
        if any(self.scpi.number(f"ROUT:CLOS? (@{channel})") != 1 for channel in route):
            raise _stuck(self.scpi.link, route)


def _stuck(link: VisaLink, route: tuple[str, ...]) -> BenchError:
    return BenchError(f'"{link.name}" did not go to {", ".join(route)}. Check its power supply, and the route.')


def open_switch(
    name: str, entry: SwitchEntry, profile: SwitchProfile, channels: frozenset[str], log: WireLog, pace: Pace
) -> tuple[Switch, VisaLink, str]:
    """The switch, its link and its identity."""
    switch: Switch
    if profile.driver == "minicircuits":
        link = VisaLink(name, entry, log, pace, "\r\n")
        identity = f"Mini-Circuits,{link.query('MN?').removeprefix('MN=')},{link.query('SN?').removeprefix('SN=')}"
        switch = MiniCircuitsSwitch(link, int(profile.throws or 2))
    else:
        link = VisaLink(name, entry, log, pace)
        switch = RouteSwitch(Scpi(link), channels)
        identity = switch.scpi.identify()
        link.write("*CLS")
    if not re.search(profile.identity, identity, re.IGNORECASE) or not re.fullmatch(r"[ -~]+", identity):
        link.close()
        raise BenchError(
            f'"{name}" is {identity!r}, which is not what {entry.profile} describes. Check the bench file.'
        )
    return switch, link, identity
