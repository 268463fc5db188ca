import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from exact_thd.polynomial import tone_response

A = sp.Symbol("A", positive=True)
phi = sp.Symbol("phi", real=True)


def chebyshev(degree):
    return sp.chebyshevt_poly(degree, polys=True).all_coeffs()[::-1]


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=16), st.floats(-2, 2), st.floats(-10, 10))
def test_it_agrees_with_the_fft_of_the_polynomial_applied_to_samples(h, amplitude, phase):
    tone = amplitude * np.cos(2 * np.pi * np.arange(64) / 64 + phase)
    c = np.fft.rfft(np.polynomial.polynomial.polyval(tone, h)) / 64
    spectrum = tone_response(h, amplitude, phase)
    allowed = 1e-13 * np.polynomial.polynomial.polyval(abs(amplitude), np.abs(h)) + 1e-300
    assert abs(spectrum.dc - c[0]) <= allowed
    lines = spectrum.amplitudes * np.exp(1j * spectrum.phases)
    np.testing.assert_allclose(lines, 2 * c[1 : len(h)], rtol=0, atol=allowed)
    assert (spectrum.amplitudes >= 0).all()
    assert ((-np.pi < spectrum.phases) & (spectrum.phases <= np.pi)).all()


@pytest.mark.parametrize("degree", [3, 50, 200])
def test_a_chebyshev_polynomial_makes_one_harmonic_and_nothing_else(degree):
    spectrum = tone_response(chebyshev(degree))
    assert spectrum.dc == 0
    assert spectrum.amplitudes.tolist() == [0] * (degree - 1) + [1]
    assert not spectrum.phases.any()


@pytest.mark.parametrize("degree", [50, 70])
def test_whole_floats_keep_the_digits_that_they_do_not_print(degree):
    h = np.polynomial.chebyshev.cheb2poly([0] * degree + [1])
    assert tone_response(h).amplitudes.tolist() == [0] * (degree - 1) + [1]
    assert tone_response([0, 3e40, 0, -4e40]).amplitudes.tolist() == [0, 0, 1e40]


def test_a_compound_amplitude_is_not_multiplied_out():
    assert tone_response([0] * 50 + [2**49], A + 1).amplitudes[-1] == (A + 1) ** 50


def test_every_amplitude_of_degree_50_is_the_nearest_float():
    with mpmath.workdps(80):
        turns = [mpmath.mpf(2 * j) / 128 for j in range(128)]
        y = [mpmath.chebyt(50, mpmath.mpf("0.9") * mpmath.cospi(u)) for u in turns]
        sums = [mpmath.fdot(y, [mpmath.cospi(k * u) for u in turns]) for k in range(2, 51, 2)]
        expected = [float(abs(total) / 64) for total in sums]
    assert tone_response(chebyshev(50), 0.9).amplitudes[1::2].tolist() == expected


@pytest.mark.parametrize(
    ("h", "amplitude", "phase", "phases"),
    [
        ([0, -1], 1, 0, [math.pi]),
        ([0, 1], 1, "-pi", [math.pi]),
        ([0, -1], 1, "pi", [0]),
        ([0, 1, 1], -1, 0, [math.pi, 0]),
        ([0, 1, 0, -1], 1, "pi/2", [math.pi / 2, 0, math.pi / 2]),
        ([0, 1], 1, 1e-100, [1e-100]),
    ],
)
def test_a_sign_becomes_a_phase(h, amplitude, phase, phases):
    assert tone_response(h, amplitude, phase).phases.tolist() == phases


@pytest.mark.parametrize(
    ("h", "amplitude"), [([0, 0.3, 0, -0.4], 1), ([0, 3, 0, -2], "sqrt(2)"), ([0, 1], 0)]
)
def test_a_cancelled_harmonic_is_exactly_zero(h, amplitude):
    spectrum = tone_response(h, amplitude, 0.7)
    assert (spectrum.amplitudes[0], spectrum.phases[0]) == (0, 0)


def test_numbers_of_any_kind_give_floats():
    spectrum = tone_response((c for c in ["-1/2", Fraction(1, 3), sp.Rational(1, 2)]), np.int8(1))
    assert type(spectrum.dc) is float
    assert spectrum.amplitudes.dtype == spectrum.phases.dtype == float
    assert (spectrum.dc, spectrum.amplitudes.tolist()) == (-0.25, [1 / 3, 0.25])


@pytest.mark.parametrize("constant", [-2, A])
def test_degree_0_is_dc_alone(constant):
    spectrum = tone_response([constant])
    assert (spectrum.dc, len(spectrum.amplitudes), len(spectrum.phases)) == (constant, 0, 0)


def test_the_symbolic_spectrum_adds_up_to_the_polynomial():
    h, theta = sp.symbols("h:6"), sp.Symbol("theta")
    spectrum = tone_response(h, A, phi)
    lines = enumerate(zip(spectrum.amplitudes, spectrum.phases, strict=True), 1)
    total = spectrum.dc + sum(size * sp.cos(k * theta + angle) for k, (size, angle) in lines)
    direct = sum(c * (A * sp.cos(theta + phi)) ** n for n, c in enumerate(h))
    assert sp.expand((total - direct).rewrite(sp.exp)) == 0


def test_a_known_symbolic_sign_becomes_a_phase():
    spectrum = tone_response([0, 0, 0, -4], A, "pi/3")
    assert list(spectrum.amplitudes) == [3 * A**3, 0, A**3]
    assert list(spectrum.phases) == [-2 * sp.pi / 3, 0, 0]
    assert list(tone_response([0, A], 1, "-pi").phases) == [sp.pi]
    assert list(tone_response([0, A], 1, 7).phases) == [7 - 2 * sp.pi]


def test_a_symbolic_harmonic_cancels():
    spectrum = tone_response([0, -3 * (A + 1), 0, 4 * A + 4], 1, phi)
    assert list(spectrum.amplitudes) == [0, 0, A + 1]
    assert list(spectrum.phases) == [0, 0, 3 * phi]


def test_only_the_result_has_to_fit_a_float():
    assert tone_response([0, 0, "1e-400"], 1e200).dc == 0.5


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([],), ValueError, "coefficients must hold"),
        ((3,), TypeError, "coefficients must be a sequence"),
        (([0, 1j],), TypeError, r"coefficients\[1\]"),
        (([0, math.nan],), ValueError, r"coefficients\[1\] must be finite"),
        ((np.poly1d([1, 0]),), TypeError, "from degree 0 up"),
        ((np.polynomial.Chebyshev([0, 0, 1]),), TypeError, "from degree 0 up"),
        (([1] * 502,), ValueError, "at most 501"),
        (([1] * 102, A), ValueError, "at most 100"),
        (([0, 1], math.inf), ValueError, "amplitude must be finite"),
        (([0, 1], 1, "ninety"), ValueError, "phase must be a number"),
        (([0, 0, 1], 1e200), ValueError, "too large for a float"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        tone_response(*arguments)
