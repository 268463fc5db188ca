"""The book's one Matplotlib style, and figures with a caption and alt text."""

import base64
import html
import io

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.figure import Figure

from exact_thd.companion._output import emit, inline

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
_PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
_INK = "#24292f"

mpl.rcParams.update(
    {
        "figure.figsize": (6.4, 3.3),
        "figure.constrained_layout.use": True,
        "font.size": 11,
        "text.color": _INK,
        "axes.prop_cycle": cycler(color=_PALETTE),
        "axes.edgecolor": "#6e7781",
        "axes.labelcolor": _INK,
        "axes.titlesize": 11,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e3e6ea",
        "grid.linewidth": 0.7,
        "xtick.color": "#57606a",
        "ytick.color": "#57606a",
        "xtick.labelsize": 10,
        "ytick.labelsize": 10,
        "lines.linewidth": 1.8,
        "lines.markersize": 5,
        "legend.frameon": False,
        "legend.fontsize": 10,
        "svg.hashsalt": "exact-thd",
    }
)


def figure(fig: Figure, caption: str, *, alt: str) -> None:
    """Show and close ``fig``. ``alt`` says what it shows to a reader who cannot see it."""
    buffer = io.BytesIO()
    fig.savefig(buffer, format="svg", dpi=160, metadata={"Date": None, "Creator": None})
    plt.close(fig)
    source = "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
    width, height = (round(112 * inches) for inches in fig.get_size_inches())
    emit(
        f'<figure class="xt-figure"><img src="{source}" alt="{html.escape(alt)}" '
        f'width="{width}" height="{height}"><figcaption>{inline(caption)}</figcaption></figure>',
        f"Figure: {alt}",
    )
