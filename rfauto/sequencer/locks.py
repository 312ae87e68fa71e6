"""One user at a time for each instrument, port and run folder. The system frees a dead process's locks."""

import getpass
import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from rfauto.errors import InputError


def canonical(address: str) -> str:
    """The same for every way to write one device's address."""
    text = address.lower().replace("localhost", "127.0.0.1")
    if found := re.match(r"(?:tcpip\d*::|\w+://)([\w.-]+)(?:(?:::?|,)(\d+)|::(gpib[\d,]+))?", text):
        host, port, bus = found.groups()
        # An instrument is one, by whichever protocol it is reached. Loopback and serial servers hold one on each port.
        return f"{host}:{port}" if host.startswith("127.") or "://" in text else f"{host}:{bus or ''}"
    if "::" in text:
        fields = re.sub(r"^(usb|gpib)0", r"\1", text).removesuffix("::instr").removesuffix("::0").split("::")
        return "::".join(str(int(field, 16)) if re.fullmatch("0x[0-9a-f]+", field) else field for field in fields)
    return text.removeprefix("\\\\.\\") if re.fullmatch(r"(\\\\\.\\)?com\d+", text) else str(Path(address).resolve())


@contextmanager
def held(address: str, what: str, purpose: str) -> Iterator[None]:
    """VISA's own locks do nothing on sockets, so this is a file lock. It does not reach other computers."""
    folder = Path(tempfile.gettempdir()) / "rfauto-locks"
    stem = folder / hashlib.sha256(os.fsencode(canonical(address))).hexdigest()[:20]
    holder = stem.with_suffix(".txt")
    lock = FileLock(stem.with_suffix(".lock"), timeout=0, mode=0o666, thread_local=False)
    try:
        folder.mkdir(exist_ok=True)
        with suppress(OSError):
            folder.chmod(0o777)  # the bench is shared by all users of this computer
        lock.acquire()
    except Timeout:
        who = "another rfauto"
        with suppress(OSError):
            who = holder.read_text(encoding="utf-8") or who
        raise InputError(f"{what} ({address}) is in use by {who}. Wait for it, or stop it.") from None
    except OSError as error:
        raise InputError(f"{what} cannot be locked in {folder}: {error.strerror}.") from None
    try:
        with suppress(OSError, KeyError, UnicodeError):
            holder.unlink(missing_ok=True)
            since = f"{datetime.now():%Y-%m-%d %H:%M}"
            holder.write_text(f"{getpass.getuser()}, process {os.getpid()}, since {since}: {purpose}", encoding="utf-8")
        yield
    finally:
        with suppress(OSError):
            holder.unlink()
        lock.release()
