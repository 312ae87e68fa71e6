"""Trying again to reach a device."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from rfauto.drivers.links.pace import Pace
from rfauto.errors import BenchError

ValueT = TypeVar("ValueT")

# Between tries, as a share of the device's time-out: a board that rebooted needs a while to come back.
PAUSES = (0.05, 0.25)


def patiently(action: Callable[[], ValueT], pace: Pace, timeout_s: float, pauses: tuple[float, ...] = PAUSES) -> ValueT:
    for pause in pauses:
        with suppress(BenchError):
            return action()
        pace.wait(pause * timeout_s)
    return action()
