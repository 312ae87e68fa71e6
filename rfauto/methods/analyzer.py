"""Power with a spectrum analyzer, by the method of ANSI C63.10 that fits the signal."""

import math
from typing import Literal

from rfauto.drivers.roles import Analyzer, Sweep, Trace
from rfauto.errors import BenchError, OverloadError
from rfauto.exposure.units import to_db
from rfauto.files.profile_models import Input
from rfauto.methods.reading import ABSENT_BELOW_DB, Reading, Signal, SignalError, check_input_level
from rfauto.methods.traces import Bursts, band_power_dbm, find_bursts, occupied_band_mhz

_RBWS_MHZ = (0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0)  # steps that every model has
_TIME_POINTS, _SPECTRUM_POINTS, _FEWEST_POINTS = 10_001, 1001, 101
_POINTS_ACROSS_A_BURST = 100
_SHORTEST_ZERO_SPAN_S = 0.01  # 1 µs a point: any less, and the nulls of OFDM look like gaps
_SHORTEST_SWEEP_S = 0.002
_MOST_SLOWDOWNS = 2
_AVERAGED_TRACES = 100
_HOLD_S, _MOST_SWEEPS = 60.0, 10_000
_HEADROOM_DB = 5.0
_MIXER_DBM = -10.0
_SEARCH_SPAN_MHZ = 200.0


