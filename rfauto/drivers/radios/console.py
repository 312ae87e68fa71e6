"""A radio with a text console. All that it says and is told stands in its profile."""

import re
import time
from collections.abc import Iterable
from contextlib import suppress

from rfauto.drivers.links.serial_port import QUIET_S, SerialLink
from rfauto.drivers.radios import console_reply
from rfauto.drivers.radios.console_reply import Reply
from rfauto.drivers.radios.role import Started
from rfauto.errors import BenchError, RefusedError
from rfauto.model.modes import MODES, Transmission
from rfauto.setup.profile_models import PLACEHOLDER, Command, ConsoleProfile

_SILENCE_AFTER_DOUBTFUL_PROMPT_S = 0.2
_PAUSE_BETWEEN_PIECES_S = 0.005
_MOST_REPLY_BYTES = 200_000


def placeholder_values(profile: ConsoleProfile, transmission: Transmission) -> dict[str, str]:
    mode = profile.mode(transmission.mode)
    width_mhz = MODES[transmission.mode].width_mhz if transmission.mode in MODES else 20
    setting, chain = transmission.power_setting or 0.0, transmission.chain or 1
    numbers = {
        "channel": transmission.channel or 0,
        "primary_channel": (transmission.channel or 0) - (width_mhz - 20) // 10,  # the lowest 20 MHz of it
        "frequency_mhz": transmission.frequency_mhz,
        "frequency_hz": round(transmission.frequency_mhz * 1e6),
        "offset_mhz": transmission.frequency_mhz - 2400,
        "width_mhz": width_mhz,
        "power_setting": setting,
        "power_tenths": round(setting * 10),
        "power_size": abs(setting),
        "chain": chain,
        "chain_index": chain - 1,
        "chain_mask": 1 << chain - 1,
    }
    rate = transmission.rate or next(iter(mode.rates), "")
    texts = {"rate": mode.rates.get(rate, rate), "power_sign": "neg" if setting < 0 else "pos"}
    return {name: f"{number:.12g}" for name, number in numbers.items()} | texts | mode.values


