import pytest

from host_tests.boards.spice import Spice
from host_tests.programs import program


@pytest.fixture
def spice(tmp_path):
    """Starts ngspice on a circuit, and ends it with the test."""
    program("ngspice")
    started = []

    def start(circuit):
        started.append(Spice(tmp_path))
        started[-1].load(circuit)
        return started[-1]

    yield start
    for each in started:
        each.close()
