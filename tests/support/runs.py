"""Runs in the background, and comparing the results of two runs."""

import contextlib
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np

# These tell how a run went, not what it drew.
CIRCUMSTANCES = ("seconds", "seconds_per_sample", "ranks", "threads", "@isa", "@host", "@created")

# Blocks of about a millisecond, and rows of 256 bytes.
ISING = {"model": {"type": "ising", "lattice": [16, 16], "beta": 0.35}, "method": "cftp-monotone",
         "seed": 7}
# The heat bath never coalesces this far below the critical temperature.
FROZEN = {"model": {"type": "ising", "lattice": [32, 32], "beta": 1.5}, "method": "cftp-monotone",
          "seed": 7, "samples": 4}


def assert_same(result, expected):
    """Every dataset and attribute is equal, bit for bit."""
    assert result.keys() == expected.keys()
    for key, value in expected.items():
        if not key.endswith(CIRCUMSTANCES):
            a, b = np.asarray(result[key]), np.asarray(value)
            assert a.shape == b.shape, key
            if a.dtype == object:
                assert a.tolist() == b.tolist(), key
            else:
                assert a.tobytes() == b.tobytes(), key


def wait_for(condition, process=None, seconds=120):
    """Returns False if the process ends first."""
    deadline = time.monotonic() + seconds
    while not condition():
        if process and process.poll() is not None:
            return False
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.001)
    return True


def ranks_of(process):
    """The process ids of a launcher's children."""
    found = []
    for listing in Path(f"/proc/{process.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            found += map(int, listing.read_text().split())
    return sorted(found)


def kill(pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


@contextlib.contextmanager
def running(coalex, *args, ranks=None, env=None, **how):
    """Starts the program; its standard error goes to the file `log`."""
    with open(coalex.folder / "log", "w") as log:
        process = subprocess.Popen(
            coalex.command(*args, ranks=ranks), cwd=coalex.folder, env=coalex.environment(env),
            stdin=subprocess.DEVNULL, **{"stdout": subprocess.DEVNULL, "stderr": log, **how})
    try:
        yield process
    finally:
        if process.poll() is None:
            kill([*ranks_of(process), process.pid])
        process.wait()


def parts(coalex, kind, output="run.h5"):
    """The closed checkpoint files of one kind, oldest first."""
    return sorted((coalex.folder / f"{output}.checkpoint").glob(f"{kind}-*[0-9]"))
