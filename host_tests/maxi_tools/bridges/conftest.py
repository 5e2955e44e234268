"""Bus files, and sites on them, for the MQTT bridge's tests."""

import json

import pytest

from host_tests.maxi_tools.bridges.mqtt_site import (
    Site,
)


@pytest.fixture
def describe(tmp_path):
    def describe(speed="250k", **nodes):
        lines = ["format = 1", f'speed = "{speed}"']
        for name, keys in nodes.items():
            lines += [f'[nodes."{name}"]', *(f"{k} = {json.dumps(v)}" for k, v in keys.items())]
        (tmp_path / "b.toml").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "b.toml"

    return describe


@pytest.fixture
def build(describe):
    return lambda interval_s=30, password=0, **nodes: Site(describe(**nodes), interval_s, password)