class AnalyzerMethod:
    def __init__(self, name: str, analyzer: Analyzer, rf_input: Input, observation_s: float) -> None:
        self._name, self._analyzer, self._input, self._observation_s = name, analyzer, rf_input, observation_s
        self._profile = analyzer.profile
        self._reference_dbm = 0.0

    def read_floor_dbm(self, signal: Signal) -> float:
        self._set_reference(signal)
        rbw_mhz = _spectrum_rbw_mhz(signal.bandwidth_mhz)
        return self._band_power_dbm(self._sweep(signal, 2 * signal.bandwidth_mhz, rbw_mhz, self._observation_s))

    def measure(self, signal: Signal) -> Reading:
        self._set_reference(signal)
        over_time = self._zero_span(signal, self._observation_s)
        seen_share_db = min(0.0, to_db(over_time.sweep.rbw_mhz / signal.bandwidth_mhz))
        if over_time.levels_dbm.max() < signal.expected_dbm + seen_share_db - ABSENT_BELOW_DB:
            self._look_elsewhere(signal)
            return Reading(average_dbm=float(over_time.levels_dbm.max()))
        over_time, bursts = self._timing(signal, over_time)

        spectrum, method = self._average_trace(signal, signal.bandwidth_mhz, bursts)
        if self._band_power_dbm(spectrum) < signal.expected_dbm - ABSENT_BELOW_DB:  # the wide filter saw a neighbour
            self._look_elsewhere(signal)
            return Reading(average_dbm=self._band_power_dbm(spectrum))
        occupied_mhz = self._occupied_mhz(signal, spectrum)
        sweep = spectrum.sweep
        if (
            sweep.span_mhz < 1.5 * occupied_mhz or sweep.rbw_mhz > 0.05 * occupied_mhz
        ):  # not as wide as its mode's name says
            spectrum, method = self._average_trace(signal, max(occupied_mhz, signal.bandwidth_mhz / 10), bursts)
            occupied_mhz = self._occupied_mhz(signal, spectrum)
        duty_cycle = bursts.duty_cycle if bursts else 1.0
        average_dbm = self._band_power_dbm(spectrum) - (to_db(duty_cycle) if method == "AVGSA-2" else 0.0)

        # Last, so that it also proves that the signal lasted through the average.
        held, peak_dbm, peak_method = self._peak(signal, occupied_mhz, bursts)
        if peak_dbm < average_dbm - 0.5:
            raise SignalError(
                f"the signal is not steady (average {average_dbm:.1f}, then peak {peak_dbm:.1f} dBm at the input). "
                "Check the cable and the radio's power supply."
            )
        check_input_level(average_dbm, self._input, self._name)
        return Reading(
            average_dbm=average_dbm,
            peak_dbm=max(peak_dbm, average_dbm),
            duty_cycle=duty_cycle,
            average_method=method,
            peak_method=peak_method,
            settings={"occupied_mhz": occupied_mhz} | ({"burst_s": bursts.shortest_s} if bursts else {}),
            traces={"time": over_time, "average": spectrum, "peak": held},
        )

    def _set_reference(self, signal: Signal) -> None:
        self._reference_dbm = min(30, math.ceil((signal.expected_dbm + signal.max_crest_db + _HEADROOM_DB) / 10) * 10)

    def _sweep(
        self,
        signal: Signal,
        span_mhz: float,
        rbw_mhz: float,
        time_s: float,
        *,
        points: int = _SPECTRUM_POINTS,
        detector: Literal["rms", "peak"] = "rms",
        trace_mode: Literal["write", "average", "max-hold"] = "write",
        count: int = 1,
    ) -> Trace:
        """Takes the sweep again: 10 dB higher while the signal overloads the analyzer, slower while uncalibrated."""
        time_s, slowdowns = max(time_s, _SHORTEST_SWEEP_S), 0
        while True:
            attenuation_db = round(min(self._profile.max_attenuation_db, max(10, self._reference_dbm - _MIXER_DBM)))
            sweep = Sweep(
                centre_mhz=signal.frequency_mhz,
                span_mhz=round(span_mhz, 6),
                rbw_mhz=rbw_mhz,
                vbw_mhz=min(3 * rbw_mhz, 10.0),
                points=points,
                time_s=float(f"{time_s * 3**slowdowns:.3g}"),
                detector=detector,
                trace_mode=trace_mode,
                count=count,
                reference_dbm=self._reference_dbm,
                attenuation_db=attenuation_db,
            )
            trace = self._analyzer.sweep(sweep)
            check_input_level(float(trace.levels_dbm.max()), self._input, self._name)
            if trace.overloaded or trace.levels_dbm.max() > self._reference_dbm:
                if self._reference_dbm >= 30:
                    raise OverloadError(f'"{self._name}" is overloaded. Add attenuation, and put it in the bench file.')
                self._reference_dbm += 10
            elif not trace.uncalibrated:
                return trace
            elif (slowdowns := slowdowns + 1) > _MOST_SLOWDOWNS:
                raise BenchError(f'"{self._name}" marks its trace as uncalibrated. See its screen, and align it.')

    def _band_power_dbm(self, trace: Trace) -> float:
        return band_power_dbm(trace, self._profile.noise_bandwidth_ratio)

    def _wide_rbw_mhz(self, bandwidth_mhz: float) -> float:
        """A Gaussian filter only as wide as the signal reads it low, so five times that, or the widest there is."""
        widest_mhz = self._profile.max_rbw_mhz
        return min(next((rbw_mhz for rbw_mhz in _RBWS_MHZ if rbw_mhz >= 5 * bandwidth_mhz), widest_mhz), widest_mhz)

    def _zero_span(self, signal: Signal, time_s: float) -> Trace:
        return self._sweep(signal, 0, self._wide_rbw_mhz(max(signal.bandwidth_mhz, 0.2)), time_s, points=_TIME_POINTS)

    def _timing(self, signal: Signal, trace: Trace) -> tuple[Trace, Bursts | None]:
        """Clause 11.6: a trace of several periods with 100 points across a burst, and what it shows."""
        bursts = find_bursts(trace)
        if bursts and bursts.periods < 2:
            time_s = 10 * trace.sweep.time_s
        elif bursts is None:  # gaps shorter than a point would not have shown
            time_s = _SHORTEST_ZERO_SPAN_S
        else:
            resolved_s = bursts.shortest_s * _TIME_POINTS / (_POINTS_ACROSS_A_BURST * 1.2)
            time_s = max(resolved_s, 4 * bursts.period_s, _SHORTEST_ZERO_SPAN_S)
            if time_s >= trace.sweep.time_s or not bursts.constant:
                return trace, bursts
        closer = self._zero_span(signal, time_s)
        found = find_bursts(closer)
        if (bursts or found) and not (found and found.periods):
            raise SignalError(
                f'"{self._name}" sees the signal come and go, but no regular bursts. Check the cable and the radio\'s '
                "supply; for a slow test mode, raise settle_ms or observation_ms in the bench file."
            )
        return closer, found

    def _average_trace(self, signal: Signal, bandwidth_mhz: float, bursts: Bursts | None) -> tuple[Trace, str]:
        span_mhz, rbw_mhz = 2 * bandwidth_mhz, _spectrum_rbw_mhz(bandwidth_mhz)
        time_s = max(2.5 * span_mhz / rbw_mhz**2 * 1e-6, _SHORTEST_SWEEP_S)  # what the RBW filter needs to settle
        if bursts and not bursts.constant:
            time_s = max(time_s, _SPECTRUM_POINTS * bursts.shortest_s / 2)
            count = min(_MOST_SWEEPS, math.ceil(_HOLD_S / time_s))
            return self._sweep(signal, span_mhz, rbw_mhz, time_s, trace_mode="max-hold", count=count), "AVGSA-3"
        if bursts:
            # With few bursts to a sweep, where they fall in the span is chance, and 100 traces do not average that out.
            time_s = max(time_s, bursts.period_s * (1 + 20 * math.sqrt(1 - bursts.duty_cycle)))
        trace = self._sweep(signal, span_mhz, rbw_mhz, time_s, trace_mode="average", count=_AVERAGED_TRACES)
        return trace, "AVGSA-2" if bursts else "AVGSA-1"

    def _occupied_mhz(self, signal: Signal, spectrum: Trace) -> float:
        low_mhz, high_mhz = occupied_band_mhz(spectrum)
        if abs((low_mhz + high_mhz) / 2 - signal.frequency_mhz) > min(signal.bandwidth_mhz / 4, 2.0):
            self._look_elsewhere(signal)
            raise self._off_channel((low_mhz + high_mhz) / 2)
        return high_mhz - low_mhz

    def _look_elsewhere(self, signal: Signal) -> None:
        room_mhz = min(signal.frequency_mhz - self._input.from_mhz, self._input.to_mhz - signal.frequency_mhz)
        span_mhz = min(_SEARCH_SPAN_MHZ, max(2 * room_mhz, signal.bandwidth_mhz))
        trace = self._sweep(signal, span_mhz, 1.0, 10 * self._observation_s, points=401, detector="peak")
        strong_mhz = trace.axis[trace.levels_dbm > trace.levels_dbm.max() - 6]
        if (
            trace.levels_dbm.max() > signal.expected_dbm - ABSENT_BELOW_DB
            and abs(strong_mhz.mean() - signal.frequency_mhz) > 1
        ):
            raise self._off_channel(float(strong_mhz.mean()))

    def _off_channel(self, found_mhz: float) -> SignalError:
        return SignalError(
            f"the signal is near {found_mhz:.0f} MHz, not on its channel. Check how the firmware numbers its channels."
        )

    def _peak(self, signal: Signal, occupied_mhz: float, bursts: Bursts | None) -> tuple[Trace, float, str]:
        direct = 3 * occupied_mhz <= self._profile.max_rbw_mhz
        rbw_mhz = self._wide_rbw_mhz(occupied_mhz) if direct else 1.0
        span_mhz = 3 * rbw_mhz if direct else 2 * math.ceil(occupied_mhz)
        points = _FEWEST_POINTS if direct else max(_FEWEST_POINTS, round(4 * span_mhz / rbw_mhz) + 1)
        time_s = max(0.02, 1.2 * points * bursts.longest_gap_s if bursts else 0.0)  # every point sees a burst
        trace = self._sweep(
            signal, span_mhz, rbw_mhz, time_s, points=points, detector="peak", trace_mode="max-hold", count=2
        )
        if direct:
            return trace, float(trace.levels_dbm.max()), "RBW above the bandwidth"
        return trace, self._band_power_dbm(trace), "integrated band power"


def _spectrum_rbw_mhz(bandwidth_mhz: float) -> float:
    """1 to 5 % of the occupied bandwidth, and no more than 1 MHz."""
    return max((rbw_mhz for rbw_mhz in _RBWS_MHZ if rbw_mhz <= min(0.04 * bandwidth_mhz, 1.0)), default=_RBWS_MHZ[0])
