"""An analyzer's view of the signal against time: ANSI C63.10, clause 11.6."""

import math
from dataclasses import replace

from rfauto.drivers.analyzers.role import Trace
from rfauto.exposure.units import to_db
from rfauto.methods.analyzer.sweeper import TIME_POINTS, Sweeper
from rfauto.methods.analyzer.trace_maths import Timing, longest_silence_s, milliwatts, timing_of
from rfauto.methods.reading import ABSENT_BELOW_DB, Signal, SignalError

STEADY_WITHIN_DB = 0.25
_POINTS_ACROSS_A_BURST = 120
_SHORTEST_S = 0.01  # 1 µs a point: any less, and the nulls of OFDM look like gaps
_LONGEST_NULL_S = 50e-6
_SEARCH_S, _LONGEST_PERIOD_S = 1.0, 0.26
_FEWEST_PERIODS = {True: 3, False: 20}  # by whether they are all alike
_WATCH_S, _WATCHED_PERIODS = 3.0, 50


class ZeroSpan:
    def __init__(self, name: str, sweeper: Sweeper, signal: Signal) -> None:
        self._name, self._sweeper = name, sweeper
        self._rbw_mhz = sweeper.wide_rbw_mhz(max(signal.bandwidth_mhz, 0.2))
        seen_share_db = min(0.0, to_db(self._rbw_mhz / signal.bandwidth_mhz))
        self._absent_dbm = signal.expected_dbm + seen_share_db - ABSENT_BELOW_DB

    def find(self, time_s: float) -> tuple[Trace, Timing | None]:
        """A trace of several periods, with 100 points across a burst if both can be had. None: there is no signal."""
        broken = False
        while True:
            trace = self._take(time_s)
            timing = timing_of(trace) if trace.levels_dbm.max() > self._absent_dbm else None
            if timing and (timing.periods >= _FEWEST_PERIODS[timing.constant] or (timing.gapless and not broken)):
                break
            broken = broken or timing is not None
            if time_s >= _SEARCH_S:
                if not broken:
                    return trace, None
                if timing and timing.periods >= _FEWEST_PERIODS[True]:
                    break
                raise self._too_slow(f"with no regular bursts within {time_s:g} s")
            time_s = min(10 * time_s, _SEARCH_S)
        if (slowest_s := max(timing.period_s, timing.longest_gap_s)) > _LONGEST_PERIOD_S:
            raise self._too_slow(f"with bursts {slowest_s * 1000:.0f} ms apart")
        trace, timing = self._closer(trace, timing)
        if timing.burst_mw is None:
            raise SignalError(
                f'"{self._name}" sees bursts too short for their period ({timing.period_s * 1000:.3g} ms) to find '
                "their duty cycle. Choose a test mode with longer bursts or shorter gaps."
            )
        return trace, timing

    def watch(self, timing: Timing) -> Timing:
        """Holds the timing against a trace of some seconds, which shows what is too slow for the first ones."""
        mean_mw, _ = self.mean_mw(timing, self._rbw_mhz, max(_WATCH_S, _WATCHED_PERIODS * timing.period_s))
        if timing.constant and abs(change_db := to_db(mean_mw / timing.mean_mw)) > STEADY_WITHIN_DB:
            raise not_steady(f"it changed by {change_db:+.1f} dB within seconds")
        return timing if timing.constant else replace(timing, mean_mw=mean_mw)

    def mean_mw(self, timing: Timing, rbw_mhz: float, time_s: float) -> tuple[float, float]:
        """Over whole periods with no pause that `timing` lacks, and the RBW as the analyzer took it."""
        time_s = math.ceil(time_s / timing.period_s) * timing.period_s if timing.period_s else time_s
        trace = self._sweeper.take(0, rbw_mhz, time_s, points=TIME_POINTS, for_exhibit=False)
        silence_s = longest_silence_s(trace) if trace.levels_dbm.max() > self._absent_dbm else trace.sweep.time_s
        if silence_s > max(2 * timing.longest_gap_s, _LONGEST_NULL_S):
            raise self._too_slow(f"with a pause of {round(silence_s * 1000, 1):g} ms")
        return float(milliwatts(trace).mean()), trace.sweep.rbw_mhz

    def _closer(self, trace: Trace, timing: Timing) -> tuple[Trace, Timing]:
        """Also of a trace with no gap, since gaps shorter than a point would not have shown."""
        resolved_s = timing.shortest_s * TIME_POINTS / _POINTS_ACROSS_A_BURST
        time_s = max(resolved_s, (_FEWEST_PERIODS[timing.constant] + 1.1) * timing.period_s, _SHORTEST_S)
        if time_s >= trace.sweep.time_s:
            return trace, timing
        closer = self._take(time_s)
        found = timing_of(closer)
        if closer.levels_dbm.max() < self._absent_dbm or not (found.periods or (found.gapless and timing.gapless)):
            raise self._too_slow("with no regular bursts")
        if found.constant and timing.constant:
            return closer, found
        # Bursts that vary have their mean from the longer trace, and their level from the closer one.
        longest_gap_s = max(found.longest_gap_s, timing.longest_gap_s)
        return closer, replace(found, mean_mw=timing.mean_mw, constant=False, longest_gap_s=longest_gap_s)

    def _take(self, time_s: float) -> Trace:
        return self._sweeper.take(0, self._rbw_mhz, time_s, points=TIME_POINTS)

    def _too_slow(self, how: str) -> SignalError:
        return SignalError(
            f'"{self._name}" sees the signal come and go, {how}: too slow to average. Choose a test mode whose bursts '
            "repeat within 250 ms. If it has them, check the cable, the radio's supply and settle_ms in the bench file."
        )


def not_steady(evidence: str) -> SignalError:
    return SignalError(f"the signal is not steady ({evidence}). Check the cable and the radio's power supply.")