class ConsoleRadio:
    def __init__(self, link: SerialLink, profile: ConsoleProfile) -> None:
        self._link, self._profile = link, profile
        self._prompts: tuple[str, ...] = (profile.prompt,)
        self._echoes = False  # until an echo is seen; from then on a reply must start with one
        self._in_test_mode = self._was_in_test_mode = False

    def switch_off(self) -> None:
        self._get_in_step()
        self._in_test_mode = False
        try:
            self._stop_whatever_runs()
        except RefusedError:  # outside test mode, many consoles refuse to stop what they still send
            self._send_all(self._profile.setup, tolerant=True)
            self._in_test_mode = True
            self._stop_whatever_runs()
        if self._profile.teardown:
            self.release()

    def prepare(self) -> None:
        if not self._in_test_mode:
            # A console that did not reboot may refuse to enter test mode twice.
            self._send_all(self._profile.setup, tolerant=self._was_in_test_mode)
        self._in_test_mode = self._was_in_test_mode = True

    def start(self, transmission: Transmission) -> Started:
        values = placeholder_values(self._profile, transmission)
        reported = None
        for command in self._profile.start_commands(transmission.mode):
            lines = self._send(command, PLACEHOLDER.sub(lambda found: values[found[1]], command.send))
            if command.reports_power and (found := re.search(command.reports_power, "\n".join(lines), re.MULTILINE)):
                with suppress(ValueError, TypeError):
                    reported = float(found[1]) * self._profile.reported_power_scale
        return Started(reported)

    def stop(self) -> None:
        self._send_all(self._profile.stop)

    def release(self) -> None:
        self._in_test_mode = False
        self._send_all(self._profile.teardown, tolerant=True)

    def _get_in_step(self) -> None:
        link = self._link
        link.start_afresh(binary=False)
        # Also ends any half-typed line. A console that ignores an empty one still has to answer the stop commands.
        link.write(self._profile.line_end.encode(), binary=False)
        reply = self._collect("", min(link.settings.timeout_s, 0.7), None)[0]
        if reply.maybe_prompted and reply.last_line:  # such as "root@board:~# " for "# ": known now, so no more waiting
            self._prompts = (self._profile.prompt, reply.last_line)
        link.drain(binary=False)

    def _stop_whatever_runs(self) -> None:
        refusals = []
        for command in self._profile.stop:
            try:
                self._send(command.model_copy(update={"expect": None}), command.send, self._profile.already_off)
            except RefusedError as refusal:
                refusals.append(refusal)
        if refusals:
            raise refusals[0]

    def _send_all(self, commands: Iterable[Command], *, tolerant: bool = False) -> None:
        for command in commands:
            self._send(command.model_copy(update={"may_fail": True}) if tolerant else command, command.send)

    def _send(self, command: Command, text: str, harmless: str | None = None) -> list[str]:
        link, profile = self._link, self._profile
        self._check_unasked(link.read(0, binary=False))
        sent = text + (profile.suffix or "")
        data = (sent + profile.line_end).encode()
        size = profile.most_bytes_at_once or len(data)
        for start in range(0, len(data), size):
            link.pace.wait(_PAUSE_BETWEEN_PIECES_S if start else 0)
            link.write(data[start : start + size], binary=False)
        reply, received, complete = self._collect(sent, link.settings.timeout_s, command.expect or command.answer)
        self._check_for_reboot(reply.lines)
        self._echoes |= reply.echoed
        refusal = self._refusal(reply)
        if refusal and not command.may_fail and not (harmless and re.search(harmless, "\n".join(reply.lines))):
            raise RefusedError(
                f"the radio refused '{text}': {refusal[:80]}. Check the mode, channel and power setting."
            )
        if not complete and reply.prompted and (awaited := command.expect or command.answer):
            raise BenchError(f"the radio did not confirm '{text}' with '{awaited}'. See wire.log.")
        if not complete:
            raise link.no_reply(f"'{text}'", received)
        return reply.lines

    def _collect(self, sent: str, wait_s: float, expected: str | None) -> tuple[Reply, bytes, bool]:
        """The reply so far, its bytes, and whether it is complete."""
        deadline = time.monotonic() + wait_s
        received, reply = b"", Reply()
        while (left_s := deadline - time.monotonic()) > 0 and len(received) < _MOST_REPLY_BYTES:
            finished = self._has_finished(reply, sent, expected)
            if finished and reply.prompted and (reply.echoed or not sent):
                return reply, received, True
            if finished and reply.prompted:  # with no echo to tie it to the command, it may be an older prompt
                left_s = QUIET_S / 3
            elif finished and reply.maybe_prompted:
                left_s = _SILENCE_AFTER_DOUBTFUL_PROMPT_S
            if not (more := self._link.read(left_s, binary=False)):
                break
            received += more
            reply = console_reply.parse(received.decode(errors="replace"), sent, self._prompts, self._echoes)
            if sent:
                self._check_for_reboot(reply.lines)
        return reply, received, self._has_finished(reply, sent, expected) and (reply.prompted or reply.maybe_prompted)

    def _has_finished(self, reply: Reply, sent: str, expected: str | None) -> bool:
        if not sent or self._refusal(reply):
            return True
        done = self._profile.done
        return (not done or any(line.endswith(done) for line in reply.lines)) and (
            not expected or any(expected in line for line in reply.lines)
        )

    def _refusal(self, reply: Reply) -> str | None:
        pattern = self._profile.error
        return next((line for line in reply.lines if pattern and re.search(pattern, line)), None)

    def _check_unasked(self, data: bytes) -> None:
        if data:
            reply = console_reply.parse(data.decode(errors="replace") + "\n", "", self._prompts, False)
            self._check_for_reboot(reply.lines)
            if refusal := self._refusal(reply):
                raise BenchError(f"the radio reports: {refusal[:80]}. See wire.log.")

    def _check_for_reboot(self, lines: list[str]) -> None:
        banner = self._profile.banner
        if found := next((line for line in lines if banner and re.search(banner, line)), None):
            raise BenchError(f"the radio restarted or crashed ('{found[:60]}'). Check its power supply and watchdogs.")
