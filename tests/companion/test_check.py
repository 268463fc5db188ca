from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from exact_thd.companion import check

x = sp.Symbol("x")
n = sp.Symbol("n", integer=True)


@pytest.mark.parametrize(
    ("printed", "computed", "agrees"),
    [
        ("48.3 %", 0.48349, True),
        ("48.3 %", 0.48399, True),  # cut off
        ("48.3 %", 0.48251, True),  # rounded up
        ("48.3 %", 0.48249, False),
        ("48.3 %", 0.484, False),
        ("48.30 %", 0.4834, False),  # a printed zero counts
        ("2.660e-4 %", 2.6609e-6, True),
        ("2.660e-4 %", 2.6611e-6, False),
        ("-0.25", -0.259, True),
        ("-0.25", -0.244, False),
        ("0.25", -0.25, False),
        ("0.2", 0.3, False),
        ("0.3695", sp.sqrt(sp.pi**2 / 3 - sp.pi * sp.coth(sp.pi)), True),
        ("1.5 dB", mpmath.mpf("1.5"), True),
        ("0.333", Fraction(1, 3), True),
    ],
)
def test_a_printed_value_is_held_to_its_own_last_digit(printed, computed, agrees):
    assert check.digits("", printed, computed, "m").agrees is agrees


@pytest.mark.parametrize(
    ("printed", "computed", "agrees"),
    [
        ("< 1 %", 0.01, False),
        ("<= 1 %", 0.01, True),
        ("< 1 %", [0.001, 0.0100000001], False),
        ("> 14", [15, 14.0001], True),
        (">= 14", [15, 13.9], False),
        ("< -100 dB", -120.0, True),
    ],
)
def test_a_bound_has_no_tolerance(printed, computed, agrees):
    assert check.bound("", printed, computed, "m").agrees is agrees


def test_close_holds_small_elements_to_their_own_digits():
    result = check.close("", [1.0, 1e-20], [1.0, 2e-20], "m")
    assert (result.agrees, result.printed, result.computed) == (False, "1.0e-20", "2.0e-20")
    assert check.close("", [1.0, 1e-20], [1.0, 2e-20], "m", scale=1).agrees


def test_close_sees_past_double_precision():
    nearly = sp.pi + sp.Rational(1, 10**25)
    assert check.close("", sp.pi, nearly, "m", digits=24).agrees
    assert not check.close("", sp.pi, nearly, "m", digits=27).agrees


def test_close_takes_an_error_bound_and_complex_values():
    assert check.close("", 1 + 1j, 1 + 1.05j, "m", within=0.1).agrees
    assert not check.close("", 1 + sp.I, 1 + 1.05j, "m", within=0.01).agrees


@pytest.mark.parametrize(
    ("a", "b", "agrees"),
    [
        (sp.cos(x) ** 2, (1 + sp.cos(2 * x)) / 2, True),
        (sp.cos(x) ** 2, (1 - sp.cos(2 * x)) / 2, False),
        (sp.cos(sp.pi * n) ** 2, 1, True),
        (sp.pi, sp.pi + sp.Rational(1, 10**20), False),
        ([1, Fraction(1, 2)], [1, sp.S.Half], True),
        ([1, 2], [1, 2, 3], False),
    ],
)
def test_equal_proves_or_refutes(a, b, agrees):
    assert check.equal("", a, b, "m").agrees is agrees


@pytest.mark.parametrize(
    "undecidable",
    [
        lambda: check.close("", 1.0, np.nan, "m", expected=False),
        lambda: check.close("", [], [], "m"),
        lambda: check.close("", [1, 2], [[1], [2]], "m"),
        lambda: check.digits("", "1.0", np.nan, "m", expected=False),
        lambda: check.bound("", "< 1", [], "m"),
        lambda: check.bound("", "1", 0.5, "m"),
        lambda: check.equal("", 0.5, sp.S.Half, "m"),
        lambda: check.equal("", sp.Function("f")(x), sp.Function("g")(x), "m", expected=False),
        lambda: check.holds("", "a", "b", "m", agrees=[False]),
    ],
)
def test_what_cannot_be_decided_is_an_error_and_not_a_disagreement(undecidable):
    with pytest.raises((ValueError, TypeError)):
        undecidable()
