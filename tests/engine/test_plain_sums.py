"""The engine against sums of harmonics that share no code with it."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import signal

from exact_thd import filters, harmonics, thd, waves

K = np.arange(1, 40_001)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(120)


@st.composite
def polylines(draw):
    """Times on a grid of hundredths, where a repeat is a jump, and whole values."""
    inner = sorted(draw(st.lists(st.integers(0, 100), max_size=6)))
    times = [Fraction(t, 100) for t in [0, *inner, 100]]
    values = draw(st.lists(st.integers(-9, 9), min_size=len(times), max_size=len(times)))
    assume(abs(line_coefficients(times, values, K[:1])[0]) > 0.05)
    return times, values


@st.composite
def systems(draw):
    """Stable poles from a coarse grid, so that they often repeat, and zeros anywhere."""

    def roots(real, most):
        found = []
        for x, y in draw(st.lists(st.tuples(real, st.integers(0, 9)), max_size=most)):
            found += [complex(x, y) / 3, complex(x, -y) / 3] if y else [x / 3]
        return found

    poles, zeros = roots(st.integers(-6, -1), 3), roots(st.integers(-4, 4), 2)
    assume(len(zeros) <= len(poles) and 1j not in zeros)
    return zeros, poles, draw(st.sampled_from([1, -2.5]))


def line_coefficients(times, values, k):
    s, total = 2j * np.pi * k, 0
    for a, b, x, y in zip(times, times[1:], values, values[1:], strict=False):
        if a < b:
            ea, eb = (np.exp(-2j * np.pi * (k * t.numerator % t.denominator) / t.denominator)
                      for t in (a, b))  # fmt: skip
            total += (x * ea - y * eb) / s + (y - x) / float(b - a) * (ea - eb) / s**2
    return total


def line_variance(times, values):
    width, x, y = np.diff(times).astype(float), np.array(values[:-1]), np.array(values[1:])
    return width @ (x * x + x * y + y * y) / 3 - (width @ (x + y) / 2) ** 2


def response(system, k):
    return signal.freqs_zpk(*system, worN=k.astype(float))[1]


def plain_thd(coefficients, variance, system):
    """Harmonic by harmonic; beyond the last, the gain is constant and Parseval gives the rest."""
    bare = abs(coefficients) ** 2
    powers = bare * abs(response(system, K)) ** 2
    far = system[2] ** 2 if len(system[0]) == len(system[1]) else 0
    return np.sqrt((powers[1:].sum() + far * (variance / 2 - bare.sum())) / powers[0])


def quadrature(function, breaks, k):
    edges = np.array([0, *breaks, 1])
    half, middle = np.diff(edges)[:, None] / 2, (edges[1:] + edges[:-1])[:, None] / 2
    t, w = (middle + half * NODES).ravel(), (half * WEIGHTS).ravel()
    return np.exp(-2j * np.pi * np.outer(k, t)) @ (w * function(t))


@settings(max_examples=80)
@given(polylines(), systems())
def test_random_waves_through_random_filters(line, system):
    expected = plain_thd(line_coefficients(*line, K), line_variance(*line), system)
    found = thd(waves.piecewise_linear(*line), filters.from_scipy(system))
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


@settings(max_examples=40)
@given(polylines(), systems(), st.integers(2, 60))
def test_harmonics_and_up_to(line, system, count):
    wave, filter = waves.piecewise_linear(*line), filters.from_scipy(system)
    lines = 2 * line_coefficients(*line, K[:count]) * response(system, K[:count])
    spectrum = harmonics(wave, filter, count=count)
    found = spectrum.amplitudes * np.exp(1j * spectrum.phases)
    np.testing.assert_allclose(found, lines, atol=1e-12 * abs(lines).max(), rtol=0)
    assert ((spectrum.phases > -np.pi) & (spectrum.phases <= np.pi)).all()
    expected = np.linalg.norm(lines[1:]) / abs(lines[0])
    assert thd(wave, filter, up_to=count) == pytest.approx(expected, rel=1e-10, abs=1e-13)


@settings(max_examples=40)
@given(polylines(), systems(), st.data())
def test_shift_gain_and_offset_change_no_bit(line, system, data):
    times, values = line
    j = data.draw(st.integers(0, len(times) - 1))
    gain, offset = data.draw(st.sampled_from([-3, Fraction(1, 7)])), data.draw(st.integers(-99, 99))
    shifted = [t - times[j] for t in times[j:]] + [t + 1 - times[j] for t in times[: j + 1]]
    moved = [gain * v + offset for v in values[j:] + values[: j + 1]]
    filter = filters.from_scipy(system)
    original = thd(waves.piecewise_linear(times, values), filter)
    assert thd(waves.piecewise_linear(shifted, moved), filter) == original


def sine(t):
    return np.sin(2 * np.pi * t)


def arcsine(t):
    return np.arcsin(sine(t)) / (2 * np.pi)


def mirrored(*times):
    return sorted(x for t in times for x in (t, 0.5 - t, 0.5 + t, 1 - t))


CLIP, CUT = np.arcsin(0.6) / (2 * np.pi), 2 / (2 * np.pi)
NAMED = [
    (waves.square(), lambda t: np.sign(sine(t)), [0.5]),
    (waves.triangle(), lambda t: 4 * arcsine(t), [0.25, 0.75]),
    (waves.sawtooth(), lambda t: 2 / np.pi * np.arctan(np.tan(np.pi * t)), [0.5]),
    (waves.pulse(0.3), lambda t: np.sign(0.3 - t), [0.3]),
    (waves.trapezoid(0.1), lambda t: np.clip(20 * arcsine(t), -1, 1), mirrored(0.05)),
    (
        waves.staircase([0.9, 0.2]),
        lambda t: np.sign(sine(t)) * sum(abs(sine(t)) > np.sin(a) for a in (0.2, 0.9)),
        mirrored(0.1 / np.pi, 0.45 / np.pi),
    ),
    (waves.clipped_sine(0.6), lambda t: np.clip(sine(t), -0.6, 0.6), mirrored(CLIP)),
    (waves.phase_cut(2), lambda t: sine(t) * (t % 0.5 > CUT), [CUT, 0.5, 0.5 + CUT]),
    (waves.rectified_sine(), lambda t: np.sin(np.pi * t), [0.5]),
    (waves.rectified_sine(half=True), lambda t: np.maximum(sine(t), 0), [0.5]),
]


@pytest.mark.parametrize(("wave", "function", "breaks"), NAMED, ids=[repr(n[0]) for n in NAMED])
def test_named_waves_match_their_definitions(wave, function, breaks):
    times = (np.arange(97) + 0.37) / 97
    np.testing.assert_allclose(wave.sample(times - 2), function(times), atol=1e-13)

    c = quadrature(function, breaks, np.arange(41))
    spectrum = harmonics(wave, count=40)
    assert spectrum.dc == pytest.approx(c[0].real, abs=1e-13)
    found = spectrum.amplitudes * np.exp(1j * spectrum.phases)
    np.testing.assert_allclose(found, 2 * c[1:], atol=1e-12)

    variance = quadrature(lambda t: function(t) ** 2, breaks, [0])[0].real - abs(c[0]) ** 2
    assert thd(wave) == pytest.approx(np.sqrt(variance / (2 * abs(c[1]) ** 2) - 1), rel=1e-11)

    powers = abs(c[1:]) ** 2 / (1 + (K[:40] / 2.5) ** 12)
    expected = np.sqrt(powers[1:].sum() / powers[0])
    assert thd(wave, filters.butterworth(6, 2.5)) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    "system",
    [
        signal.cheby1(5, 1, 1.3, analog=True, output="zpk"),
        signal.cheby2(4, 40, 2.5, analog=True, output="zpk"),
        signal.bessel(7, 1, analog=True, output="zpk"),
        signal.ellip(4, 1, 40, 1.2, analog=True, output="zpk"),
        signal.butter(3, 2, "highpass", analog=True, output="zpk"),
        signal.butter(2, [2.5, 3.5], "bandstop", analog=True, output="zpk"),
        ([], [-1, -1, -1], 1),
        ([], [-0.1, -0.1, -0.1], 1),
        ([], [-1, -1 - 1e-15, -1 + 1e-15], 1),
        ([3j, -3j], [-1, -2], 1),
    ],
)
def test_scipy_filters_in_every_form(system):
    line = [Fraction(t, 10) for t in (0, 3, 3, 10)], [1, 1, -1, -1]
    expected = plain_thd(line_coefficients(*line, K), line_variance(*line), system)
    ba = signal.zpk2tf(*system)
    for form in (system, ba, signal.lti(*system), signal.lti(*ba)):
        filter = filters.from_scipy(form)
        assert thd(waves.pulse(0.3), filter) == pytest.approx(expected, rel=1e-10, abs=0)
    np.testing.assert_allclose(filter.gain(K[:9] / 4), abs(response(system, K[:9] / 4)), rtol=1e-10)


@settings(max_examples=30)
@given(st.floats(0.01, 0.99), st.floats(-1, 6), st.floats(0.5, 5))
def test_bandpass(duty, log_q, center):
    q = 10**log_q
    assume(min(abs(center - K[:6])) > 1e-3)
    powers = (np.sin(np.pi * duty * K) / K) ** 2 / (1 + q**2 * (K / center - center / K) ** 2)
    found = thd(waves.pulse(duty), filters.bandpass(q, center))
    assert found == pytest.approx(np.sqrt(powers[1:].sum() / powers[0]), rel=1e-9, abs=0)
