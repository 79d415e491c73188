"""Runs each cmocka program of tests/unit."""

import subprocess

import pytest

from support.program import BUILD, ROOT

PROGRAMS = sorted(path.stem for path in (ROOT / "tests" / "unit").glob("test_*.c"))


@pytest.mark.parametrize("name", PROGRAMS)
def test_c_program(name, tmp_path):
    done = subprocess.run(
        [BUILD / "tests" / name], cwd=tmp_path, capture_output=True, text=True, errors="replace",
        timeout=900,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "[  PASSED  ]" in done.stderr + done.stdout
