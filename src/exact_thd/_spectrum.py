"""The harmonics of a periodic signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Spectrum:
    r"""A DC level and cosine harmonics; index 0 is the fundamental.

    .. math:: x(t) = \mathrm{dc} + \sum_{k \ge 1} B_k \cos(2 \pi k t + \psi_k)

    ``amplitudes`` holds the :math:`B_k \ge 0` and ``phases`` the :math:`\psi_k`, in
    :math:`(-\pi, \pi]`. They are arrays of floats, or of SymPy expressions for symbolic input;
    a symbolic amplitude whose sign is open keeps that sign.

    >>> import numpy as np
    >>> from exact_thd import Spectrum
    >>> Spectrum(1.0, np.array([2.0]), np.array([0.0])).sample([0, 0.5])
    array([ 3., -1.])
    """

    dc: Any
    amplitudes: NDArray[Any]
    phases: NDArray[Any]

    def sample(self, times: ArrayLike) -> NDArray[np.float64]:
        """The sum of these harmonics at ``times``, in periods."""
        orders = np.arange(1, len(self.amplitudes) + 1)
        angles = 2 * np.pi * np.multiply.outer(np.asarray(times, dtype=float), orders)
        cosines = np.cos(angles + np.asarray(self.phases, dtype=float))
        return float(self.dc) + cosines @ np.asarray(self.amplitudes, dtype=float)
