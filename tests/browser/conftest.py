"""A real JupyterLab, started by `seislib lab` in a temporary folder, and Chromium to drive it."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

PATIENCE = 300  # seconds, for a busy machine: nothing here is a test of speed
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
LAB_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "extensionmanager-extension/plugin": {"enabled": False},
    # By default, cells out of sight are not drawn.
    "notebook-extension/tracker": {"windowingMode": "none"},
}


@pytest.fixture(scope="session")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip(f"needs Chromium: none of {', '.join(BROWSERS)} is on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="needs Playwright: the browser extra")
    api.expect.set_options(timeout=1000 * PATIENCE)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE_FLAGS)


def configure(home):
    """Write a private Jupyter configuration that fetches nothing, and leaves the token alone."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    files = {
        f"lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings": settings
        for plugin, settings in LAB_SETTINGS.items()
    }
    files["jupyter_server_config.json"] = {
        "ServerApp": {"port": port, "allow_root": True, "open_browser": False},
        "LabApp": {
            "open_browser": False,
            "expose_app_in_browser": True,
            "news_url": None,
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
            "extension_manager": "readonly",
        },
    }
    for name, content in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(json.dumps(content))
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("JUPYTER")}
    private = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    return inherited | dict.fromkeys(private, str(home))


def await_server(server, home):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        time.sleep(0.2)
        if "is running at" in (home / "log").read_text():
            return json.loads(next(home.glob("jpserver-*.json")).read_text())
    pytest.fail(f"JupyterLab did not start:\n{(home / 'log').read_text()}")


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    """Give the running server's url and token."""
    home, folder = tmp_path_factory.mktemp("jupyter"), tmp_path_factory.mktemp("my notebooks")
    command = [sys.executable, "-m", "seislib", "lab", str(folder)]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(
            command, env=configure(home), stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    try:
        yield SimpleNamespace(**await_server(server, home))
    finally:
        server.terminate()  # it shuts its kernels down first
        try:
            server.wait(60)
        except subprocess.TimeoutExpired:
            server.kill()


@pytest.fixture(scope="session")
def page(browser, lab):
    """Give a tab in which JupyterLab has loaded."""
    page = browser.new_page(viewport={"width": 1280, "height": 1400})
    page.set_default_timeout(1000 * PATIENCE)
    page.goto(f"{lab.url}lab?token={lab.token}")
    page.wait_for_function("window.jupyterapp !== undefined")
    # Unlike evaluate, wait_for_function gives up on a promise that never settles.
    page.wait_for_function("jupyterapp.restored.then(() => true)")
    page.evaluate("jupyterapp.shell.collapseLeft()")
    return page


@pytest.fixture
def open_notebook(page):
    """Give a function that opens a notebook, as `panel` in the page, and returns its locator."""

    def open_notebook(path):
        page.wait_for_function(
            """async path => {
                window.panel = await jupyterapp.commands.execute("docmanager:open", {path});
                return panel.revealed.then(() => true);
            }""",
            arg=path,
        )
        page.wait_for_function(
            "panel.sessionContext.isReady || document.querySelector('.jp-Dialog')"
        )
        assert page.locator(".jp-Dialog").all_inner_texts() == []
        return page.locator(".jp-NotebookPanel:visible")

    yield open_notebook
    page.keyboard.press("Escape")  # closes a dialog, which would block the next test
    page.wait_for_function("panel.sessionContext.shutdown().then(() => (panel.dispose(), true))")
