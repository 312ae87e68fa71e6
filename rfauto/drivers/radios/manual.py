"""A radio that the operator sets by hand, with the client's own software."""

from collections.abc import Callable

from rfauto.drivers.radios.role import Started
from rfauto.model.modes import Transmission


class ManualRadio:
    """`ask` returns once the operator has started that transmission, or for None, has switched the radio off."""

    def __init__(self, ask: Callable[[Transmission | None], None]) -> None:
        self._ask = ask

    def switch_off(self) -> None:
        self._ask(None)

    def prepare(self) -> None:
        """The operator's job, as part of the first hook-up."""

    def start(self, transmission: Transmission) -> Started:
        self._ask(transmission)
        return Started()

    def stop(self) -> None:
        self._ask(None)

    def release(self) -> None:
        """The operator's job."""
