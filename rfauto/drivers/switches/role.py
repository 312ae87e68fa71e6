"""What the rest of rfauto may ask of an RF switch."""

from collections.abc import Callable
from typing import Protocol

from rfauto.drivers.links.visa import VisaLink
from rfauto.errors import BenchError
from rfauto.registry import Registry
from rfauto.setup.profile_models import SwitchProfile


class Switch(Protocol):
    def identify(self) -> str: ...

    def select(self, route: tuple[str, ...]) -> None:
        """Reads its position back: a wrong path would file one chain's power under another's name."""


def stuck(link: VisaLink, route: tuple[str, ...]) -> BenchError:
    return BenchError(f'"{link.name}" did not go to {", ".join(route)}. Check its power supply, and the route.')


Connect = Callable[[str], VisaLink]  # from the end of a line
# A driver is also given the channels that the bench uses. Others are not ours to open.
SWITCHES = Registry[Callable[[Connect, SwitchProfile, frozenset[str]], Switch]](__package__, "switch driver")
