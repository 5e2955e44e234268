"""The bridge, on sensors, scripts' values, blinds, strips, and relays that follow a wall switch."""

import pytest

from host_tests.maxi_tools.bridges.mqtt_site import TOPICS, Site, listed
from host_tests.maxi_tools.room import FURNISHED, METER
from maxi_tools import sources
from maxi_tools.bridges.mqtt import discovery
from maxi_tools.errors import MaxiError
from maxi_tools.notation import telegrams

BLIND = '[nodes.blind]\nobject = "blind"\ntravel_time = "4 s"\n'
SWITCH = '[nodes.switch]\nobject = "lamp"\nid = "Q0001"\n'
SCRIPT = """
def setup(node):
    node.publish("level", 2.5)
    node.publish("mode", 5)
    node.publish("busy", 15)
"""
SCRIPTED = """
[nodes.logic]
script = "logic.py"
[nodes.logic.values]
level = "Q0601 SFIX:7 bar"
mode = "Q0602 TIME"
busy = "Q0603 BOOL"
heard = "Q0604 TIME"
"""


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "logic.py").write_text(SCRIPT)
        (tmp_path / "b.toml").write_text(f'format = 1\nspeed = "250k"\n{text}')
        return tmp_path / "b.toml"

    return file


@pytest.fixture
def site(file):
    return lambda text, interval_s=30: Site(file(text), interval_s, password=0)


def keys(path):
    return {name: [each.key for each in device.entities] for name, device in listed(path).items()}


def components(path, node):
    config = discovery.announcements(listed(path), TOPICS)[TOPICS.config(node)]
    return {each["name"]: each for each in config["components"].values()}


def test_quantities_are_their_nodes_entities_and_the_implicit_object_has_none(file):
    assert keys(file(FURNISHED + METER)) == {
        "room.rocker": ["button"],
        "room": ["air.temperature", "air.humidity", "sun.illuminance"],
        "room.blind": ["blind"],
        "room.strip": ["light"],
        "cellar": ["mains.energy"],
    }


def test_a_quantity_has_a_unit_that_its_device_class_allows(file):
    path = file(
        FURNISHED
        + METER
        + METER.replace("cellar", "hall").replace('energy = "EL1E1', 'gas = "Q0800')
    )
    found = components(path, "room") | components(path, "cellar") | components(path, "hall")
    assert {
        name: (each["device_class"], each["unit_of_measurement"], each["state_class"])
        for name, each in found.items()
    } == {
        "Air temperature": ("temperature", "°C", "measurement"),
        "Air humidity": ("humidity", "%", "measurement"),
        "Sun illuminance": ("illuminance", "lx", "measurement"),
        "Mains energy": ("energy", "Wh", "total_increasing"),
        "Mains gas": ("gas", "m³", "total_increasing"),
    }


@pytest.mark.parametrize(("quantity", "state"), [("energy", "123456789"), ("gas", "123456.789")])
def test_a_meter_keeps_every_digit(site, quantity, state):
    made = site(METER.replace("energy", quantity))
    made.run(1)
    assert made.state(f"cellar/mains.{quantity}") == state


def test_entities_chooses_among_quantities(file):
    assert keys(file('[nodes.room]\nentities = ["Air.Humidity"]' + FURNISHED)) == {
        "room": ["air.humidity"]
    }
    assert keys(file('[nodes.cellar]\nentities = "none"' + METER)) == {}
    with pytest.raises(MaxiError, match=r"'mains.gas' will not do.*mains.energy"):
        listed(file('[nodes.cellar]\nentities = "mains.gas"' + METER))


def test_a_quantity_is_unknown_while_its_own_sensor_has_failed(site):
    made = site(FURNISHED)
    room = made.nodes["room"]
    made.run(1)
    made.follower.reset()  # the first values have long been published
    made.run(0.5)
    assert float(made.state("room/air.temperature")) == pytest.approx(20, abs=0.02)

    room.set_sensor("air", connected=False)
    made.skip(6)
    assert made.state("room/air.temperature") == made.state("room/air.humidity") == "None"
    assert float(made.state("room/sun.illuminance")) == pytest.approx(300, abs=1)

    room.set_sensor("air", connected=True, temperature=23)
    made.skip(3)
    assert float(made.state("room/air.temperature")) == pytest.approx(23, abs=0.02)


def test_a_quantity_is_unknown_when_its_node_has_gone(site):
    made = site(METER, interval_s=1)
    made.run(1)
    made.nodes["cellar"].unplug()
    made.skip(6)
    assert (made.availability("cellar"), made.state("cellar/mains.energy")) == ("offline", "None")


def test_a_scripts_published_values_are_shown_by_their_types(site, file):
    found = components(file(SCRIPTED), "logic")
    assert {name: (e["platform"], e.get("device_class")) for name, e in found.items()} == {
        "Level": ("sensor", "pressure"),
        "Mode": ("sensor", None),
        "Busy": ("binary_sensor", None),
    }
    made = site(SCRIPTED.replace("BOOL", "TIME"))
    made.nodes["logic"].power_cycle()
    made.run(1)
    states = [made.state(f"logic/values.{name}") for name in ("level", "mode")]
    assert (states, made.availability("logic")) == (["2.5", "5"], "online")


def test_a_scripts_bool_is_on_or_off(file):
    busy = listed(file(SCRIPTED))["logic"]
    states = [busy.entities[-1].state()]
    for bits in (0b1111, 0b0000):
        plain = bytes.fromhex(telegrams.compose("Q0603", "TIME", bits))
        busy.node.values[-1].hear(telegrams.describe(0, 0, plain), 0)
        states.append(busy.entities[-1].state())
    assert states == ["None", "ON", "OFF"]


