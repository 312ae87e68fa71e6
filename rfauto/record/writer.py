"""Appending to a record so that a crash at any moment leaves it usable."""

import os
from pathlib import Path

from rfauto.files.atomic import cannot_write, write_atomically
from rfauto.record.entries import RECORD_NAME, Entry, PlanEntry


class RecordWriter:
    def __init__(self, folder: Path) -> None:
        self._path = folder / RECORD_NAME

    def append(self, entry: Entry) -> None:
        """On disk when it returns."""
        line = entry.model_dump_json().encode() + b"\n"
        if isinstance(entry, PlanEntry) and not self._path.exists():
            write_atomically(self._path, line)
            return
        try:
            with self._path.open("r+b") as file:
                file.seek(-1, os.SEEK_END)
                torn = file.read(1) != b"\n"
                file.write(b"\n" + line if torn else line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise cannot_write(self._path, error) from None
