"""The bridge, on nodes with several objects."""

import re

import pytest

from host_tests.maxi_tools.bridges.mqtt_site import TOPICS, Site, listed
from host_tests.maxi_tools.room import OBJECTS, SERIAL, sections
from maxi_tools.bridges.mqtt import discovery
from maxi_tools.errors import MaxiError
from maxi_tools.files import busfiles
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master
from maxi_tools.sim import server


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "b.toml").write_text(f'format = 1\nspeed = "250k"\n{text}')
        return tmp_path / "b.toml"

    return file


@pytest.fixture
def site(file):
    def site(objects=OBJECTS):
        made = Site(file(sections(objects, serial=SERIAL)), interval_s=1, password=0)
        made.room = made.nodes["room"]
        made.run(1.5)
        return made

    return site


def entities(path):
    return {name: [each.key for each in device.entities] for name, device in listed(path).items()}


def test_each_object_is_a_device_with_entities_for_its_connected_pins(file):
    more = {
        "desk": {"object": "lamp", "id": "Q0102", "pins": {"input_0": 4, "output_3": 10}},
        "lit": {"object": "lamp", "id": "Q0002", "pins": {"input_0": 5, "output_0": 11}},
        "idle": {"object": "boolean", "id": "Q0203", "subscribe": "Q0204"},
    }
    assert entities(file(sections(OBJECTS | more))) == {
        "room.switch": ["button"],
        "room.ceiling": ["light"],
        "room.fan": ["output-1"],
        "room.window": ["input-1"],
        "room.air": ["sensor"],
        "room.desk": ["light", "button"],
        "room.lit": ["button"],  # output 0 is only its status light
    }


def test_an_entity_on_an_unconnected_pin_is_refused(file):
    with pytest.raises(MaxiError, match=r"nodes.room.objects.fan.*no output-0; use output-1"):
        listed(file(sections({"fan": OBJECTS["fan"] | {"entities": "output-0"}})))


def test_topics_do_not_depend_on_the_order_of_the_sections(file):
    first, second = (
        discovery.announcements(listed(file(sections(each))), TOPICS)
        for each in (OBJECTS, dict(reversed(OBJECTS.items())))
    )
    assert first == second


def test_no_objects_topics_are_anothers(file):
    text = "".join(
        f'[nodes.{path}]\nobject = "lamp"\nid = "Q000{number}"\n'
        for number, path in enumerate(
            ("a-b-c", "a.objects.b-c", "a-b.objects.c", "a-object-b-c"), 1
        )
    )
    announced = discovery.announcements(listed(file(text)), TOPICS)
    assert len({each["components"]["light"]["state_topic"] for each in announced.values()}) == 4
    assert all(re.fullmatch(r"homeassistant/device/[\w-]+/[\w-]+/config", t) for t in announced)


def test_a_command_reaches_only_its_object(site):
    twin = OBJECTS["ceiling"] | {"base": 2, "pins": {"output_3": 10}}
    site = site(OBJECTS | {"twin": twin, "pump": {"object": "boolean", "pins": {"output_0": 11}}})
    room = site.room

    def shown():
        return (
            room["ceiling"].level,
            room["twin"].level,
            room["fan"].output(1),
            room["pump"].output(0),
        )

    site.set("room.twin/light", {"state": "ON", "brightness": 100})
    site.set("room.pump/output-0", "ON")
    assert shown() == (0, 100, 0, 1)
    site.set("room.fan/output-1", "ON")
    assert shown() == (0, 100, 1, 1)
    assert [site.state(f"room.{each}/light")["state"] for each in ("ceiling", "twin")] == [
        "OFF",
        "ON",
    ]
    assert (site.state("room.fan/output-1"), site.state("room.window/input-1")) == ("ON", "OFF")


def test_a_later_objects_value_is_found_without_moving_its_subscriber(site):
    site = site(OBJECTS | {"window": OBJECTS["window"] | {"trigger": "none"}})
    site.room["window"].set_input(1, True)
    site.run(2)
    assert (site.state("room.window/input-1"), site.room["fan"].output(1)) == ("ON", 0)


def test_a_later_objects_measurement_is_unknown_while_it_is_out_of_range(site):
    site, seen = site(), []
    for celsius in (20, 60, 30):
        site.room["air"].set_analog(celsius)
        site.run(3)
        seen.append(site.state("room.air/sensor"))
    assert seen[1] == "None"
    assert [float(seen[0]), float(seen[2])] == pytest.approx([20, 30], abs=0.5)


def test_the_bridge_does_not_end_a_forcing_that_it_has_heard(site):
    site = site()
    master, window = Master(site.connection, lambda _: 0), Address(bytes.fromhex("00080001"), 60)
    master.write(window, 1, 0b0100)
    site.run(3)
    assert (site.state("room.window/input-1"), site.room["fan"].output(1)) == ("ON", 1)
    master.read(window, 1)
    site.run(1)
    assert (site.state("room.window/input-1"), site.room["fan"].output(1)) == ("OFF", 0)


def test_sections_that_were_reordered_after_flashing_still_show_their_own_values(file, monkeypatch):
    first, second = (
        {"object": "boolean", "id": f"Q000{n}", "pins": {"input_0": n}} for n in (1, 2)
    )
    flashed = server.build(busfiles.load(file(sections({"a": first, "b": second}))))
    flashed[1]["room"]["a"].set_input(0, True)
    flashed[0].run(0.1)
    monkeypatch.setattr(server, "build", lambda _: flashed)
    site = Site(file(sections({"b": second, "a": first})), interval_s=1, password=0)
    assert [site.state(f"room.{each}/input-0") for each in "ab"] == ["ON", "OFF"]


def test_sections_that_tell_no_pins_get_their_entities_by_their_settings(file):
    objects = {
        name: {k: v for k, v in keys.items() if k != "pins"} for name, keys in OBJECTS.items()
    }
    found = entities(file(sections(objects)))
    assert list(found.values()) == [["button"], ["light"], ["output-0"], ["input-0"], ["sensor"]]
