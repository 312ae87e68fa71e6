"""Power with a meter: ANSI C63.10 AVGPM, AVGPM-G and PKPM1."""

import math
import time
from dataclasses import dataclass, replace

from rfauto.drivers.power_meter import Gate, Levels, PowerMeter
from rfauto.exposure.units import from_db, to_db, total_dbm
from rfauto.files.profile_models import Input
from rfauto.methods.reading import ABSENT_BELOW_DB, Reading, Signal, SignalError, check_input_level

_GATES_S = (80e-6, 320e-6, 1280e-6)
_BURSTS_AVERAGED, _SHORT_BURSTS_AVERAGED = 4, 16
_GATE_OVERRUN_DB = 0.05  # a gate that reads this much lower than a shorter one reaches past the burst
_FIRST_GATE_OVERRUN_DB = 2.5  # half the gate reads 3 dB higher only if it overran too
_PAYLOAD_BELOW_HEADER_DB = 5.0  # Bluetooth EDR allows 4
_FLAT_ENVELOPE_DB = 0.03  # a peak this close to the average leaves no room for gaps
_FLAT_THOUGH_WEAK_DB = 0.1
_STEADY_DB = 0.2
_SAME_TIMING_DB = 1.0
_SPARSE_DUTY, _LONGEST_WINDOW_S = 0.5, 1.0
_TRIGGER_BELOW_DB = 12.0
TRIGGER_MARGIN_DB = 1.0
_SECONDS_PER_BURST = 0.1  # the meter's own time, generously


def measures_peak(sensor: Input, bandwidth_mhz: float) -> bool:
    """C63.10 asks for a video bandwidth no less than the signal's. A slower sensor smooths the peak away."""
    return (sensor.video_bandwidth_mhz or 0.0) >= bandwidth_mhz


@dataclass(frozen=True)
class _Timing:
    """What the first point of a waveform showed."""

    continuous: bool
    gate: Gate | None
    duty_cycle: float
    crest_db: float


