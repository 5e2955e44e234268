import os
import shutil

import pytest

from host_tests.boards.spice import Spice


@pytest.fixture
def spice(tmp_path):
    """Starts ngspice on a circuit, and ends it with the test."""
    if not shutil.which("ngspice"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("ngspice is not installed")
    started = []

    def start(circuit):
        started.append(Spice(tmp_path))
        started[-1].load(circuit)
        return started[-1]

    yield start
    for each in started:
        each.close()
