"""From the `driver` of a profile to its code. A driver enters itself, so a new one is one more module."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import Generic, TypeVar

from rfauto.errors import InputError, did_you_mean

EntryT = TypeVar("EntryT")


class Registry(Generic[EntryT]):
    def __init__(self, package: str, what: str = "driver") -> None:
        self._package, self._what = package, what
        self._entries: dict[str, EntryT] = {}
        self._searched = False

    def register(self, name: str) -> Callable[[EntryT], EntryT]:
        def enter(entry: EntryT) -> EntryT:
            assert self._entries.setdefault(name, entry) is entry, f"two of {self._package} are called {name}"
            return entry

        return enter

    @property
    def names(self) -> list[str]:
        if not self._searched:
            for module in iter_modules(import_module(self._package).__path__):
                import_module(f"{self._package}.{module.name}")
            self._searched = True
        return sorted(self._entries)

    def __getitem__(self, name: str) -> EntryT:
        if name not in self.names:
            raise InputError(f"no {self._what} '{name}'. {did_you_mean(name, self.names)}")
        return self._entries[name]
