"""Serves one simulated device on a loopback port, and lets the faults of the wire strike its replies."""

import socket
import struct
import threading
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar

from rfauto.sim.faults import Faults
from rfauto.sim.open_questions import Question

LOOPBACK = "127.0.0.1"
_A_WHILE_S = 0.05


class Device(ABC):
    is_radio = False
    QUESTIONS: ClassVar[dict[str, Question]] = {}  # those whose setting it obeys

    def connected(self) -> bytes:
        """Its greeting to a new connection."""
        return b""

    @abstractmethod
    def receive(self, data: bytes) -> bytes:
        """Takes any piece of its input, and gives what it has to say to it."""

    def later(self) -> bytes:
        """What it says a while after its reply."""
        return b""

    def reboot(self) -> bytes:
        return b""


class Server:
    def __init__(self, name: str, device: Device, faults: Faults, late_s: float) -> None:
        self.device = device
        self._name, self._faults, self._late_s = name, faults, late_s
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port: int = self._listener.getsockname()[1]
        self._connections: set[socket.socket] = set()
        self._turn = threading.Lock()
        self._closing = threading.Event()
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        with suppress(OSError):  # closing a socket does not wake its accept on every system
            socket.create_connection((LOOPBACK, self.port), 1).close()
        for each in (self._listener, *self._connections):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                connection, _ = self._listener.accept()
                if self._closing.is_set():
                    connection.close()
                    return
                self._connections.add(connection)
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()

    def _serve(self, connection: socket.socket) -> None:
        with suppress(OSError), connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with self._turn:
                connection.sendall(self.device.connected())
            while (data := connection.recv(65536)) and self._answer(connection, data):
                pass
        self._connections.discard(connection)

    def _answer(self, connection: socket.socket, data: bytes) -> bool:
        """False once the connection is to end."""
        device, faults = self.device, self._faults
        if faults.holds("absent-instrument") and not device.is_radio:
            return False
        with self._turn:
            fault = faults.strike(self._name, True) if device.is_radio else None
            reply = device.reboot() if fault == "reboot" else device.receive(data)
        if not reply:
            return True
        fault = fault if device.is_radio else faults.strike(self._name, False)
        if fault == "reset-connection":
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        if fault in ("reset-connection", "closed-connection", "missing-reply"):
            return fault == "missing-reply"
        if fault in ("late-reply", "partial-reply"):
            cut = 0 if fault == "late-reply" else len(reply) // 2
            connection.sendall(reply[:cut])
            reply = reply[cut:]
            self._closing.wait(self._late_s)
        connection.sendall(self._garbled(reply) if fault == "garbled-reply" else reply)
        if later := device.later():
            self._closing.wait(_A_WHILE_S)
            connection.sendall(later)
        return True

    def _garbled(self, reply: bytes) -> bytes:
        """Noise on a UART hits any byte. TCP and USB have checksums, so there it is the framing that goes wrong."""
        chance = self._faults.random(self._name)
        at = chance.randrange(len(reply) if self.device.is_radio else min(len(reply), 6))
        return reply[:at] + bytes([chance.randrange(128, 256)]) + reply[at + 1 :]
