"""Runs the program as a user would, and reads what it writes."""

import itertools
import json
import os
import subprocess
from pathlib import Path

import h5py
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("COALEX_BUILD", ROOT / "build"))
COALEX = BUILD / "coalex"

# Lets mpirun start as root, in a container, on few cores.
MPI_ENV = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}


def _instruction_sets():
    info = Path("/proc/cpuinfo")
    flags = set(info.read_text().split()) if info.exists() else set()
    needs = {
        "portable": set(),
        "avx2": {"avx2", "bmi2"},
        "avx512": {"avx512f", "avx512dq", "avx512bw", "avx512vl"},
    }
    return [name for name, wanted in needs.items() if wanted <= flags]


ISAS = _instruction_sets()


def outside(relative):
    """A path in the reference collection beside the checkout; skips the test if it is absent."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent", allow_module_level=True)
    return path


def read_result(path):
    """Every dataset of a result file by its path, and attributes as 'path@name' or '@name'."""
    found = {}

    def visit(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = item[()]
        found.update({f"{name}@{key}": value for key, value in item.attrs.items()})

    with h5py.File(path) as file:
        visit("", file)
        file.visititems(visit)
    return found


class Program:
    def __init__(self, folder):
        self.folder = Path(folder)
        self._numbers = itertools.count()

    def write(self, name, content):
        """Writes text or bytes as they are, and anything else as YAML."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if not isinstance(content, (str, bytes)):
            content = yaml.safe_dump(content, sort_keys=False, default_flow_style=None)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def write_matrix(self, name, rows):
        return self.write(name, "".join(",".join(map(str, row)) + "\n" for row in rows))

    def command(self, *args, ranks=None):
        launcher = ["mpirun", "-np", str(ranks)] if ranks else []
        return [*launcher, str(COALEX), *map(str, args)]

    def environment(self, env=None):
        return {**os.environ, **MPI_ENV, "OMP_WAIT_POLICY": "passive", **(env or {})}

    def run(self, *args, status=0, ranks=None, env=None, timeout=600):
        """Runs a command and checks its exit status, unless that is None."""
        done = subprocess.run(
            self.command(*args, ranks=ranks), cwd=self.folder, env=self.environment(env),
            stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
            timeout=timeout * int(os.environ.get("COALEX_TEST_SCALE", 1)),
        )
        assert status in (None, done.returncode), f"exit {done.returncode}: {done.stderr}"
        return done

    def json(self, *args, **how):
        return json.loads(self.run(*args, "--json", **how).stdout)

    def sample(self, config, *args, **how):
        """Samples a config (a dict, or a path) and returns read_result() of the output."""
        name = f"run{next(self._numbers)}"
        if isinstance(config, dict):
            config = self.write(f"{name}.yaml", config)
        self.run("sample", config, "--output", f"{name}.h5", *args, **how)
        return read_result(self.folder / f"{name}.h5")

    def refuses(self, *args, **how):
        """Checks for exit status 2 and that no file appears; returns the message."""
        before = set(self.folder.rglob("*"))
        message = self.run(*args, status=2, **how).stderr
        assert set(self.folder.rglob("*")) == before
        return message
