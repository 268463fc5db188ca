import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from exact_thd.polynomial import add_tones

A, B = sp.symbols("A B", positive=True)
phi = sp.Symbol("phi", real=True)


@given(st.lists(st.tuples(st.floats(-5, 5), st.floats(-10, 10)), min_size=1, max_size=8))
def test_it_agrees_with_the_fft_of_the_summed_samples(tones):
    samples = sum(a * np.cos(2 * np.pi * np.arange(16) / 16 + p) for a, p in tones)
    size, angle = add_tones(*zip(*tones, strict=True))
    allowed = 1e-13 * sum(abs(a) for a, _ in tones) + 1e-300
    assert abs(size * np.exp(1j * angle) - np.fft.rfft(samples)[1] / 8) <= allowed
    assert size >= 0
    assert -math.pi < angle <= math.pi


@pytest.mark.parametrize("count", [2, 3, 5, 7, 12])
@pytest.mark.parametrize(("size", "start"), [(1, 0), (0.1, sp.Rational(3, 7)), (A, 0), (A, phi)])
def test_a_balanced_set_cancels_exactly(count, size, start):
    phases = [start + 2 * sp.pi * j / count for j in range(count)]
    assert add_tones([size] * count, phases) == (0, 0)


@pytest.mark.parametrize(
    ("amplitudes", "phases", "expected"),
    [
        ([], [], (0, 0)),
        ([1, 1], [0, "pi"], (0, 0)),
        ([0.1, 0.2, -0.3], [1, 1, 1], (0, 0)),
        ([-2], [0], (2, math.pi)),
        ([2], ["-pi"], (2, math.pi)),
        ([1, 1], ["2*pi/3", "-2*pi/3"], (1, math.pi)),
        ([-1, -1], [0, "pi/2"], (math.sqrt(2), -3 * math.pi / 4)),
        ([1e30, 1, 1e30], [0, "pi/2", "pi"], (1, math.pi / 2)),
        ([1, -1], [1e-40, 0], (1e-40, math.pi / 2)),
        ([A, -A], [1, 1], (0, 0)),
        ([A, B], [0, "pi/2"], (sp.sqrt(A**2 + B**2), sp.atan(B / A))),
        ([-A], [0], (A, sp.pi)),
    ],
)
def test_known_sums(amplitudes, phases, expected):
    assert add_tones(amplitudes, phases) == expected


@pytest.mark.parametrize("angle", [-3, -1, 1, 3])
def test_symbols_give_what_numbers_give(angle):
    symbolic = add_tones([A, 3, -1], [0, phi, "pi/7"])
    values = [float(part.subs({A: 2, phi: angle})) for part in symbolic]
    assert values == pytest.approx(add_tones([2, 3, -1], [0, angle, "pi/7"]), rel=1e-13)


@pytest.mark.parametrize(
    ("amplitudes", "phases", "error", "message"),
    [
        ([1, 2], [0], ValueError, "equally long, not 2 and 1"),
        (1, 0, TypeError, "amplitudes must be a sequence"),
        ([1], [math.nan], ValueError, r"phases\[0\] must be finite"),
        ([1e308, 1e308], [0, 0], ValueError, "too large for a float"),
        (range(10**9), [], ValueError, "at most 10,000"),
        ([A] * 101, [0] * 101, ValueError, "at most 100"),
    ],
)
def test_bad_input_is_named(amplitudes, phases, error, message):
    with pytest.raises(error, match=message):
        add_tones(amplitudes, phases)
