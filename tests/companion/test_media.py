import base64
import io
import json
import re

import numpy as np
import pytest
import soundfile
import sympy as sp

from exact_thd.companion import Choice, Plot, Readout, Slider, equation, explore, listen, number


def test_each_frame_is_what_the_function_returns(shown):
    def view(a, b):
        return [Readout("</script>'\"", f"{a}*{b}")]

    explore(view, "T", "Try.", a=Slider("A", [1, 2, 3], default=2), b=Choice("B", {"x": 7, "y": 8}))
    page = shown[0][0]["text/html"]
    still, packed = page.split('<script type="application/json">')
    data = json.loads(packed.partition("</script>")[0])
    frames = ["".join(data["pool"][i] for i in frame) for frame in data["frames"]]
    values = [re.search("<b>(.*)</b>", frame)[1] for frame in frames]
    assert values == ["1*7", "1*8", "2*7", "2*8", "3*7", "3*8"]
    assert "<b>2*7</b>" in still
    assert list(shown[0][0]) == ["text/html", "text/plain"]


def test_too_many_settings_are_refused_before_any_is_computed(shown):
    with pytest.raises(ValueError, match="at most"):
        explore(None, "T", "Try.", a=Slider("A", range(100)), b=Slider("B", range(100)))


def test_a_plot_puts_points_where_the_axes_say():
    plot = Plot("T", xlabel="x", ylabel="y", xlim=(0, 4), ylim=(1e-4, 1), ylog=True)
    plot.points([1, 9], [0.1, 0.1]).line([0, 1, 2, 3, 3, 4], [1, 1, 1, np.nan, 1e-2, 1e-4])
    drawing = "".join(plot._fragments())
    assert re.findall(r'cx="(.*?)" cy="(.*?)"', drawing) == [("25.0%", "25.0%")]
    assert 'd="M0 0l500 0M750 500l250 500"' in drawing
    assert re.search(r'y="25.0%"[^>]*>0.1<', drawing)


def test_clips_share_one_safe_level(shown):
    tone = np.sin(2 * np.pi * 440 * np.arange(16_000) / 16_000)
    listen({"faint": 1e-6 * tone, "loud": 100 * np.sign(tone) + 50}, 16_000, "Two clips.")
    sources = re.findall('base64,(.*?)"', shown[0][0]["text/html"])
    faint, loud = (soundfile.read(io.BytesIO(base64.b64decode(s)))[0] for s in sources)
    assert faint.std() == pytest.approx(loud.std(), rel=0.01)
    assert max(abs(faint).max(), abs(loud).max()) < 0.1
    assert loud[0] == loud[-1] == 0


def test_an_equation_carries_the_sources_number(shown):
    equation("S", sp.pi**2 / 8 - 1, tag=11)
    assert shown[0][0].data == "$$\nS = \\frac{\\pi^{2}}{8} - 1 \\tag{11}\n$$"


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (9.9996, "10.00"), (123456, "123500"), (0.00012346, "0.0001235")]
)
def test_numbers_keep_their_significant_digits(value, text):
    assert number(value) == text
