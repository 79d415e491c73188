import pytest

from support.program import Program


@pytest.fixture
def coalex(tmp_path):
    """The program, run in an empty folder of the test's own."""
    return Program(tmp_path)
