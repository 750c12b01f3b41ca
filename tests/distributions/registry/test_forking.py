"""A process may fork while another of its threads is in the first fit."""

import os
import subprocess
import sys

import pytest
from distributions.registry.test_loading import EXPONENTIAL

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")

# The thread that fits stalls at the first import of a module, or in a plugin's hook.
PROGRAM = """
import os, signal, sys, threading, time
import lossframe as lf

reached = threading.Event()

def stall(place):
    if place == sys.argv[1] and not reached.is_set():
        reached.set()
        time.sleep(0.3)

def watch(event, arguments):
    if event == "exec" and sys.argv[1] in sys.modules:
        stall(sys.argv[1])

def fit():
    return lf.fit([1.0, 2.0, 6.0], "mine").params["scale"]

sys.addaudithook(watch)
thread = threading.Thread(target=fit)
thread.start()
assert reached.wait(60)
if not (child := os.fork()):
    signal.alarm(40)
    os._exit(0 if abs(fit() - 3) < 1e-4 else 1)
thread.join()
assert os.waitpid(child, 0)[1] == 0
assert abs(fit() - 3) < 1e-4
"""


@pytest.mark.slow
@pytest.mark.parametrize("place", ["numpy", "lossframe_plugins.gamma", "outside", "hook"])
def test_the_child_can_fit(install, place):
    site = install("outside", EXPONENTIAL + "    import __main__; __main__.stall('hook')")
    done = subprocess.run(
        [sys.executable, "-W", "ignore::DeprecationWarning", "-c", PROGRAM, place],
        env={**os.environ, "PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
