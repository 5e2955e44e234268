import os
import tomllib

import pytest

from host_tests.release import internals
from host_tests.release.records import SITE
from maxi_tools.sim import Bus


@pytest.fixture(autouse=True)
def _without_the_users_settings(monkeypatch):
    for name in [each for each in os.environ if each.startswith("MAXI_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def bus(monkeypatch):
    """An empty bus that the commands reach."""
    bus = Bus("250k")
    bus.run(0.01)
    internals.lead_commands_to(bus, monkeypatch)
    return bus


@pytest.fixture
def site_keys():
    """Each node of the released site, without the keys that only a bus file takes."""
    nodes = tomllib.loads(SITE.read_text(encoding="utf-8"))["nodes"]
    return {
        name: {key: keys[key] for key in keys if key not in ("unit", "allow_unlock", "share_keys")}
        for name, keys in nodes.items()
    }


@pytest.fixture
def site(bus, site_keys):
    nodes = {name: bus.add(**keys) for name, keys in site_keys.items()}
    nodes["thermometer"].set_analog(18.5)
    bus.run(1)
    return nodes
