"""A VISA connection that never takes a reply for the answer to another question."""

import select
import socket
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import Any

import pyvisa
from pyvisa.constants import ResourceAttribute, StatusCode

from rfauto.drivers.links.pace import GLANCE_S, Pace
from rfauto.drivers.links.wire_log import WireLog, printable
from rfauto.errors import BenchError, RfautoError
from rfauto.setup.bench import VisaEntry

_LONGEST_LINE, _LARGEST_BLOCK = 4096, 20_000_000
_CHUNK_BYTES = 1 << 20  # above any reply: over VXI-11, pyvisa-py 0.8 hangs on an exact multiple of it


class VisaLink:
    """Any failure closes the link for good, since a late reply would shift every later one. Open a new one."""

    def __init__(self, name: str, entry: VisaEntry, log: WireLog, pace: Pace, line_end: str = "\n") -> None:
        self.name, self.timeout_s, self.pace = name, entry.timeout_s, pace
        self._entry, self._log, self._line_end = entry, log, line_end
        self._socket: socket.socket | None = None
        self._resource: Any = None
        self._unsent = b""
        with self._closing_on_failure("connecting"):
            self._resource = self._open_within_deadline()
            self._session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
            self._tune()

    def close(self) -> None:
        # Only our resource: all links share one resource manager.
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(Exception):
                resource.close()

    def write(self, command: str, *, with_next: bool = False) -> None:
        """`with_next` lets it wait for the next command, where that saves a packet."""
        with self._closing_on_failure(f"'{command}'"):
            self._log.add(self.name, ">", command)
            self._unsent += (command + self._line_end).encode("ascii")
            if not (with_next and self._socket):
                data, self._unsent = self._unsent, b""
                self._resource.write_raw(data)

    def query(self, command: str, busy_s: float = 0.0) -> str:
        """`busy_s` is how long the instrument may need before it can answer."""
        with self._closing_on_failure(f"'{command}'"):
            deadline = self._ask(command, busy_s)
            line = b""
            while not line.strip():  # a greeting, or the newline that some instruments put after a block
                self._await_reply(deadline)
                line = self._resource.read_bytes(_LONGEST_LINE, break_on_termchar=True)
            self._log.add(self.name, "<", printable(line.strip()))
            return line.strip().decode("latin-1")

    def query_block(self, command: str, size: int | None = None, busy_s: float = 0.0) -> bytes:
        """An IEEE 488.2 block, of `size` bytes if that is given. They are counted, since any may be a newline."""
        with self._closing_on_failure(f"'{command}'"):
            deadline = self._ask(command, busy_s)
            start = b""
            while not start.strip():
                self._await_reply(deadline)
                start = self._resource.read_bytes(1)
            length = self._block_length(size or -1) if start == b"#" else -1
            if not 0 < length <= _LARGEST_BLOCK or size not in (None, length):
                raise self.garbled(command, f"no block of {size} bytes" if size else "no block")
            size = length
            self._resource.read_termination = None
            data: bytes = self._resource.read_bytes(size)
            self._resource.read_termination = "\n"
            if not self._entry.resource.upper().endswith("SOCKET"):
                self._finish_message()
            self._log.add(self.name, "<", f"block of {size} bytes")
            return data

    def garbled(self, command: str, reply: str) -> BenchError:
        self.close()
        return BenchError(f"\"{self.name}\" answered '{command}' with {reply[:60]!r}. Check its connection.")

    def _block_length(self, expected: int) -> int:
        digits = self._resource.read_bytes(1)
        if digits == b"0":  # of unstated length
            return expected
        length = self._resource.read_bytes(int(digits)) if digits.isdigit() else b""
        while digits == b"(" and len(length) < 12 and (digit := self._resource.read_bytes(1)) != b")":
            length += digit
        return int(length) if length.isdigit() else -1

    def _finish_message(self) -> None:
        """On a bus, the next query would count as interrupting a reply whose newline was left unread."""
        self._resource.timeout = 100
        with suppress(pyvisa.VisaIOError):
            self._resource.read_bytes(2, break_on_termchar=True)

    def _ask(self, command: str, busy_s: float) -> float:
        if self._socket and (stray := (self._buffered() + self._peek(0)).strip()):
            raise self.garbled("nothing", stray.decode("latin-1"))
        self.write(command)
        self.pace.expect(self.timeout_s + busy_s)
        return time.monotonic() + self.timeout_s + busy_s

    def _await_reply(self, deadline: float) -> None:
        """On a plain socket, wait here: pyvisa-py would neither see the peer close nor let a stop through."""
        if self._socket is None:
            if (left_s := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            self._resource.timeout = left_s * 1000 + 1
            return
        while not self._buffered() and not self._peek(GLANCE_S):
            self.pace.check()
            if time.monotonic() > deadline:
                raise TimeoutError

    def _buffered(self) -> bytes:
        return bytes(getattr(self._session, "_pending_buffer", b""))

    def _peek(self, wait_s: float) -> bytes:
        assert self._socket
        if not select.select([self._socket], [], [], wait_s)[0]:
            return b""
        if data := self._socket.recv(64, socket.MSG_PEEK):
            return data
        raise ConnectionAbortedError("it closed the connection")

    def _open_within_deadline(self) -> Any:
        """In a thread, since opening HiSLIP or resolving a name ignores the time-out."""
        opened: Future[Any] = Future()

        def open_resource() -> None:
            try:
                opened.set_result(_open_resource(self._entry))
            except Exception as error:
                opened.set_exception(error)

        threading.Thread(target=open_resource, daemon=True).start()
        deadline = time.monotonic() + self.timeout_s + 5  # the first also loads the back end
        while not wait([opened], GLANCE_S).done:
            self.pace.check()
            if time.monotonic() > deadline:
                raise TimeoutError
        return opened.result()

    def _tune(self) -> None:
        resource = self._resource
        resource.read_termination, resource.timeout = "\n", self.timeout_s * 1000
        resource.chunk_size = _CHUNK_BYTES
        interface = getattr(self._session, "interface", None)
        if isinstance(interface, socket.socket):
            # Nagle's algorithm costs 40 ms for each write before a query, and pyvisa-py's own attribute fails.
            self._socket = interface
            with suppress(OSError):
                interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return
        with suppress(Exception):  # each back end and bus lacks one or the other, and says so in its own way
            resource.set_visa_attribute(ResourceAttribute.tcpip_nodelay, True)
        with suppress(Exception):
            resource.clear()

    @contextmanager
    def _closing_on_failure(self, doing: str) -> Iterator[None]:
        if self._resource is None and doing != "connecting":
            raise BenchError(f'"{self.name}" is no longer connected.')
        self.pace.expect(self.timeout_s)
        try:
            yield
        except RfautoError:
            self.close()
            raise
        except Exception as error:  # pyvisa-py also raises bare Exception, OSError, ValueError and RPC errors
            self.close()
            self._log.add(self.name, "!", repr(error))
            raise BenchError(f'"{self.name}" at {self._entry.resource}: {_explain(error, doing)}') from None


def _open_resource(entry: VisaEntry) -> Any:
    with warnings.catch_warnings():
        # The back end warns of buses that it cannot search, which is nothing to us.
        warnings.filterwarnings("ignore", module="pyvisa_py|gpib_ctypes")
        if entry.resource.upper().startswith("USB") and entry.visa_library == "@py":
            load_libusb()
        manager = pyvisa.ResourceManager(entry.visa_library)
    return manager.open_resource(entry.resource, open_timeout=int(entry.timeout_s * 1000))


def load_libusb() -> None:
    """PyUSB keeps the first library that it is given, so this spares users from installing one."""
    try:
        import libusb_package
        import usb.backend.libusb1
    except ImportError:
        raise BenchError("No USB back end: PyUSB is missing. Install rfauto again.") from None
    if not (libusb_package.get_libusb1_backend() or usb.backend.libusb1.get_backend()):
        raise BenchError('No USB back end: install libusb 1.0, or a vendor\'s VISA with `visa_library: "@ivi"`.')


_REMEDIES = (
    (("access denied", "permission"), "No permission: on Linux add a udev rule; on Windows use a vendor's VISA."),
    (("please install", "could not open visa", "could not locate", "error while accessing"),
     "This needs a vendor's VISA: install one and set visa_library in the bench file."),
    (("vi_error_inv_rsrc_name", "could not parse"), "Write the address like TCPIP::192.168.1.20::5025::SOCKET."),
)  # fmt: skip


def _explain(error: Exception, doing: str) -> str:
    if isinstance(error, TimeoutError) or getattr(error, "error_code", None) == StatusCode.error_timeout:
        return f"no reply to {doing}. Check its cable, and that nobody else uses it. Replug a USB sensor."
    text = " ".join(str(getattr(error, "strerror", None) or error).split()).rstrip(".")
    usual = "Check that it is switched on and connected, and its address in the bench file."
    return f"{text}. " + next((remedy for signs, remedy in _REMEDIES if any(s in text.lower() for s in signs)), usual)
