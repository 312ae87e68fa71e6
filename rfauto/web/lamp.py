"""What the page says of the transmitters. It outlasts a run, since a radio that was left on does."""

from pathlib import Path

from rfauto.jobs.measuring import left_on_message
from rfauto.sequencer.transmitter import Transmitter


class Lamp:
    def __init__(self) -> None:
        self._owners: list[tuple[Path, Transmitter]] = []  # with their bench files, oldest first
        self._recorded: set[tuple[Path, str]] = set()  # left on by runs that were opened

    def add(self, bench: Path, transmitter: Transmitter) -> None:
        self._owners.append((bench.absolute(), transmitter))

    def add_recorded(self, bench: Path, radios: tuple[str, ...]) -> None:
        """All that this page has seen is later than the end of that run, or is that run."""
        self._recorded |= {(bench.absolute(), radio) for radio in radios}

    def left_on(self, running_from: int | None = None) -> tuple[str, ...]:
        """The radios that nothing since has shown to be off. The owners from `running_from` on are still at work."""
        names = [
            owner.name
            for index, (bench, owner) in enumerate(self._owners[:running_from])
            if owner.alarming and not self._settled(index + 1, bench, owner.name, owner.address, bool(owner.seen_by))
        ]
        names += [radio for bench, radio in self._recorded if not self._is_off(bench, radio)]
        return tuple(sorted(set(names)))

    def shown(self, running_from: int | None) -> dict[str, str]:
        at_work = [owner for _, owner in self._owners[running_from:]] if running_from is not None else []
        if left_on := self.left_on(running_from):
            return {"transmitter": "unknown", "alarm": left_on_message(left_on)}
        if any(owner.state == "on" for owner in at_work):
            return {"transmitter": "on"}
        if any(owner.alarming and (owner.used or owner.seen_by) for owner in at_work):
            return {"transmitter": "unknown"}
        known = at_work or [owner for _, owner in self._owners[-1:]]
        return {"transmitter": "off" if known and all(owner.state == "off" for owner in known) else "unchecked"}

    @property
    def count(self) -> int:
        return len(self._owners)

    def _is_off(self, bench: Path, radio: str) -> bool:
        """Or in the hands of an owner, which then answers for it."""
        owners = [owner for its_bench, owner in self._owners if (its_bench, owner.name) == (bench, radio)]
        return any(owner.was_started or (owner.state == "off" and owner.silent_on) for owner in owners)

    def _settled(self, first: int, bench: Path, radio: str, address: str, was_seen: bool) -> bool:
        """By a later owner that found it off, or now answers for it. What was seen on must be seen off."""
        return any(
            (owner.address == address and not owner.by_hand) or (its_bench, owner.name) == (bench, radio)
            for its_bench, owner in self._owners[first:]
            if owner.was_started or (owner.state == "off" and (owner.silent_on or not was_seen))
        )
