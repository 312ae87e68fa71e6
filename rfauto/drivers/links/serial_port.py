"""A serial port, or anything else that pyserial opens."""

import errno
import select
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from rfauto.drivers.links.pace import GLANCE_S, Pace
from rfauto.drivers.links.wire_log import WireLog, printable
from rfauto.errors import BenchError, RfautoError

_PORT_POLL_S = 0.01
QUIET_S = 0.03


@dataclass(frozen=True)
class PortSettings:
    port: str
    baud: int
    rtscts: bool
    dtr: bool
    rts: bool
    timeout_s: float


class SerialLink:
    """Stays open for the whole run, since opening resets many boards. Only a failed port is opened again."""

    def __init__(self, name: str, settings: PortSettings, log: WireLog, pace: Pace) -> None:
        self.name, self.settings, self.pace = name, settings, pace
        self._log = log
        self._port: serial.Serial | None = None
        self._socket: socket.socket | None = None

    def start_afresh(self, *, binary: bool) -> None:
        """Opens the port; or if it is open, drops whatever is still to come of earlier replies."""
        if self._port is None:
            self.open()
            self.read(0, binary=binary)
        else:
            self.drain(binary=binary)

    def open(self) -> None:
        settings = self.settings
        with self._closing_on_failure():
            port = serial.serial_for_url(
                settings.port,
                settings.baud,
                rtscts=settings.rtscts,
                timeout=_PORT_POLL_S,
                write_timeout=settings.timeout_s,
                exclusive=True,
                do_not_open=True,
            )
            port.dtr, port.rts = settings.dtr, settings.rts  # before opening: boards wire them to reset and boot
            port.open()
            self._port = port
            self._socket = getattr(port, "_socket", None) if settings.port.lower().startswith("socket://") else None
            if self._socket:
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        port, self._port = self._port, None
        with suppress(Exception):
            if port and self._socket:  # pyserial's own close sleeps for 0.3 s
                self._socket.close()
                port.is_open = False
            elif port:
                port.close()

    def write(self, data: bytes, *, binary: bool) -> None:
        with self._closing_on_failure():
            self._log.add(self.name, ">", data.hex(" ") if binary else printable(data))
            self._open_port().write(data)

    def read(self, wait_s: float, *, binary: bool) -> bytes:
        """Whatever has come, as soon as anything has. Empty after `wait_s` of silence."""
        deadline = time.monotonic() + wait_s
        self.pace.expect(wait_s)
        with self._closing_on_failure():
            while not (data := self._read_some(min(GLANCE_S, max(0.0, deadline - time.monotonic())))):
                if time.monotonic() >= deadline:
                    return b""
                self.pace.check()
        self._log.add(self.name, "<", data.hex(" ") if binary else printable(data))
        return data

    def drain(self, *, binary: bool) -> None:
        """Drops input until the line is quiet. One that never is gets no more than the time-out."""
        deadline = time.monotonic() + self.settings.timeout_s
        while self.read(QUIET_S, binary=binary) and time.monotonic() < deadline:
            pass

    def no_reply(self, command: str, received: bytes) -> BenchError:
        settings = self.settings
        if received:
            return BenchError(
                f"{settings.port} answered {command} with '{printable(received[-60:])}'. "
                f"Check the baud rate ({settings.baud}), and that the firmware is the one that its profile describes."
            )
        flow = ", and RTS/CTS (if it booted blocked, reset it while the port is open)" if settings.rtscts else ""
        return BenchError(
            f"{settings.port} gave no reply to {command}. Check the radio's power, its test firmware, "
            f"the port, the baud rate ({settings.baud}){flow}."
        )

    def _read_some(self, wait_s: float) -> bytes:
        port = self._open_port()
        if self._socket:  # pyserial would fetch a socket's bytes one by one
            if not select.select([self._socket], [], [], wait_s)[0]:
                return b""
            if data := self._socket.recv(4096):
                return data
            raise ConnectionAbortedError("the connection was closed")
        data = port.read(1) if wait_s else b""
        return data + port.read(port.in_waiting)

    def _open_port(self) -> serial.Serial:
        if self._port is None:
            raise BenchError(f"{self.settings.port} is no longer open. Check the radio's cable.")
        return self._port

    @contextmanager
    def _closing_on_failure(self) -> Iterator[None]:
        try:
            yield
        except RfautoError:
            raise
        except Exception as error:  # besides its own, pyserial lets ValueError and the platform's errors through
            self.close()
            self._log.add(self.name, "!", repr(error))
            raise BenchError(f"{self.settings.port}: {_explain(error)}") from None


def _explain(error: Exception) -> str:
    number, text = getattr(error, "errno", None), str(error)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:  # Windows denies access to a port in use
        return "the port is busy. Close the terminal or other program that has it open."
    if number in (errno.EACCES, errno.EPERM):
        return "no permission. On Linux, join the port's group (usually dialout) and log in again."
    if number == errno.ENOENT or "FileNotFoundError" in text:
        ports = ", ".join(port.device for port in sorted(list_ports.comports())) or "none"
        return f"no such port (this computer has: {ports}). Check the radio's USB cable, and the bench file."
    if isinstance(error, serial.SerialTimeoutException):
        return "the port takes no data. Check RTS/CTS, or reset the board while the port is open."
    return f"{text.rpartition(': ')[2].rstrip('.')}. Check the radio's cable, and its port in the bench file."
