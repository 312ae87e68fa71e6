"""Everything sent and received, with its time."""

import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path


class WireLog:
    """Lines wait in memory until `flush`. A full disk loses log lines, and never keeps a radio on."""

    def __init__(self) -> None:
        self.path: Path | None = None
        self._started = time.monotonic()
        self._lines = [f"# seconds from {datetime.now().astimezone().isoformat(timespec='milliseconds')}\n"]

    def add(self, device: str, direction: str, text: str) -> None:
        self._lines.append(f"{time.monotonic() - self._started:10.4f} {device} {direction} {text}\n")

    def flush(self) -> None:
        if self.path:
            lines, self._lines = self._lines, []
            with suppress(OSError), self.path.open("a", encoding="utf-8") as file:
                file.writelines(lines)


def printable(data: bytes) -> str:
    return repr(data)[2:-1]
