import shutil
import signal
import subprocess
import sys

import pytest

from sample_browser import FLAGS, Tab


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with playwright.sync_playwright() as driver:
        started = driver.chromium.launch(executable_path=chromium, args=FLAGS)
        yield started
        started.close()


def _heed_interrupts():
    """Tests that a shell started in the background pass on that interrupts are ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def serve():
    """Starts `regesta review`, and gives its process and the address that it printed."""
    servers = []

    def start(out, command="review", *flags):
        words = [sys.executable, "-m", "regesta", command, out, "--port", "0", *flags]
        servers.append(
            subprocess.Popen(words, stdout=subprocess.PIPE, text=True, preexec_fn=_heed_interrupts)
        )
        return servers[-1], servers[-1].stdout.readline().strip()

    yield start
    for server in servers:
        server.kill()
        server.communicate()


@pytest.fixture
def open_tab(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 700})
    tabs = []

    def opened(address):
        tabs.append(Tab(context.new_page(), address))
        return tabs[-1]

    yield opened
    context.close()
    assert not [error for tab in tabs for error in tab.errors]
