"""Which entities a bus file announces."""

import re

import pytest

from host_tests.maxi_tools.bridges.mqtt_site import (
    CONTACT,
    KEYPAD,
    LAMP,
    RELAY,
    SENSOR,
    TOPICS,
    listed,
)
from maxi_tools import connections, sources
from maxi_tools.bridges.mqtt import discovery
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.errors import MaxiError
from maxi_tools.files import busfiles
from maxi_tools.installation.live.listing import shared_nodes
from maxi_tools.sim import server

HOUSE = sources.EXAMPLES / "house" / "house.toml"


def components(path):
    configs = discovery.announcements(listed(path), TOPICS)
    return {topic.split("/")[-2]: config["components"] for topic, config in configs.items()}


def test_each_node_of_the_example_gets_the_entities_of_its_job():
    platforms = {
        node: [each["platform"] for each in found.values()]
        for node, found in components(HOUSE).items()
    }
    assert platforms == {
        "hall-switch": ["event"],
        "hall-lamp": ["light"],
        "table-lamp": ["light"],
        "lounge-knob": ["event"],
        "lounge-lamp": ["light"],
        "stair-switch": ["event"],
        "stair-lamp": ["light"],
        "all-off": ["event"],
        "door-contact": ["binary_sensor"],
        "door-chime": ["switch"],
        "door-lock": ["lock", "event"],
        "thermometer": ["sensor"],
        "window-contact": ["binary_sensor"],
        "heater": ["switch", "binary_sensor"],
        "kitchen": ["sensor", "sensor"],
        "kitchen-OBJECT-switch": ["event", "event"],
        "kitchen-OBJECT-ceiling": ["light"],
        "kitchen-OBJECT-worktop": ["light"],
        "kitchen-OBJECT-fan": ["switch"],
        "kitchen-OBJECT-socket": ["switch"],
    }


def test_hidden_blank_and_safety_nodes_and_adapters_are_not_shown(describe):
    path = describe(
        hidden=LAMP | {"entities": []},
        spare={"object": "blank", "serial": "00080001"},
        adapter={"object": "modem", "host": "usb", "id": "Q3999"},
        press=RELAY | {"safety_serial": "subscribe"},
        nameless={"object": "lamp", "subscribe": "Q0001"},
    )
    assert shared_nodes(busfiles.load(path).entries, "") == ([], ["nameless"])


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        (LAMP | {"entities": ["lamp"]}, r"\[nodes.n\]: entities: 'lamp' will not do; use light"),
        (LAMP | {"entities": "lock"}, "has no lock; use light, button or none"),
        (KEYPAD | {"entities": "input-0"}, "has no input-0; use lock, keys or none"),
        (KEYPAD | {"allow_unlock": "maybe"}, "allow_unlock: 'maybe' will not do; use true or"),
    ],
)
def test_a_mistake_in_the_file_is_named(describe, keys, complaint):
    with pytest.raises(MaxiError, match=complaint):
        listed(describe(n=keys))


def test_any_name_gives_a_discovery_topic_of_its_own(describe):
    names = ["Küche 1.2", "кухня", "зал", "a/b", "a+b", "#"]
    nodes = {name: CONTACT | {"id": f"Q{n + 1}"} for n, name in enumerate(names)}
    slugs = list(listed(describe(**nodes)))
    assert (slugs[0], len(slugs)) == ("kuche-1-2", len(names))
    assert all(re.fullmatch("[a-zA-Z0-9_-]+", each) for each in slugs)
    with pytest.raises(MaxiError, match="would both be kuche"):
        listed(describe(**{"küche": LAMP, "kuche": RELAY}))


def test_a_backup_keeps_what_is_shared_and_allowed(describe, maxi, monkeypatch):
    path = describe(
        open=KEYPAD | {"allow_unlock": True, "share_keys": True},
        shut=KEYPAD | {"id": "DR13K1", "subscribe": "DR13Y1"},
        relay=RELAY | {"entities": "Output 1; input_2"},
        hidden=LAMP | {"entities": "none"},
        sensor=SENSOR,
    )
    bus, _ = server.build(busfiles.load(path))
    monkeypatch.setattr(connections, "_open", lambda *_: Adapter(SimulatedStream(bus)))
    saved = path.with_name("saved.toml")
    maxi("backup", saved, "--file", path)
    assert {each.name: each.sharing.to_keys() for each in busfiles.load(saved).entries} == {
        "open": {"allow_unlock": True, "share_keys": True},
        "shut": {},
        "relay": {"entities": ("output-1", "input-2")},
        "hidden": {"entities": ()},
        "sensor": {},
    }
    assert components(saved) == components(path)


@pytest.mark.parametrize(
    ("unit", "shown", "device_class"),
    [("°C", "°C", "temperature"), ("bar", "bar", "pressure"), ("m³/h", "m³/h", None)],
)
def test_a_sensor_has_its_unit_and_the_class_that_the_unit_implies(
    describe, unit, shown, device_class
):
    path = describe(s=SENSOR | {"unit": "UNIT"})
    path.write_text(path.read_text().replace("UNIT", unit), encoding="utf-8")
    config = components(path)["s"]["sensor"]
    assert (config["unit_of_measurement"], config.get("device_class")) == (shown, device_class)
