"""Decide whether two SymPy expressions are the same: by proof, or by a counterexample."""

from collections.abc import Callable

import sympy as sp
from sympy.core.assumptions import check_assumptions

_TRIALS = [sp.Rational(n, d) for n, d in [(3, 7), (5, 11), (13, 17), (19, 13), (-2, 7)]]
_TRIALS += [sp.Integer(n) for n in (3, 2, 5, 4, -3, -2)]

_PROOFS: list[Callable[[sp.Expr], sp.Expr]] = [
    sp.expand,
    sp.cancel,
    lambda e: sp.expand(sp.numer(sp.together(sp.expand(e.rewrite(sp.exp))))),
    sp.simplify,
    lambda e: sp.simplify(sp.expand_complex(e)),
    lambda e: sp.simplify(e.rewrite(sp.exp)),
]


def identical(a: sp.Basic, b: sp.Basic, label: str) -> bool:
    if a == b:
        return True
    if not (isinstance(a, sp.Expr) and isinstance(b, sp.Expr)):
        return False
    difference = a - b
    if _has_counterexample(difference):
        return False
    if any(proof(difference) == 0 for proof in _PROOFS):
        return True
    raise ValueError(f"{label}: SymPy can neither prove nor refute {a} = {b}; use check.close")


def _has_counterexample(difference: sp.Expr) -> bool:
    if difference.is_infinite:
        return True
    symbols = sorted(difference.free_symbols, key=str)
    allowed = [[v for v in _TRIALS if check_assumptions(v, s)] for s in symbols]
    for shift in range(2 if symbols else 1):
        point = {
            symbol: values[(i + shift) % len(values)]
            for i, (symbol, values) in enumerate(zip(symbols, allowed, strict=True))
        }
        value = difference.subs(point)
        if not value.is_number:
            continue
        # Rounding residue shrinks as the precision grows; a true difference stays put.
        rough, fine = (abs(value.evalf(n, maxn=2 * n)) for n in (25, 50))
        if rough.is_Float and fine.is_Float and fine > 0 and abs(rough - fine) < fine * 1e-15:
            return True
    return False
