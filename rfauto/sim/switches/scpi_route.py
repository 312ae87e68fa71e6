"""A switch that takes SCPI's ROUTe commands."""

from rfauto.setup.profile_models import SwitchProfile
from rfauto.sim.scpi import Handler, ScpiDevice, ScpiError, Suffixes
from rfauto.sim.signal.world import World
from rfauto.sim.twins import SWITCH_TWINS, Ports

_THROW_S = 0.025


@SWITCH_TWINS.register("scpi-route")
class RouteSwitch(ScpiDevice):
    """A multiplexer: closing one channel opens the others."""

    def __init__(self, profile: SwitchProfile, world: World, ports: Ports) -> None:
        super().__init__(f"{profile.example_identity},SIMULATED,1.0", world)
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
