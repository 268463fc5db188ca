import mpmath as mp
import pytest


@pytest.fixture(scope="session")
def pulse_series():
    """Fourier coefficients 0 to N/2 of N centred pulses, integrated one pulse at a time."""

    def coefficients(samples):
        count, found = len(samples), []
        for m in range(count // 2 + 1):
            omega = 2 * mp.pi * m / count
            widths = [(1 + mp.mpf(x)) / 2 for x in samples]
            terms = (w * mp.sinc(omega * w / 2) * mp.expj(-omega * n) for n, w in enumerate(widths))
            found.append(mp.fsum(terms) / count)
        return found

    return coefficients


@pytest.fixture(scope="session")
def pulse_lines(pulse_series):
    """The cosine amplitude in each bin of the pulses for a tone, and their THD, to 40 digits."""

    @mp.workdps(40)
    def measure(depth, frequency):
        cycles, count = frequency.as_integer_ratio()
        tone = [mp.mpf(str(depth)) * mp.cospi(mp.mpf(2 * cycles * n) / count) for n in range(count)]
        found = [(2 if m else 1) * c.real for m, c in enumerate(pulse_series(tone))]
        rest = [a for m, a in enumerate(found) if m != cycles and 0 < 2 * m < count]
        return [float(a) for a in found], float(mp.norm(rest) / abs(found[cycles]))

    return measure
