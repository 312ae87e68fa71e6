"""Time on the simulated bench: none at all, or what hardware would need."""

import time

_SLEEP_OVERSHOOT_S = 0.0002


class Clock:
    def __init__(self, realistic: bool) -> None:
        self.realistic = realistic
        self.elapsed_s = 0.0  # the bench's own time, on which the signals run
        self._busy: list[tuple[float, float]] = []

    def begin(self, seconds: float) -> float:
        """Hardware starts on something that takes this long. Returns when it will be done."""
        now = time.monotonic()
        self.elapsed_s += seconds
        if not self.realistic:
            return now
        self._busy.append((now, now + seconds))
        return now + seconds

    def spend(self, seconds: float) -> None:
        self.wait_until(self.begin(seconds))

    @staticmethod
    def wait_until(moment: float) -> None:
        if (left_s := moment - time.monotonic()) > _SLEEP_OVERSHOOT_S:
            time.sleep(left_s - _SLEEP_OVERSHOOT_S)
        while time.monotonic() < moment:  # a sleep runs over, which would be counted against the client
            pass

    @property
    def floor_s(self) -> float:
        """For how long any of the hardware was busy. A poll during an acquisition adds nothing to it."""
        total_s, covered_to = 0.0, 0.0
        for start, end in sorted(self._busy):
            total_s += max(0.0, end - max(start, covered_to))
            covered_to = max(covered_to, end)
        return total_s

    @property
    def span_s(self) -> float:
        """From the first command to the end of the last."""
        return max(end for _, end in self._busy) - min(start for start, _ in self._busy) if self._busy else 0.0
