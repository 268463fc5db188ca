"""Short clips, all at one safe level."""

import base64
import io
from collections.abc import Mapping
from html import escape

import numpy as np
import soundfile
from numpy.typing import ArrayLike, NDArray

from exact_thd.companion._output import emit, inline

LEVEL = 10 ** (-26 / 20)  # root mean square, as a fraction of full scale
MAX_SECONDS = 4
_FADE_SECONDS = 0.03


def listen(clips: Mapping[str, ArrayLike], rate: int, caption: str) -> None:
    """Offer each named clip, sampled at ``rate`` Hz, at the same power and without DC."""
    players = []
    for name, samples in clips.items():
        buffer = io.BytesIO()
        soundfile.write(buffer, _levelled(samples, rate, name), rate, "PCM_16", format="WAV")
        source = "data:audio/wav;base64," + base64.b64encode(buffer.getvalue()).decode()
        players.append(
            f'<div class="xt-clip"><span>{inline(name)}</span>'
            f'<audio controls preload="metadata" aria-label="{escape(name)}" src="{source}">'
            "</audio></div>"
        )
    emit(
        f'<figure class="xt-sound"><div>{"".join(players)}</div>'
        f"<figcaption>{inline(caption)}</figcaption></figure>",
        f"Sound: {', '.join(clips)}",
    )


def _levelled(samples: ArrayLike, rate: int, name: str) -> NDArray[np.float64]:
    x = np.asarray(samples, dtype=float)
    if x.ndim != 1 or not 0 < len(x) <= MAX_SECONDS * rate or not 0 < np.std(x) < np.inf:
        raise ValueError(f"clip {name!r} must be one channel of sound, {MAX_SECONDS} s at most")
    x = (x - x.mean()) * LEVEL / x.std()
    if abs(x).max() > 0.5:
        raise ValueError(f"clip {name!r} has peaks too sharp to play at a safe level")
    from_end = np.minimum(np.arange(len(x)), np.arange(len(x))[::-1])
    return x * np.minimum(from_end / (_FADE_SECONDS * rate), 1)