class MeterMethod:
    def __init__(self, name: str, meter: PowerMeter, observation_s: float) -> None:
        self._name, self._meter, self._observation_s = name, meter, observation_s
        self._timings: dict[tuple[str, str], _Timing] = {}
        self._latency_s = 0.0

    def read_floor_dbm(self, signal: Signal) -> float:
        return self._free_running(signal, with_peak=False).average_dbm

    def measure(self, signal: Signal) -> Reading:
        sensor = self._meter.sensor
        levels = self._free_running(signal, with_peak=sensor.video_bandwidth_mhz is not None)
        if levels.average_dbm < max(signal.expected_dbm - ABSENT_BELOW_DB, sensor.min_dbm - 10):
            return Reading(average_dbm=levels.average_dbm)
        if sensor.min_trigger_dbm is None:
            reading = self._by_stated_duty(signal, levels)
        else:
            reading = self._by_trigger(signal, levels, sensor.min_trigger_dbm)
        check_input_level(reading.average_dbm, sensor, self._name)
        if levels.peak_dbm is None or not measures_peak(sensor, signal.bandwidth_mhz):
            return reading
        if levels.peak_dbm < reading.average_dbm - 0.5:
            raise self._unsteady(levels.peak_dbm, reading.average_dbm)
        return replace(reading, peak_dbm=max(levels.peak_dbm, reading.average_dbm), peak_method="PKPM1")

    def _free_running(self, signal: Signal, *, with_peak: bool) -> Levels:
        started = time.monotonic()
        levels = self._meter.read_free_running(signal.frequency_mhz, self._observation_s, with_peak=with_peak)
        self._latency_s = time.monotonic() - started
        check_input_level(max(levels.average_dbm, levels.peak_dbm or -math.inf), self._meter.sensor, self._name)
        return levels

    def _steady_dbm(self, signal: Signal, first: Levels) -> float:
        """A second reading. Without it, a radio that dropped out in mid-reading would only read low."""
        second_dbm = self._free_running(signal, with_peak=False).average_dbm
        if abs(second_dbm - first.average_dbm) > _STEADY_DB:
            raise self._unsteady(first.average_dbm, second_dbm)
        return total_dbm((first.average_dbm, second_dbm)) - to_db(2)

    def _by_stated_duty(self, signal: Signal, levels: Levels) -> Reading:
        assert signal.test_duty_cycle, "the guards ask for it"
        average_dbm = self._steady_dbm(signal, levels) - to_db(signal.test_duty_cycle)
        return Reading(average_dbm=average_dbm, duty_cycle=signal.test_duty_cycle, average_method="AVGPM, stated duty")

    def _by_trigger(self, signal: Signal, levels: Levels, min_trigger_dbm: float) -> Reading:
        settings = {"window_s": self._observation_s}
        if levels.crest_db < _FLAT_ENVELOPE_DB:
            return Reading(average_dbm=levels.average_dbm, duty_cycle=1.0, average_method="AVGPM", settings=settings)
        at_least_dbm = max(levels.average_dbm, (levels.peak_dbm or -math.inf) - signal.max_crest_db)
        trigger_dbm = max(min_trigger_dbm, math.floor((at_least_dbm - _TRIGGER_BELOW_DB) / 2) * 2)

        timing, burst_dbm = self._timing(signal, levels, trigger_dbm)
        if burst_dbm is None:
            self._prove_continuous(signal, levels, trigger_dbm)
            average_dbm, method = self._steady_dbm(signal, levels), "AVGPM"
        elif burst_dbm < levels.average_dbm - _SAME_TIMING_DB:
            raise self._unsteady(levels.average_dbm, burst_dbm)
        else:
            settings |= {"trigger_dbm": trigger_dbm} | ({"gate_s": timing.gate.length_s} if timing.gate else {})
            average_dbm, method = max(burst_dbm, levels.average_dbm), "AVGPM-G"
        self._timings[signal.waveform] = timing
        duty_cycle = timing.duty_cycle
        if burst_dbm is not None and duty_cycle >= _SPARSE_DUTY:
            duty_cycle = from_db(levels.average_dbm - average_dbm)
        return Reading(average_dbm=average_dbm, duty_cycle=duty_cycle, average_method=method, settings=settings)

    def _timing(self, signal: Signal, levels: Levels, trigger_dbm: float) -> tuple[_Timing, float | None]:
        """The timing, found anew unless that of the last point still fits; and the burst's average, if there is one."""
        known = self._timings.pop(signal.waveform, None)
        if known and known.continuous and abs(levels.crest_db - known.crest_db) < _STEADY_DB:
            return known, None
        if known and not known.continuous:
            known_dbm = self._burst_dbm(trigger_dbm, known.gate)
            if abs(levels.average_dbm - known_dbm - to_db(known.duty_cycle)) < _SAME_TIMING_DB:
                return known, known_dbm
        burst_dbm, gate = self._find_burst(trigger_dbm, signal.header_s)
        if burst_dbm is None:
            return _Timing(True, None, 1.0, levels.crest_db), None
        with_gaps_dbm = levels.average_dbm
        if with_gaps_dbm - burst_dbm < to_db(_SPARSE_DUTY):  # one burst more or less in the window would show
            longer = self._meter.read_free_running(signal.frequency_mhz, _LONGEST_WINDOW_S, with_peak=False)
            with_gaps_dbm = longer.average_dbm
        return _Timing(False, gate, min(1.0, from_db(with_gaps_dbm - burst_dbm)), levels.crest_db), burst_dbm

    def _prove_continuous(self, signal: Signal, levels: Levels, trigger_dbm: float) -> None:
        """No trigger means no gaps only if a burst would have crossed the level, or the envelope is flat."""
        if levels.average_dbm < trigger_dbm + TRIGGER_MARGIN_DB and not levels.crest_db < _FLAT_THOUGH_WEAK_DB:
            raise SignalError(
                f'the signal is too weak to trigger on ({levels.average_dbm:.1f} dBm at "{self._name}", gaps included; '
                f"it needs {trigger_dbm + TRIGGER_MARGIN_DB:g}). Check the cable, or take attenuation out."
            )
        if levels.crest_db > signal.max_crest_db:
            raise SignalError(
                f'"{self._name}" did not trigger, yet the peak is {levels.crest_db:.1f} dB above the average. '
                "If the bursts are far apart, raise observation_ms in the bench file."
            )

    def _find_burst(self, trigger_dbm: float, header_s: float) -> tuple[float | None, Gate | None]:
        """The average and the gate that gave it."""
        first = None if self._meter.finds_burst_end else Gate(_GATES_S[0])
        first_dbm = self._meter.read_burst(trigger_dbm, first, 1, self._wait_s(1))
        if first_dbm is None or first is None:
            return None if first_dbm is None else self._burst_dbm(trigger_dbm, None), None
        longest, inside_dbm = self._longest_gate(trigger_dbm, first, first_dbm, _GATES_S[1:])
        has_step = longest == first or inside_dbm > first_dbm + _GATE_OVERRUN_DB
        if header_s and has_step and (gate := self._gate_over_header_and_payload(trigger_dbm, header_s, first_dbm)):
            return self._burst_dbm(trigger_dbm, gate), gate
        # Even that gate may have overrun by too little to see. Half of it has not.
        gate = Gate(longest.length_s / 2)
        burst_dbm = self._burst_dbm(trigger_dbm, gate)
        if burst_dbm > inside_dbm + _FIRST_GATE_OVERRUN_DB:
            raise SignalError("the bursts are shorter than 45 µs, too short to gate. Set the radio to longer packets.")
        return burst_dbm, gate

    def _longest_gate(
        self, trigger_dbm: float, gate: Gate, inside_dbm: float, lengths_s: tuple[float, ...]
    ) -> tuple[Gate, float]:
        """Grows the gate until it reads lower, and so reaches past the end of the burst."""
        for length_s in lengths_s:
            longer = replace(gate, length_s=length_s)
            longer_dbm = self._burst_dbm(trigger_dbm, longer, 1)
            if longer_dbm < inside_dbm - _GATE_OVERRUN_DB:
                break
            gate, inside_dbm = longer, longer_dbm
        return gate, inside_dbm

    def _gate_over_header_and_payload(self, trigger_dbm: float, header_s: float, header_dbm: float) -> Gate | None:
        """The step down after a header is not the burst's end. Most of the payload is needed to weigh the two."""
        first = Gate(_GATES_S[0], header_s)
        payload_dbm = self._burst_dbm(trigger_dbm, first, 1)
        if payload_dbm < header_dbm - _PAYLOAD_BELOW_HEADER_DB:
            return None
        longest, _ = self._longest_gate(trigger_dbm, first, payload_dbm, (*_GATES_S[1:], 2 * _GATES_S[-1]))
        return None if longest == first else Gate(header_s + 0.9 * longest.length_s)

    def _burst_dbm(self, trigger_dbm: float, gate: Gate | None, bursts: int | None = None) -> float:
        bursts = bursts or (_SHORT_BURSTS_AVERAGED if gate and gate.length_s < _GATES_S[0] else _BURSTS_AVERAGED)
        burst_dbm = self._meter.read_burst(trigger_dbm, gate, bursts, self._wait_s(bursts))
        if burst_dbm is None:
            raise SignalError(f'"{self._name}" stopped triggering. Check the cable and the radio\'s power supply.')
        return burst_dbm

    def _wait_s(self, bursts: int) -> float:
        return bursts * (self._observation_s + _SECONDS_PER_BURST) + self._latency_s

    def _unsteady(self, first_dbm: float, second_dbm: float) -> SignalError:
        return SignalError(
            f'the signal is not steady ({first_dbm:.1f}, then {second_dbm:.1f} dBm at "{self._name}"). Check the cable '
            "and the radio's supply; for a slow test mode, raise settle_ms or observation_ms in the bench file."
        )
