"""The PWM model's THD beside the two-level simulation's."""

import math
import time
from functools import partial

from exact_thd import pwm

TARGET = 100
TONES = [(a, f) for a in (0.5, 0.75, 0.95) for f in (0.02, 0.1, 0.2, 0.23, 0.37, 0.45)]


def best_times(methods, rounds=7):
    """The least CPU seconds a tone for each method, with the methods taking turns."""
    best = dict.fromkeys(methods, math.inf)
    for _ in range(rounds):
        for name, (method, repeats) in methods.items():
            start = time.process_time()
            for tone in TONES * repeats:
                method(*tone)
            best[name] = min(best[name], (time.process_time() - start) / len(TONES) / repeats)
    return best


def run() -> str:
    model = "`pwm.thd`, all orders"
    simulations = {
        "`pwm.simulate`, its default 10,000 periods": pwm.simulate,
        "`pwm.simulate`, its shortest record, 1,000 periods": partial(pwm.simulate, periods=1000),
    }
    seconds = best_times({model: (pwm.thd, 100)} | {k: (v, 1) for k, v in simulations.items()})
    rows = [f"| {model} | {seconds[model] * 1e3:.3f} | 1 | | |"]
    ratios = [seconds[name] / seconds[model] for name in simulations]
    for (name, simulate), ratio in zip(simulations.items(), ratios, strict=True):
        runs = {tone: simulate(*tone) for tone in TONES}
        gap = max(abs(result.thd_n - pwm.thd(*tone)) for tone, result in runs.items())
        noise = 20 * math.log10(max(result.noise for result in runs.values()))
        rows.append(
            f"| {name} | {seconds[name] * 1e3:.3f} | {ratio:.0f} | {gap:.1e} | {noise:.0f} |"
        )
    default, shortest = (
        f"{'met' if ratio >= TARGET else 'not met'} ({ratio:.0f} times)" for ratio in ratios
    )
    return "\n".join(
        [
            "## The PWM model against a simulation",
            "",
            "| Method | ms a tone | Times the model's | Largest gap in THD | Worst noise, dB |",
            "| --- | ---: | ---: | ---: | ---: |",
            *rows,
            "",
            f"Each method finds the THD of the same {len(TONES)} tones. Times are CPU time, the "
            "best of seven rounds, with the reading of arguments included and no result cached. "
            "The simulation works from the pulses' edges and not tick by tick, so it is a fast "
            "rival: its cost does not grow with the counter's 20 bits.",
            "",
            f"The target of {TARGET} times faster is {default} against the default record, which "
            f"is the one the book's figures use, and {shortest} against the shortest. Only the "
            "simulation shows the counter's noise.",
            "",
        ]
    )


if __name__ == "__main__":
    print(run())
