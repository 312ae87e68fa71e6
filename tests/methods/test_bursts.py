"""The burst finder, on traces that are made here and not by the simulator."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rfauto.methods.bursts import find_bursts, mean_and_error_mw


def train(burst, gap, phase, points=20_000):
    return ((np.arange(points) + phase) % (burst + gap) < burst).astype(float)


@given(st.integers(10, 3000), st.integers(8, 3000), st.integers(0, 6000), st.floats(1e-3, 100))
def test_flat_bursts_give_their_length_period_and_power(burst, gap, phase, power_mw):
    bursts = find_bursts(power_mw * train(burst, gap, phase), 1e-6)
    assert set(np.round(bursts.lengths_s * 1e6)) == {burst}
    assert set(np.round(bursts.periods_s * 1e6)) == {burst + gap}
    assert mean_and_error_mw(bursts.insides_mw)[0] == pytest.approx(power_mw)


@given(st.integers(150, 2000), st.integers(25, 600), st.integers(0, 2**32))
def test_the_nulls_of_noise_like_samples_are_no_gaps(burst, gap, seed):
    chance, on = np.random.default_rng(seed), train(burst, gap, 0)
    bursts = find_bursts(on * chance.exponential(1, len(on)) + chance.normal(0, 0.01, len(on)), 1.0, 0.01)
    mean_mw, error_mw = mean_and_error_mw(bursts.insides_mw)
    assert np.median(bursts.lengths_s) == pytest.approx(burst, abs=6)
    assert abs(mean_mw - 1) < 4.5 * error_mw < 0.12


def test_a_gap_shorter_than_a_point_is_left_out_of_the_mean():
    power_mw = np.ones(1000)
    power_mw[5::20] = 0.3
    assert mean_and_error_mw(find_bursts(power_mw, 1.0).insides_mw)[0] == 1


def test_noise_alone_holds_no_burst():
    bursts = find_bursts(np.random.default_rng(1).normal(0, 1, 1000), 1.0, 1.0)
    assert (bursts.insides_mw, bursts.gapless, bursts.longest_s) == ([], False, 0)
