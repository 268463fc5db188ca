"""What a column of time stamps says: even steps, a gap, or steps that follow the edges."""

import numpy as np

from exact_thd._measuring.records import Floats


def check(times: Floats) -> None:
    """Refuse times that run backwards, stand still or leave a hole."""
    steps = np.diff(times)
    at = int(steps.argmin())
    if steps[at] < 0:
        raise ValueError(
            f"times must not run backwards, but {times[at + 1]:.9g} s follows {times[at]:.9g} s "
            f"at sample {at + 2}"
        )
    if times[-1] == times[0]:
        raise ValueError(f"times must advance, but all are {times[0]:.9g} s")
    at = int(steps.argmax())
    few = max(min(3, len(steps) // 16), len(steps) // 100)
    short, usual, long = np.partition(steps, ranks := [few, len(steps) // 2, -1 - few])[ranks]
    regular = long < 1.6 * short
    # A simulator lengthens its steps little by little; a hole opens at once.
    beside = np.delete(steps[max(at - 1, 0) : at + 2], min(at, 1)).max()
    if steps[at] > (1.75 * max(usual, beside) if regular else 8 * max(long, beside)) > 0 or (
        long < 1.01 * short and steps[at] > 1.75 * usual
    ):
        raise ValueError(
            f"times has a gap from {times[at]:.9g} s to {times[at + 1]:.9g} s, after sample "
            f"{at + 1}, where the usual step is {usual:.3g} s; measure one side of it "
            "(--start, --stop)"
        )


def even_step(times: Floats) -> float | None:
    """The step, if the stamps are evenly spaced to within their own rounding."""
    size = len(times)
    counts = np.arange(size) - (size - 1) / 2
    errors = times - times[0]
    step = float(counts @ errors / (counts @ counts))
    counts *= step
    errors -= counts
    spread = float(np.ptp(errors))
    largest = max(abs(times[0]), abs(times[-1]))
    some = times[:: max(1, size // 2000) | 1]
    # Many instruments work out their time axis in single precision.
    single = 4e-7 * largest
    if largest > 1e38 or not np.array_equal(some.astype(np.float32), some):
        single = min(single, 1e-3 * step)
    rounding = max(1.3 * _last_digit(some, largest), 8 * np.spacing(largest))
    longest = float(np.diff(times).max())
    return step if spread <= min(rounding + single, 2 * longest, size * step / 16) else None


def _last_digit(stamps: Floats, largest: float) -> float:
    """The place of the last decimal digit in the stamps of the top decade."""
    decade = np.floor(np.log10(largest * 0.98))
    scaled = stamps[np.abs(stamps) >= 10.0**decade] / 10.0**decade
    for digits in range(12):
        shifted = scaled * 10.0**digits
        if np.all(np.abs(shifted - np.round(shifted)) <= 2e-14 * 10.0**digits):
            return float(10.0 ** (decade - digits))
    return 0.0


def follows_edges(values: Floats, times: Floats) -> bool:
    """Whether the signal does its moving in steps far shorter than the usual one."""
    steps, moves = np.diff(times), np.abs(np.diff(values))
    return bool(moves @ steps / moves.sum() < 0.4 * (steps @ steps) / steps.sum())


def cell_means(values: Floats, times: Floats, count: int) -> Floats:
    """Means, over ``count`` equal cells, of the straight lines that join the samples."""
    steps = np.diff(times)
    areas = np.concatenate([[0], np.cumsum(steps * (values[1:] + values[:-1]) / 2)])
    edges = np.linspace(times[0], times[-1], count + 1)
    at = np.minimum(np.searchsorted(times, edges, side="right") - 1, len(steps) - 1)
    into = edges - times[at]
    slopes = np.divide(np.diff(values), steps, out=np.zeros_like(steps), where=steps > 0)
    return np.diff(areas[at] + into * (values[at] + slopes[at] * into / 2)) / (edges[1] - edges[0])
