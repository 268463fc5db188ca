"""Reasons to doubt a measurement, read from what the fit leaves over."""

from collections.abc import Iterator

import numpy as np

from exact_thd._measuring.fitting import Fit
from exact_thd._measuring.records import MAX_HARMONIC, Floats

# No instrument resolves less than this share of the fundamental.
_NEGLIGIBLE = 1e-9


class MeasurementWarning(UserWarning):
    """A reason to doubt a measured number."""


def percent(ratio: float) -> str:
    return f"{100 * ratio:.3g} %" if ratio < 9 else f"{100 * ratio:.0f} %"


def doubts(
    fit: Fit, counted: Floats, *, hertz: float, start: float, given: bool, up_to: int | None
) -> Iterator[str]:
    """Each doubt as a sentence. ``hertz`` is one cycle a record, which begins at ``start``."""
    amplitudes, first = fit.amplitudes, counted[0]
    distortion = float(np.linalg.norm(counted[1:]))
    ceiling = "the limit of the fit" if fit.top == MAX_HARMONIC else "the last below Nyquist"

    order = 1 + int(amplitudes.argmax())
    if not given and first < (0.1 if order <= 5 else 0.7) * amplitudes.max():
        yield (
            f"the fundamental is only {percent(first / amplitudes.max())} of harmonic {order}; if "
            f"your signal is the line at {order * fit.cycles * hertz:.6g} Hz, give that as the "
            "fundamental (--fundamental)"
        )

    cut_short = _cut_short(fit, distortion) and (up_to is None or fit.top < MAX_HARMONIC)
    if fit.top == 1:
        yield "no harmonic lies below Nyquist, so the THD says nothing: sample faster"
    elif up_to is not None and up_to > fit.top:
        yield f"up_to is {up_to}, but harmonic {fit.top} is {ceiling}, so the count stops there"
    elif cut_short:
        yield (
            f"the harmonics are still strong at number {fit.top}, {ceiling}; any higher ones are "
            "missing from the THD, or aliased into it"
        )

    if unsteady := _unsteady(fit, counted, distortion, hertz, start, given, cut_short):
        yield unsteady
    elif fit.top > 1 and (noisy := _noisy(fit, counted, distortion, up_to)):
        yield noisy


def _cut_short(fit: Fit, distortion: float) -> bool:
    """Whether harmonics past the last one fitted could move the THD by half a percent."""
    last = (fit.amplitudes * fit.clear)[max(1, fit.top - max(2, fit.top // 4)) :]
    tail = np.sqrt(fit.top * np.mean(last**2)) if len(last) else 0.0
    if tail <= max(0.1 * distortion, 1e-4 * fit.amplitudes[0]):
        return False
    # Aliases show in the residual, unless a whole number of samples a cycle hides them.
    period = fit.record.size / fit.cycles
    return fit.leftover > 0.1 * tail or abs(period - round(period)) * fit.cycles < 0.02


def _unsteady(
    fit: Fit,
    counted: Floats,
    distortion: float,
    hertz: float,
    start: float,
    given: bool,
    cut_short: bool,
) -> str | None:
    first, whole = counted[0], float(np.linalg.norm(fit.amplitudes * fit.clear))
    count = int(np.clip(fit.cycles + 0.05, 2, 32))
    edges = np.linspace(-0.5, 0.5, count + 1)
    parts = np.split(fit.residual, fit.record.index(edges[1:-1]))
    profile = np.array([np.sqrt(2 * (part @ part) / max(len(part), 1)) for part in parts])
    typical, late = np.median(profile), profile[count // 2 :].max()
    matters = max(0.1 * distortion, 1e-6 * first)
    if count > 2 and profile[0] > max(3 * late, matters) and not cut_short:
        calm = 1 + np.flatnonzero(profile > 1.5 * late)[-1]
        return (
            f"the record is still settling: its start departs from the fit by "
            f"{percent(profile[0] / first)} of the fundamental; leave out the part before "
            f"{start + calm / count / hertz:.4g} s, or more (--start)"
        )

    amplitudes, spacing = fit.spectrum
    at = int(amplitudes.argmax())
    line, order = float(amplitudes[at]), at * spacing / fit.cycles
    floor = float(np.median(amplitudes[:: max(1, len(amplitudes) // 4096)]))
    stands_out = line > 8 * floor
    apart = abs(order - round(order)) * fit.cycles > 2.5 and line > 0.4 * fit.leftover
    wavering = fit.skirts * (fit.skirts > 4 * fit.noise)
    counts = np.flatnonzero(counted[1:]) + 1
    blurred = np.linalg.norm(wavering[counts]) > max(0.1 * distortion, _NEGLIGIBLE * first)
    if not cut_short and (
        blurred
        or wavering[0] > 0.01 * whole
        or (stands_out and not apart and profile.max() > 0.15 * whole)
        or (profile.max() > max(5 * typical, distortion / 2, 1e-3 * first) and count > 4)
    ):
        worst = int(profile.argmax())
        return (
            f"the record is not periodic, or is still settling: it departs from the fit by "
            f"{percent(profile[worst] / first)} of the fundamental near "
            f"{start + (worst + 0.5) / count / hertz:.4g} s; measure a steady stretch "
            "(--start, --stop)"
        )
    if cut_short and fit.leftover < 0.5 * whole:
        return None
    divisor = 1 / max(order, 1e-9)
    below = 1.5 < divisor < 5.5 and abs(1 / round(divisor) - order) * fit.cycles < 0.5
    if stands_out and line > max(0.1 * distortion, (1e-4 if below else 0.01) * first):
        if order < 1.5 / fit.cycles:
            return f"the record is not periodic: it drifts by about {percent(2 * line / first)}"
        if below or apart or order > fit.top + 0.5:
            return (
                f"the record is not periodic at {fit.cycles * hertz:.6g} Hz: a tone near "
                f"{at * spacing * hertz:.4g} Hz, {percent(line / first)} of the fundamental, "
                "counts in THD+N but not in THD"
            ) + ("" if given else "; if it is your fundamental, say so (--fundamental)")
    return None


def _noisy(fit: Fit, counted: Floats, distortion: float, up_to: int | None) -> str | None:
    first = counted[0]
    floor = float(np.median(fit.threshold(300 * fit.top)[1:10]))
    if floor < _NEGLIGIBLE * first:
        return None
    if up_to is None:
        # Many harmonics, each too faint to count, can still add up to more than noise would.
        faint = np.flatnonzero(~fit.clear[1 : 4 * len(counted)]) + 1
        power = fit.noise[faint] ** 2
        doubt = (fit.amplitudes[faint] ** 2 - power).sum() - 5 * np.linalg.norm(power)
    else:
        doubt = (fit.noise[1 : len(counted)] ** 2).sum()
    if not distortion and up_to is None:
        return (
            "noise limits the result: no harmonic stands clear of it, and one under "
            f"{percent(floor / first)} would not be seen"
        )
    if floor > 0.1 * distortion or doubt > 0.04 * distortion**2:
        return (
            f"noise limits the result: a harmonic under {percent(floor / first)} is lost in it, so "
            "the THD is rough; a longer record would help"
        )
    return None
