"""A test that takes one of these is a contract: the PIO engine and the simulator both keep it."""

import pytest

from host_tests.reference import SPEEDS_T_NS
from host_tests.rig import Rig


@pytest.fixture(params=["pio", "sim"])
def kind(request):
    return request.param


@pytest.fixture(params=SPEEDS_T_NS)
def every_speed(request, kind):
    return Rig(kind, request.param)


@pytest.fixture(params=["250k", "2M", "4M"])
def rig(request, kind):
    """The dividers 16, 2 and 1. The slower speeds give the same cycles as 250k."""
    return Rig(kind, request.param)