def test_a_scripts_value_that_an_output_obeys_is_never_polled(site):
    relay = '[nodes.relay]\nobject = "boolean"\nid = "Q0201"\nsubscribe = "Q0603"'
    made = site(SCRIPTED.replace("BOOL", "TIME") + relay)
    polled = {each.id for each in made.bus.telegrams if each.poll and each.kind == "implicit"}
    assert polled == {"Q0601", "Q0602"}


@pytest.mark.parametrize(
    ("other", "left"),
    [
        ('object = "keypad"\nid = "Q0604"', []),
        ('object = "keypad"\nid = "Q0604"\nshare_keys = true', ["level", "mode", "busy"]),
        ('object = "keypad"\nid = "Q0700"\nsubscribe = "Q0602"', ["level", "busy"]),
        ('object = "boolean"\nsubscribe = "Q0603"\nentities = "none"', ["level", "mode"]),
        ('object = "boolean"\nid = "Q0603"', ["level", "mode"]),
    ],
)
def test_a_script_shows_no_code_no_lock_and_no_objects_value(file, other, left):
    found = keys(file(f"{SCRIPTED}[nodes.other]\n{other}"))
    assert found.get("logic", []) == [f"values.{each}" for each in left]


def test_an_entity_keeps_its_name_when_its_node_gains_values():
    house = sources.ROOT / "examples" / "house" / "house.toml"
    assert list(components(house, "heater")) == [None, "Heater"]
    assert keys(house)["door-lock"] == ["lock", "keys"]


@pytest.mark.parametrize(
    "more",
    [
        'id = "Q0301"',
        'id = "Q0301"\ndelay = 6',
        f'serial = "00080001"\nsubscribe = "Q0001"\n{SWITCH}',
        'id = "Q0301"\n[nodes.other]\nobject = "blind"\nid = "Q0302"\nsubscribe = "Q0301"',
    ],
    ids=["by its id", "with a delay", "by its switch", "by a write"],
)
def test_a_cover_is_followed_as_it_opens_stops_and_goes_to_a_position(site, more):
    made = site(BLIND + more)
    blind = made.nodes["blind"]
    made.set("blind/blind", "OPEN")
    made.skip(6)
    assert made.state("blind/blind") == {"state": "open", "position": 100}

    made.set("blind/blind", "CLOSE")
    made.skip(1)
    state = made.state("blind/blind")
    assert (state["state"], 50 < state["position"] < 100) == ("closing", True)
    made.set("blind/blind", "STOP")
    made.skip(2)
    assert 50 < blind.position < 90
    assert made.state("blind/blind")["position"] == pytest.approx(blind.position, abs=1)

    made.set("blind/blind", "40")
    made.skip(3)
    assert made.state("blind/blind") == {"state": "open", "position": 40}
    assert all(each.position == 0 for name, each in made.nodes.items() if name == "other")
    with pytest.raises(MaxiError, match="0 to 100"):
        made.send("blind/blind", "101")


def test_a_cover_shows_what_its_wall_switch_does(site):
    made = site(FURNISHED)
    made.nodes["room"]["rocker"].press()
    made.skip(1)
    assert made.state("room.blind/blind")["state"] == "opening"
    made.skip(5)
    assert made.state("room.blind/blind") == {"state": "open", "position": 100}


def test_a_relay_on_a_wall_switch_is_followed_and_commanded_without_its_lamp(site):
    made = site(
        f'{SWITCH}[nodes.lamp]\nobject = "lamp"\nid = "Q0101"\nsubscribe = "Q0001"\n'
        '[nodes.fan]\nobject = "boolean"\nid = "Q0201"\nsubscribe = "Q0001"'
    )
    made.nodes["switch"].press()
    made.run()
    assert made.state("fan/output-0") == "ON"
    made.set("fan/output-0", "OFF")
    assert (made.nodes["fan"].output(0), made.nodes["lamp"].level) == (0, 255)


def test_a_report_shows_a_restarted_lamp_and_is_no_answer_of_a_switch_at_base_0(site):
    made = site(
        f'{SWITCH}base = 0\nentities = ["light"]\n'
        '[nodes.lamp]\nobject = "lamp"\nid = "Q0101"\nsubscribe = "Q0001"\npower_on = "on"'
    )
    made.set("lamp/light", "OFF")
    made.history.clear()
    made.nodes["lamp"].power_cycle()
    made.run(1)
    assert made.state("lamp/light")["state"] == "ON"
    assert [topic for topic, _ in made.history if topic.startswith("switch")] == []


@pytest.mark.parametrize("keys", ['colours = "rgb"', 'strip = "ws2812"\npixels = 2'])
def test_an_rgb_lamp_and_a_strip_take_and_show_a_colour(site, keys):
    made = site(f'[nodes.lamp]\nobject = "lamp"\nid = "Q0101"\n{keys}')
    made.set("lamp/light", "ON")
    assert made.state("lamp/light")["color"] == {"r": 255, "g": 255, "b": 255}
    orange = {"state": "ON", "brightness": 255, "color": {"r": 255, "g": 128, "b": 0}}
    made.set("lamp/light", orange)
    assert made.nodes["lamp"].colour[:3] == (255, 128, 0)
    assert made.state("lamp/light") == orange | {"color_mode": "rgb"}
