"""Bluetooth controllers over HCI on a UART (H4): LE test commands, and Infineon's BR/EDR one."""

import struct
import time

from rfauto.drivers.links.serial_port import SerialLink
from rfauto.drivers.radios.dtm import LE_PHYS, LEGACY_PAYLOAD, LONGEST_PAYLOAD, short_packets_warning
from rfauto.drivers.radios.role import DRIVERS, Started
from rfauto.errors import BenchError, RefusedError
from rfauto.model.modes import Transmission
from rfauto.setup.profile_models import FirmwareProfile

_RESET, _READ_VERSION, _INFINEON_TX_TEST = 0x0C03, 0x1001, 0xFC51
_LE_TX_V1, _LE_TX_V2, _LE_TX_V4, _LE_TEST_END = 0x201E, 0x2034, 0x207B, 0x201F
_EVENT, _COMMAND_COMPLETE, _COMMAND_STATUS = 0x04, 0x0E, 0x0F
_UNKNOWN_COMMAND, _UNSUPPORTED, _INVALID = 0x01, 0x11, 0x12
_STATUS = {
    _UNKNOWN_COMMAND: "unknown command. Check that its firmware has the test commands.",
    0x0C: "disallowed. Check that no Bluetooth stack is using the controller.",
    _UNSUPPORTED: "unsupported value. Check the mode and the power setting.",
    _INVALID: "invalid parameters. Check the mode and the power setting.",
}


class _Hci:
    def __init__(self, link: SerialLink, profile: FirmwareProfile) -> None:
        self._link = link
        self._received = b""

    def release(self) -> None:
        """Nothing outlasts the end of a test."""

    def _get_in_step(self) -> None:
        self._link.start_afresh(binary=True)
        self._received = b""

    def _command(self, opcode: int, parameters: bytes = b"") -> bytes:
        status, returned = self._exchange(opcode, parameters)
        if status:
            raise _refusal(opcode, status)
        return returned

    def _exchange(self, opcode: int, parameters: bytes = b"", *, may_have_booted: bool = False) -> tuple[int, bytes]:
        """The status and return parameters of the event that names this opcode. Other events are passed over."""
        self._link.write(struct.pack("<BHB", 1, opcode, len(parameters)) + parameters, binary=True)
        deadline = time.monotonic() + self._link.settings.timeout_s
        while True:
            code, body = self._event(opcode, deadline)
            if code == _COMMAND_COMPLETE and len(body) > 3 and int.from_bytes(body[1:3], "little") == opcode:
                return body[3], body[4:]
            if code == _COMMAND_STATUS and len(body) == 4 and int.from_bytes(body[2:], "little") == opcode and body[0]:
                return body[0], b""
            if code == _COMMAND_COMPLETE and body[1:] == b"\0\0" and not may_have_booted and opcode in _ENDS_A_TEST:
                raise BenchError("the controller restarted while it was transmitting. Check its power supply.")

    def _event(self, opcode: int, deadline: float) -> tuple[int, bytes]:
        data = self._received
        while len(data) < 3 or len(data) < 3 + data[2]:
            more = (
                b""
                if data[:1] not in (b"", bytes([_EVENT]))
                else self._link.read(deadline - time.monotonic(), binary=True)
            )
            if not more or time.monotonic() > deadline + 1:
                raise self._link.no_reply(f"HCI command {opcode:#06x}", data)
            data += more
        if data[0] != _EVENT:
            raise self._link.no_reply(f"HCI command {opcode:#06x}", data)
        self._received = data[3 + data[2] :]
        return data[1], data[3 : 3 + data[2]]

    def _reset(self) -> None:
        if status := self._exchange(_RESET, may_have_booted=True)[0]:
            raise _refusal(_RESET, status)


_ENDS_A_TEST = (_RESET, _LE_TEST_END)


def _refusal(opcode: int, status: int) -> RefusedError:
    return RefusedError(
        f"the controller refused {opcode:#06x} with status {status:#04x}: {_STATUS.get(status, 'failed.')}"
    )


