"""From the `driver` of a profile to its code. A driver enters itself, so a new one is one more module."""

from collections.abc import Callable
from importlib import import_module
from pkgutil import iter_modules
from typing import Generic, Protocol, TypeVar

from rfauto.errors import InputError

EntryT = TypeVar("EntryT")


class NamesDriver(Protocol):
    @property
    def driver(self) -> str: ...

    def place(self, key: str) -> str: ...


class Registry(Generic[EntryT]):
    """What the modules of one package have entered. They are imported when something is looked up."""

    def __init__(self, package: str, what: str = "driver") -> None:
        self._package, self._what = package, what
        self._entries: dict[str, EntryT] = {}

    def register(self, name: str) -> Callable[[EntryT], EntryT]:
        def enter(entry: EntryT) -> EntryT:
            if self._entries.setdefault(name, entry) is not entry:
                raise ValueError(f"two in {self._package} are called {name}")
            return entry

        return enter

    @property
    def names(self) -> list[str]:
        for module in iter_modules(import_module(self._package).__path__):
            import_module(f"{self._package}.{module.name}")
        return sorted(self._entries)

    def __getitem__(self, name: str) -> EntryT:
        if name not in self._entries and name not in (names := self.names):
            raise InputError(
                f"no {self._what} '{name}'. Choose from: {', '.join(names)}; "
                f"or add it to {self._package.replace('.', '/')}/."
            )
        return self._entries[name]

    def of(self, profile: NamesDriver) -> EntryT:
        try:
            return self[profile.driver]
        except InputError as error:
            raise InputError(f"{profile.place('driver')}: {error}") from None
