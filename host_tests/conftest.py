import pytest
from hypothesis import settings

from host_tests.rig import BOARD
from maxi_tools import stock
from maxi_tools.errors import MaxiError

settings.register_profile("repeatable", deadline=None, derandomize=True)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def stock_uf2():
    try:
        return stock.locate(BOARD)
    except MaxiError as error:
        pytest.skip(f"the chip tier needs stock MicroPython: {error}")