@DRIVERS.register("hci-le")
class HciLeRadio(_Hci):
    def __init__(self, link: SerialLink, profile: FirmwareProfile) -> None:
        super().__init__(link, profile)
        self._payload_bytes = LONGEST_PAYLOAD
        self._sets_power = True

    def switch_off(self) -> None:
        self._get_in_step()
        self._end_any_test()

    def prepare(self) -> None:
        """A controller that was reset takes test commands."""

    def start(self, transmission: Transmission) -> Started:
        opcode, status = self._transmit(transmission)
        if status == _UNKNOWN_COMMAND:  # also what some say while a test still runs
            self._end_any_test()
            opcode, status = self._transmit(transmission)
        if status == _UNKNOWN_COMMAND and opcode == _LE_TX_V4:
            self._sets_power = False
            opcode, status = self._transmit(transmission)
        if status in (_UNSUPPORTED, _INVALID) and self._payload_bytes == LONGEST_PAYLOAD:
            self._payload_bytes = LEGACY_PAYLOAD
            opcode, status = self._transmit(transmission)
            self._payload_bytes = LONGEST_PAYLOAD if status else LEGACY_PAYLOAD
        if status:
            raise _refusal(opcode, status)
        ignored = "the controller has no command to set its power, so it transmits at a level of its own choice."
        return Started(warning=short_packets_warning(self._payload_bytes) if self._sets_power else ignored)

    def stop(self) -> None:
        self._command(_LE_TEST_END)

    def _end_any_test(self) -> None:
        self._exchange(_LE_TEST_END, may_have_booted=True)  # first, since Reset leaves some controllers transmitting
        self._reset()

    def _transmit(self, transmission: Transmission) -> tuple[int, int]:
        """Uses the oldest version of the command that can say it all. Returns opcode and status."""
        opcode, parameters = _LE_TX_V1, bytes([transmission.channel or 0, self._payload_bytes, 0])
        phy = LE_PHYS[transmission.mode]
        if transmission.power_setting is not None and self._sets_power:
            opcode, parameters = (
                _LE_TX_V4,
                parameters + struct.pack("<BBBBb", phy, 0, 0, 0, round(transmission.power_setting)),
            )
        elif phy != LE_PHYS["ble-1m"]:
            opcode, parameters = _LE_TX_V2, parameters + bytes([phy])
        return opcode, self._exchange(opcode, parameters)[0]


@DRIVERS.register("hci-infineon")
class InfineonRadio(_Hci):
    # Basic rate or not, packet type and payload bytes of the longest packet: DH5, 2-DH5 and 3-DH5.
    _PACKETS = (("br-gfsk", (1, 15, 339)), ("edr-dqpsk", (0, 14, 679)), ("edr-8dpsk", (0, 15, 1021)))
    _MAKERS = (0x000F, 0x0131, 0x0009)  # Broadcom, Cypress, Infineon
    _ADDRESS = bytes.fromhex("665544332211")
    _SINGLE_FREQUENCY, _PRBS9, _POWER_IN_DBM, _POWER_BY_INDEX = 1, 4, 8, 9

    def switch_off(self) -> None:
        self._get_in_step()
        self._reset()

    def prepare(self) -> None:
        maker = int.from_bytes(self._command(_READ_VERSION)[4:6], "little")
        if maker not in self._MAKERS:  # others use the same vendor opcode for other things
            raise BenchError(
                f"the controller's maker is {maker:#06x}, not Infineon, Cypress or Broadcom. Check the profile."
            )

    def start(self, transmission: Transmission) -> Started:
        setting = transmission.power_setting
        power = (self._POWER_BY_INDEX, 0) if setting is None else (self._POWER_IN_DBM, round(setting))
        signal = (self._SINGLE_FREQUENCY, transmission.channel, self._PRBS9, *dict(self._PACKETS)[transmission.mode])
        self._command(_INFINEON_TX_TEST, struct.pack("<6sBBBBBHBbB", self._ADDRESS, *signal, *power, 0))
        return Started()

    def stop(self) -> None:
        self._command(_RESET)
