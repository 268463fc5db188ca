"""An explorer under a real kernel, in a real JupyterLab."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from exact_thd import thd, waves
from exact_thd.companion import percent

pytestmark = pytest.mark.browser


@pytest.fixture
def lab(root, tmp_path):
    """The address of a private JupyterLab that holds a copy of the first chapter."""
    shutil.copy(root / "book/blagouchine/waveforms.ipynb", tmp_path)
    settings = tmp_path / "settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    folders = ["JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES"]
    variables = {f"{name}_DIR": str(tmp_path / name) for name in folders}
    options = [
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--ip=127.0.0.1",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path,
        env=os.environ | variables | {"JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings")},
    )
    try:
        # The server writes this page once it listens.
        while not list(tmp_path.glob("JUPYTER_RUNTIME/jpserver-*-open.html")):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.2)
        info = json.loads(next(tmp_path.glob("JUPYTER_RUNTIME/jpserver-*.json")).read_text())
        yield f"{info['url']}lab/tree/waveforms.ipynb?token={info['token']}"
    finally:
        server.terminate()
        server.wait()


def test_a_slider_is_a_live_widget(chromium, lab):
    page = chromium.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(180_000)
    page.goto(lab)
    page.wait_for_function(
        """window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel
            ?.connectionStatus === 'connected'"""
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    explorer = page.locator(".jupyter-widgets.xt-explorer:has(label:has-text('Duty'))").first
    duty = explorer.locator(".widget-readout")
    readout = explorer.locator(".xt-readout:has(span:text-is('THD')) b")
    start = duty.inner_text()
    explorer.locator(".noUi-handle").press("ArrowLeft")
    expect(duty).not_to_have_text(start, timeout=60_000)
    expect(readout).to_have_text(percent(thd(waves.pulse(duty.inner_text()))), timeout=60_000)
    assert page.locator(".jp-OutputArea [data-mime-type$='.stderr']").count() == 0
    page.close()
