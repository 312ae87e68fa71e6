"""What the rest of rfauto may ask of an RF switch."""

from typing import Protocol


class Switch(Protocol):
    def select(self, route: tuple[str, ...]) -> None: ...
