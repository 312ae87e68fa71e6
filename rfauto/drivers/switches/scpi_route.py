"""Switches that take SCPI's ROUTe commands."""

from dataclasses import dataclass

from rfauto.drivers.links.scpi import Scpi
from rfauto.drivers.switches.role import SWITCHES, Connect, stuck
from rfauto.setup.profile_models import SwitchProfile


@dataclass(frozen=True)
class RouteSwitch:
    scpi: Scpi
    channels: frozenset[str]

    def identify(self) -> str:
        identity = self.scpi.identify()
        self.scpi.link.write("*CLS")
        return identity

    def select(self, route: tuple[str, ...]) -> None:
        others = sorted(self.channels.difference(route))
        # A multiplexer refuses OPEN, and opens one channel when it closes another.
        self.scpi.send_where_supported(*(f"ROUT:OPEN (@{channel})" for channel in others))
        for channel in route:
            self.scpi.link.write(f"ROUT:CLOS (@{channel})")
        self.scpi.wait_for_reply(1.0)
        self.scpi.raise_errors(self.scpi.errors())
        if any(self.scpi.number(f"ROUT:CLOS? (@{channel})") != 1 for channel in route):
            raise stuck(self.scpi.link, route)


@SWITCHES.register("scpi-route")
def open_switch(connect: Connect, profile: SwitchProfile, channels: frozenset[str]) -> RouteSwitch:
    return RouteSwitch(Scpi(connect("\n")), channels)
