import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_thd import pwm


@mp.workdps(700)
def tap_by_brute_precision(p, n):
    if n == 0:
        return float((mp.pi / 2) ** (p - 1) * mp.sinpi(mp.mpf(p) / 2) / (p * mp.factorial(p)))
    total = mp.fsum(-2 * (1j * mp.pi * n) ** u / mp.factorial(u) for u in range(1, p, 2))
    return float((1j * (-1) ** ((n + p) % 2) * total / (p * mp.pi * mp.mpf(2 * n) ** p)).real)


@pytest.mark.parametrize("order", [1, 3, 5, 7, 9, 19, 31, 63, 101, 151, 175])
def test_taps_keep_their_digits_at_every_order(order):
    crossover = int(order / math.pi)
    for n in {0, 1, -1, 2, -7, crossover, crossover + 1, crossover + 2, 1000, -(10**6) - 1}:
        expected = tap_by_brute_precision(order, n)
        assert pwm.impulse_response(order, n) == pytest.approx(expected, rel=3e-14, abs=1e-322)


def test_far_taps_keep_their_sign_and_size():
    n = 10**17 + 1
    assert pwm.impulse_response(3, n) == pytest.approx(1 / (12 * n**2), rel=1e-15, abs=0)


def test_a_branch_too_weak_for_a_float_is_zero():
    assert pwm.impulse_response(1001, 3) == pwm.frequency_response(1001, math.pi) == 0


@pytest.mark.parametrize("order", [1, 3, 5, 11])
def test_the_taps_transform_to_the_gain_on_and_off_the_first_turn(order):
    n, omega = np.arange(-2000, 2001), np.array([0.5, -2.0, 2.5, 4.0, -9.0, 100.0])
    total = np.cos(np.outer(omega, n)) @ pwm.impulse_response(order, n)
    edge = abs(pwm.frequency_response(order, "pi"))
    np.testing.assert_allclose(total, pwm.frequency_response(order, omega), atol=2e-6 * edge)


def test_a_huge_angle_is_reduced_exactly():
    with mp.workdps(60):
        angle = mp.mpf(1e22) - 2 * mp.pi * mp.nint(mp.mpf(1e22) / (2 * mp.pi))
    assert pwm.frequency_response(3, 1e22) == pytest.approx(-(float(angle) ** 2) / 24, rel=1e-14)


def test_scalars_give_floats_and_arrays_keep_their_shape():
    assert type(pwm.impulse_response(3, np.int64(1))) is type(pwm.frequency_response(3, 1)) is float
    assert pwm.impulse_response(1, [[-1, 0], [1, 2]]).tolist() == [[0, 1], [0, 0]]
    assert pwm.frequency_response(1, [[0, 1], [2, 9]]).tolist() == [[1, 1], [1, 1]]
    assert pwm.frequency_response(3, ["3/2", Fraction(3)]).tolist() == [-0.09375, -0.375]
    assert pwm.impulse_response(3, []).shape == pwm.frequency_response(3, []).shape == (0,)


@given(st.lists(st.floats(-1, 1), min_size=1, max_size=24))
def test_any_periodic_input_matches_its_low_passed_pulses(pulse_series, samples):
    series = np.array(pulse_series(samples), dtype=complex)
    expected = len(samples) * np.fft.irfft(series, len(samples))
    np.testing.assert_allclose(pwm.baseband(samples), expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("samples", [[0.3, -1, 0.8, 1, 0.1], [0.3, -1, 0.8, 1]])
def test_a_finite_order_is_the_convolution_with_the_taps(samples):
    widths, n = (1 + np.array(samples)) / 2, np.arange(-3000, 3001)
    delayed = widths[np.subtract.outer(np.arange(len(widths)), n) % len(widths)]
    expected = sum(delayed**p @ pwm.impulse_response(p, n) for p in (1, 3, 5))
    # On the Nyquist line of an even length the taps' tail adds up, to about 1 / (6 * 3000).
    tail = 1e-7 if len(samples) % 2 else 6e-5
    np.testing.assert_allclose(pwm.baseband(samples, order=5), expected, rtol=0, atol=tail)


@pytest.mark.parametrize(
    "samples",
    [[], 0.5, [[0.1, 0.2]], [0, 1.01], [-2], [math.nan], [1j], [None], "abc", [[0], [0, 1]]],
)
def test_bad_samples_are_named(samples):
    with pytest.raises((ValueError, TypeError), match="samples"):
        pwm.baseband(samples, order=5)


@pytest.mark.parametrize("bad", [math.nan, math.inf, 1j, None, "high", [0, math.nan], "1e400"])
def test_a_bad_angle_or_tap_is_named(bad):
    with pytest.raises((ValueError, TypeError), match="omega"):
        pwm.frequency_response(3, bad)
    with pytest.raises((ValueError, TypeError), match="n must"):
        pwm.impulse_response(3, bad)


def test_a_tap_is_a_whole_number():
    with pytest.raises(ValueError, match="n must be a whole number"):
        pwm.impulse_response(3, 0.5)
