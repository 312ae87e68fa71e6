"""Writing a run folder so that a crash at any moment leaves it usable."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from itertools import count
from pathlib import Path

from rfauto.errors import InputError, StorageError
from rfauto.sequencer import locks
from rfauto.sequencer.record import RECORD_NAME, Entry, PlanEntry

_PARTIAL = ".partial"


def write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(path.name + _PARTIAL)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise _cannot_write(path, error) from None
    with suppress(OSError):  # makes the new name last through a power cut; Windows cannot open a folder, and need not
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _cannot_write(path: Path, error: OSError) -> StorageError:
    return StorageError(f"{path} cannot be written: {error.strerror}. Free some space, or close what has it open.")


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
            raise _cannot_write(self._path, error) from None


@contextmanager
def claim_new_folder(chosen: Path | None, device: str, parent: Path = Path("runs")) -> Iterator[Path]:
    """Holds the folder for a new run: `chosen`, or the first free one named by date and device. It makes no folder."""
    slug = re.sub(r"[\W_]+", "-", device.lower()).strip("-")[:40] or "device"
    names = (f"{date.today()}-{slug}" + (f"-{number}" if number > 1 else "") for number in count(1))
    with ExitStack() as stack:
        for tried, folder in enumerate([chosen] if chosen else (parent / name for name in names)):
            if not chosen and folder.exists():
                continue
            try:
                stack.enter_context(hold_folder(folder))
            except InputError:
                if chosen or tried > 10_000:
                    raise
                continue
            if folder.exists() and (folder.is_file() or any(path.suffix != _PARTIAL for path in folder.iterdir())):
                resume = f", or finish that run: rfauto resume {folder}" if (folder / RECORD_NAME).exists() else "."
                raise InputError(f"{folder} is in use, and a run never overwrites. Give another --out{resume}")
            yield folder
            return


@contextmanager
def hold_folder(folder: Path) -> Iterator[None]:
    with locks.held(str(folder.absolute()), "The run folder", f"a run into {folder}"):
        yield
