"""The lines of a record as bytes: their chained checksum, and what a crash can leave of one."""

import hashlib
import re

from pydantic_core import from_json

_OPENING = b'{"time":"'  # of every line, in either format
_SEAL = re.compile(rb',"check":"([0-9a-f]{16})"\}')
_SEAL_BYTES = len(b',"check":"0123456789abcdef"}')


def split(data: bytes) -> list[bytes]:
    """An editor or git may add a byte order mark and change the line ends. Neither is damage."""
    return data.removeprefix(b"\xef\xbb\xbf").splitlines()


def restored(line: bytes) -> bytes:
    """After a power cut, zeros may stand for the rest of a line. One that has all of its checksum lacks nothing."""
    written = line.rstrip(b"\0")
    return written + b"}" if unsealed(written + b"}") else written


def unsealed(line: bytes) -> bytes | None:
    """The JSON without its checksum. None if it ends in none."""
    return line[:-_SEAL_BYTES] + b"}" if _SEAL.fullmatch(line[-_SEAL_BYTES:]) else None


def is_torn(line: bytes) -> bool:
    """Whether it is the start of a line, and no more."""
    if not _OPENING.startswith(line[: len(_OPENING)]):
        return False
    if line[-_SEAL_BYTES:].startswith(b',"check":"'):  # all its bytes are there
        return False
    try:
        from_json(line)
    except ValueError as error:
        return str(error).startswith("EOF while parsing")
    return False


class Chain:
    """A line's checksum covers every line before it, so that one which is changed, missing or moved is seen.

    That includes lines of format 1 and torn ones, which have none of their own. It shows accidents, not forgery.
    """

    def __init__(self) -> None:
        self._before = hashlib.sha256()

    def sealed(self, json: bytes) -> bytes:
        digest = self._before.copy()
        digest.update(json)
        return b'%s,"check":"%s"}' % (json[:-1], digest.hexdigest()[:16].encode())

    def add(self, line: bytes) -> None:
        if line.strip():
            self._before.update(line + b"\n")
