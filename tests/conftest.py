import shutil

import pytest

from support.fit import scaled
from support.program import Program


@pytest.fixture
def coalex(tmp_path):
    """The program, run in an empty folder of the test's own."""
    yield Program(tmp_path)
    # With 100 times the samples, the results of all tests would fill a disk.
    if scaled(1) > 1:
        shutil.rmtree(tmp_path)
