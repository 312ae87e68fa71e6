"""A radio that the operator sets by hand, with the client's own software."""

from collections.abc import Callable

from rfauto.drivers.radios.role import Started
from rfauto.model.modes import Transmission


class ManualRadio:
    """`ask` returns once the operator has started that transmission, or for None, has switched the radio off."""

    def __init__(self, ask: Callable[[Transmission | None], None]) -> None:
        self._ask = ask
        self._may_be_on = False

    def switch_off(self) -> None:
        if self._may_be_on:
            self.stop()

    def prepare(self) -> None:
        """The operator's job, as part of the first hook-up."""

    def start(self, transmission: Transmission) -> Started:
        self._may_be_on = True
        self._ask(transmission)
        return Started()

    def stop(self) -> None:
        self._ask(None)
        self._may_be_on = False

    def release(self) -> None:
        """The operator's job."""
