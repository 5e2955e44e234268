"""The bridge's bus side in virtual time, with a dict in the broker's place."""

import json
import re
from itertools import pairwise

import pytest

from maxi_tools import busfiles, connections, sources
from maxi_tools.bridges.mqtt import catalogue, discovery
from maxi_tools.bridges.mqtt.follower import Follower
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.errors import BusError, MaxiError, NodeError, PasswordError
from maxi_tools.installer.master import Master
from maxi_tools.installer.traffic import seconds_on_line
from maxi_tools.sim import server

HOUSE = sources.EXAMPLES / "house" / "house.toml"
TOPICS = discovery.Topics("b", "homeassistant")

SWITCH = {"object": "lamp", "id": "Q0001"}
LAMP = {"object": "lamp", "id": "Q0101", "subscribe": "Q0001"}
CONTACT = {"object": "boolean", "id": "DR12Z1"}
RELAY = {"object": "boolean", "id": "Q0201", "subscribe": "Q0200"}
SENSOR = {"object": "adda", "id": "RM1T1", "source": "temperature", "unit": "°C"}
KEYPAD = {"object": "keypad", "id": "DR12K1", "subscribe": "DR12Y1"}


class Site:
    def __init__(self, path, interval_s, password):
        described = busfiles.load(path)
        self.bus, self.nodes = server.build(described)
        self.retained, self.history, self.events, self.remarks = {}, [], [], []
        self.remark = self.remarks.append
        self.follower = Follower(listed(path), TOPICS, self, interval_s, lambda _: password)
        self.connection = Adapter(SimulatedStream(self.bus))
        self.connection.on_heard = self.follower.hear
        self.run()

    def retain(self, topic, payload):
        if self.retained.get(topic) != payload:
            self.history.append((topic.removeprefix("maxi/b/"), payload))
        self.retained[topic] = payload

    def emit(self, topic, payload):
        self.events.append((topic.removeprefix("maxi/b/"), *json.loads(payload).values()))

    def run(self, seconds=0.4):
        end = self.bus.time + seconds
        while self.bus.time < end:
            self.connection.pause(self.follower.ask(self.connection))

    def skip(self, seconds):
        """Quicker than `run`: time passes with nobody looking at the adapter."""
        for _ in range(seconds * 2):
            self.bus.run(0.48)
            self.connection.pause(0.01)
            self.follower.ask(self.connection)
            self.connection.pause(0.01)

    def pauses_between_polls(self, wanted):
        times = [each.time for each in self.bus.telegrams if each.poll and wanted(each)]
        return [later - earlier for earlier, later in pairwise(times)]

    def send(self, entity, payload):
        text = payload if isinstance(payload, str) else json.dumps(payload)
        self.follower.command(f"maxi/b/{entity}/set", text, self.connection)

    def set(self, entity, payload):
        self.send(entity, payload)
        self.run()

    def state(self, entity):
        text = self.retained[f"maxi/b/{entity}/state"]
        return json.loads(text) if text.startswith("{") else text

    def availability(self, node):
        return self.retained[f"maxi/b/{node}/availability"]


def listed(path):
    found, _ = catalogue.listings(busfiles.load(path).entries, str(path))
    return discovery.by_slug(found, str(path))


def components(path):
    configs = discovery.announcements(listed(path), TOPICS)
    return {topic.split("/")[-2]: config["components"] for topic, config in configs.items()}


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
        "heater": ["switch"],
    }


def test_hidden_blank_and_safety_nodes_and_adapters_are_not_shown(describe):
    path = describe(
        hidden=LAMP | {"entities": []},
        spare={"object": "blank", "serial": "00080001"},
        adapter={"object": "modem", "host": "usb", "id": "Q3999"},
        press=RELAY | {"safety_serial": "subscribe"},
        nameless={"object": "lamp", "subscribe": "Q0001"},
    )
    assert catalogue.listings(busfiles.load(path).entries, "") == ([], ["nameless"])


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


def test_states_from_before_the_start_are_found_and_precede_availability(build):
    site = build(switch=SWITCH, lamp=LAMP | {"on_level": 57}, door=CONTACT)
    site.follower.reset()
    site.connection.on_heard = None
    site.nodes["switch"].press()
    site.nodes["door"].set_input(0, True)
    site.connection.pause(0.1)
    site.connection.on_heard = site.follower.hear
    site.history.clear()
    site.run()
    assert (site.state("lamp/light")["brightness"], site.state("door/input-0")) == (146, "ON")
    order = [topic for topic, _ in site.history if topic.startswith("door/")]
    assert order == ["door/input-0/state", "door/availability"]


def test_a_held_button_is_one_event_and_the_lamp_shows_where_the_ramp_ended(build):
    site = build(switch=SWITCH, lamp=LAMP)
    site.nodes["switch"].press()
    site.nodes["switch"].press(seconds=1)
    site.run()
    assert site.events == [("switch/button/event", "on"), ("switch/button/event", "down")]
    assert site.state("lamp/light")["brightness"] == site.nodes["lamp"].level == 227


def test_each_control_of_a_double_switch_and_each_step_of_a_knob_is_an_event(build):
    site = build(
        double=SWITCH | {"subscribe": "Q0002", "entities": "button"},
        knob=SWITCH | {"id": "Q0003", "encoder": True},
    )
    site.nodes["double"].press(4)
    for command in ("level 146", "up", "up"):
        site.bus.publish("Q0003", "LAMPCTRL", command)
    site.run()
    assert site.events == [
        ("double/button-2/event", "on"),
        ("knob/button/event", "level", 146),
        *[("knob/button/event", "up")] * 2,
    ]


def test_a_wall_switch_stays_in_step_with_a_command_which_is_no_event(build):
    site = build(switch=SWITCH, lamp=LAMP)
    site.set("lamp/light", {"state": "ON"})
    assert (site.nodes["lamp"].level, site.events) == (255, [])
    site.nodes["switch"].press()
    site.run()
    assert site.state("lamp/light")["state"] == "OFF"


@pytest.mark.parametrize(
    "keys",
    [{}, {"message_bits": 36}, {"delay": 4}, {"inputs": "boolean"}],
    ids=["own id", "36 bits", "delay", "no buttons"],
)
def test_a_command_moves_only_its_own_lamp(build, keys):
    site = build(switch=SWITCH, one=LAMP | keys, other=LAMP | {"id": "Q0102"})
    site.set("one/light", {"state": "ON", "brightness": 77})
    assert (site.nodes["one"].level, site.nodes["other"].level) == (77, 0)
    assert site.state("one/light") == {"state": "ON", "color_mode": "brightness", "brightness": 77}
    site.set("one/light", {"state": "OFF"})
    assert (site.nodes["one"].level, site.state("one/light")["state"]) == (0, "OFF")


def test_a_colour_outlasts_dimming_and_switching_off(build):
    site = build(lamp=LAMP | {"colours": "rgbw"})
    lamp, orange = site.nodes["lamp"], {"r": 255, "g": 100, "b": 0, "w": 50}
    site.set("lamp/light", {"state": "ON", "color": orange, "brightness": 51})
    assert lamp.colour == (51, 20, 0, 10)
    site.set("lamp/light", {"state": "ON", "brightness": 1})
    assert site.state("lamp/light")["color"] == orange
    site.set("lamp/light", {"state": "ON", "brightness": 255})
    site.set("lamp/light", {"state": "OFF"})
    assert lamp.colour == (0, 0, 0, 0)
    assert site.state("lamp/light") == {"state": "OFF", "color_mode": "rgbw", "color": orange}
    site.set("lamp/light", {"state": "ON"})
    assert lamp.colour == (255, 100, 0, 50)


def test_a_share_of_a_common_telegram_and_temporary_off_are_followed(build):
    site = build(lamp=LAMP | {"colours": "rgbw", "group": 3, "group_delay": 4})
    site.bus.publish("group:3", "LAMPCTRL", {"levels": [9, 9, 9, 9, 0, 85, 17, 0]})
    site.run()
    lit = site.state("lamp/light")
    assert (lit["brightness"], lit["color"]) == (85, {"r": 0, "g": 255, "b": 51, "w": 0})
    site.bus.publish("group:255", "LAMPCTRL", "temporary off")
    site.run()
    assert site.state("lamp/light")["state"] == "OFF"
    site.bus.publish("group:255", "LAMPCTRL", "back")
    site.run()
    assert site.state("lamp/light") == lit


def test_an_amber_lamp_is_rgb_and_an_undimmed_one_is_on_or_off(build):
    site = build(amber=LAMP | {"colours": "rgba"}, plain=SWITCH | {"id": "Q9", "dimming": "none"})
    site.set("amber/light", {"state": "ON", "color": {"r": 0, "g": 0, "b": 255}})
    site.set("plain/light", {"state": "ON"})
    assert site.nodes["amber"].colour == (0, 0, 255, 0)
    assert site.state("plain/light") == {"state": "ON", "color_mode": "onoff"}
    site.bus.publish("Q0001", "LAMPCTRL", "off")
    site.bus.publish("Q0001", "LAMPCTRL", {"levels": [0, 0, 0, 200]})
    site.run()
    assert site.state("amber/light")["state"] == "ON"


def test_a_transition_sets_the_fade_also_on_the_way_out(build):
    site = build(switch=SWITCH, lamp=LAMP)
    site.set("lamp/light", {"state": "ON", "brightness": 255, "transition": 0})
    site.send("lamp/light", {"state": "OFF", "transition": 3})
    site.run(0.5)  # the lamp's own fade takes 0.4 s
    assert 0.1 < site.nodes["lamp"].output(3) < 0.9
    site.run(3)
    assert site.nodes["lamp"].output(3) == 0
    site.nodes["switch"].press()
    assert site.nodes["lamp"].level == 255


@pytest.mark.parametrize(
    "payload",
    [
        "bright",
        "[" * 5000,
        '{"brightness": 3}',
        '{"state": "ON", "brightness": 256}',
        '{"state": "ON", "brightness": NaN}',
        '{"state": "ON", "color": {"x": 0.3, "y": 0.3}}',
        '{"state": "ON", "color": {"r": "1", "g": 0, "b": 0}}',
        '{"state": "ON", "transition": -1}',
    ],
    ids=range(8),
)
def test_a_bad_command_is_refused_and_sends_nothing(build, payload):
    site = build(lamp=LAMP | {"colours": "rgbw"})
    site.bus.telegrams.clear()
    with pytest.raises(MaxiError):
        site.send("lamp/light", payload)
    site.run(0.1)
    assert site.bus.telegrams == []


def test_a_watchdog_that_resets_an_output_in_silence_is_followed(build):
    site = build(relay=RELAY | {"timeout": 2})
    site.set("relay/output-0", "ON")
    assert site.state("relay/output-0") == "ON"
    site.run(2)
    assert site.state("relay/output-0") == "OFF"


def test_can_frames_under_a_nodes_identifier_cause_no_question_and_hide_no_timeout(build):
    site = build(relay=RELAY | {"subscribe": "Q1409", "timeout": 2})
    site.set("relay/output-0", "ON")
    site.bus.telegrams.clear()
    for _ in range(5):
        site.bus.send("2C0F112233003CAFC3")
        site.run()
    assert site.state("relay/output-0") == "OFF"
    assert sum(each.poll for each in site.bus.telegrams) == 1


def test_switches_of_one_node_leave_each_other_alone_in_a_burst(build):
    site = build(relay=RELAY | {"entities": ["output-0", "output-1", "output-3"]})
    site.bus.publish("Q0200", "TIME", 0b0011)
    site.run()
    for pin, payload in ((0, "ON"), (1, "ON"), (3, "OFF")):
        site.send(f"relay/output-{pin}", payload)
    site.run()
    assert [site.nodes["relay"].output(pin) for pin in range(4)] == [1, 1, 1, 0]
    assert [site.state(f"relay/output-{pin}") for pin in (0, 1, 3)] == ["ON", "ON", "OFF"]


def test_a_relay_is_switched_without_speaking_for_its_contact(build):
    relay = RELAY | {"subscribe": "DR12Z1", "password_1": 4711}
    site = build(password=4711, interval_s=1, door=CONTACT, relay=relay)
    site.set("relay/output-0", "ON")
    site.run(2)  # nor does a routine check of the contact reach the relay
    assert (site.nodes["relay"].output(0), site.state("door/input-0")) == (1, "OFF")
    assert [
        each for each in site.bus.telegrams if each.kind == "implicit" and each.id == "DR12Z1"
    ] == []


def test_a_wrong_password_is_tried_once(build):
    site = build(door=CONTACT, relay=RELAY | {"subscribe": "DR12Z1", "password_1": 4711})
    for _ in range(2):
        with pytest.raises(PasswordError):
            site.send("relay/output-0", "ON")
        site.bus.run(301)
    site.run()
    assert sum(each.kind == "write" for each in site.bus.telegrams) == 1
    assert site.state("relay/output-0") == "OFF"


def test_no_edge_of_a_contact_is_missed(build):
    site = build(door=CONTACT | {"entities": ["input-2"], "timestamp": "always"})
    site.history.clear()
    site.nodes["door"].press(2, seconds=0.04)
    site.run()
    assert [payload for _, payload in site.history] == ["ON", "OFF"]


def test_contacts_that_share_an_id_are_told_apart(build):
    site = build(front=CONTACT | {"base": 1}, back=CONTACT | {"base": 2})
    site.nodes["back"].set_input(0, True)
    site.run()
    assert (site.state("front/input-0"), site.state("back/input-0")) == ("OFF", "ON")
    assert ("front/input-0/state", "ON") not in site.history


def test_routine_checks_do_not_end_an_installers_forcing(build):
    site = build(interval_s=1, door=CONTACT | {"serial": "00080001"})
    Master(site.connection, lambda _: 0).write(bytes.fromhex("00080001"), 1, 0b1000)
    site.run(2.5)
    assert site.state("door/input-0") == "ON"


def test_a_sensor_is_polled_and_is_unknown_while_out_of_range(build):
    site = build(interval_s=1, room=SENSOR | {"minimum": -20, "maximum": 60})
    site.nodes["room"].set_analog(-5.5)
    site.run(1.5)
    assert float(site.state("room/sensor")) == pytest.approx(-5.5, abs=0.03)
    site.nodes["room"].set_analog(80)
    site.run(3)
    assert (site.state("room/sensor"), site.availability("room")) == ("None", "online")
    site.nodes["room"].set_analog(20)
    site.skip(12)
    assert float(site.state("room/sensor")) == pytest.approx(20, abs=0.03)


def test_a_lock_opens_only_if_allowed_even_when_it_shares_an_id_with_one_that_is(build):
    site = build(gate=KEYPAD | {"allow_unlock": True}, safe=KEYPAD | {"id": "DR13K1"})
    assert site.state("safe/lock") == "None"  # nothing tells where its pawl is
    site.set("safe/lock", "LOCK")
    with pytest.raises(MaxiError, match="allow_unlock"):
        site.send("safe/lock", "UNLOCK")
    site.set("gate/lock", "UNLOCK")
    assert (site.nodes["gate"].output(0), site.nodes["safe"].output(0)) == (1, 0)
    assert (site.state("gate/lock"), site.state("safe/lock")) == ("UNLOCKED", "LOCKED")


def test_a_switch_that_shares_a_locks_id_cannot_open_it(build):
    site = build(door=KEYPAD, sign=RELAY | {"subscribe": "DR12Y1"})
    site.set("sign/output-0", "ON")
    assert (site.nodes["sign"].output(0), site.nodes["door"].output(0)) == (1, 0)


def test_a_lock_is_followed_through_short_pulses_and_all_off(build):
    site = build(
        pulsed=KEYPAD | {"timeout": "2 ms"},
        held=KEYPAD | {"id": "DR13K1", "subscribe": "DR13Y1", "group_type": "light"},
    )
    for identifier in ("DR12Y1", "DR13Y1"):
        site.bus.publish(identifier, "TIME", 0b1000)
    site.bus.run(0.01)
    site.run()
    assert (site.state("pulsed/lock"), site.state("held/lock")) == ("UNLOCKED", "UNLOCKED")
    site.bus.publish("group:255", "LAMPCTRL", "temporary off")
    site.run()
    assert site.state("held/lock") == "LOCKED"


@pytest.mark.parametrize(
    ("keys", "expected"), [({}, ["key", "key"]), ({"share_keys": True}, ["key_0", "key_14"])]
)
def test_which_key_was_pressed_is_told_only_if_the_file_says_so(build, keys, expected):
    site = build(door=KEYPAD | keys)
    site.history.clear()
    site.nodes["door"].press_key(0, 0)
    site.nodes["door"].press_key(3, 2)
    site.run()
    assert (site.events, site.history) == ([("door/keys/event", each) for each in expected], [])


def test_a_dead_node_goes_offline_alone_and_its_replacement_is_found(build):
    site = build(interval_s=1, door=CONTACT, lamp=LAMP)
    site.nodes["door"].unplug()
    site.run(1)
    site.set("lamp/light", {"state": "ON"})  # while the bridge waits for the other
    assert site.state("lamp/light")["state"] == "ON"
    site.run(2)
    assert (site.availability("door"), site.availability("lamp")) == ("offline", "online")
    site.bus.add(**CONTACT).set_input(0, True)
    site.run()  # it has been heard, so there is no need to wait
    assert (site.availability("door"), site.state("door/input-0")) == ("online", "ON")
    assert site.remarks == ["door does not answer.", "door answers again."]


def test_polls_of_a_silent_node_slow_down_tenfold_and_then_a_hundredfold(build):
    site = build(interval_s=1, lamp=LAMP)
    site.nodes["lamp"].unplug()
    site.bus.telegrams.clear()
    for second in range(120):
        site.bus.publish(("Q0001", "Q0101")[second % 2], "LAMPCTRL", "on")
        site.skip(1)
        if second == 60:
            site.bus.add(**LAMP)
    retry, first, second, *answered = site.pauses_between_polls(lambda each: each.id == "Q0101")
    assert (retry < 2, 10 < first < 13, 100 < second < 104) == (True, True, True)  # §4.2
    assert (max(answered) < 2, site.availability("lamp")) == (True, "online")


def test_polls_of_a_value_that_is_not_valid_slow_down_too_until_it_is_heard(build):
    site = build(interval_s=5, room=SENSOR | {"maximum": 60, "heartbeat": 1})
    site.nodes["room"].set_analog(80)
    site.bus.telegrams.clear()
    site.skip(60)
    retry, first = site.pauses_between_polls(lambda each: each.kind == "implicit")
    assert (retry < 2, first > 10, site.availability("room")) == (True, True, "online")
    site.nodes["room"].set_analog(20)
    site.skip(9)
    assert len(site.pauses_between_polls(lambda each: each.kind == "implicit")) > 2


def test_another_programs_reads_cause_no_question_but_show_that_a_node_is_back(build):
    site = build(door=CONTACT | {"serial": "00080001"})
    other, serial = Master(site.connection, lambda _: 0), bytes.fromhex("00080001")
    site.bus.telegrams.clear()
    other.read(serial, 3)
    site.run()
    assert len(site.bus.telegrams) == 2
    site.nodes["door"].unplug()
    site.skip(35)
    assert site.availability("door") == "offline"
    site.bus.add(**CONTACT, serial="00080001")
    site.run()
    other.read(serial, 3)
    site.run()
    assert site.availability("door") == "online"


def test_a_shorted_line_takes_the_nodes_offline_and_no_command_waits_for_them(build):
    site = build(interval_s=1, lamp=LAMP)
    site.bus.shorted = True
    with pytest.raises(BusError):
        site.run(2)
    assert site.availability("lamp") == "offline"
    with pytest.raises(NodeError):
        site.send("lamp/light", "ON")
    site.bus.shorted = False
    site.bus.run(1)  # a node pauses after a short circuit
    site.run(3)
    assert (site.availability("lamp"), site.nodes["lamp"].level) == ("online", 0)


def test_a_desk_that_fills_a_slow_line_takes_no_node_offline(build):
    site = build(speed="9.6k", interval_s=1, lamp=LAMP, door=CONTACT)
    site.run(1)
    site.history.clear()
    site.bus.telegrams.clear()
    for _ in range(6):  # each is on the line for longer than a node may take to answer
        site.bus.publish("group:1", "LAMPCTRL", {"levels": list(range(256)) * 2})
    site.run(9)
    assert (site.history, site.remarks) == ([], [])
    kinds = "".join(each.kind[0] for each in site.bus.telegrams)
    assert re.search("gr+g", kinds)


def test_questions_take_at_most_a_quarter_of_a_slow_line(build):
    lamps = {f"l{n}": LAMP | {"id": f"RM{n}H1"} for n in range(1, 7)}
    site = build(speed="9.6k", interval_s=1, **lamps)
    site.bus.telegrams.clear()
    site.run(3)
    busy_s = sum(seconds_on_line(each, site.connection.speed) for each in site.bus.telegrams)
    assert 0.1 < busy_s / 3 <= 0.25
    assert {site.availability(name) for name in lamps} == {"online"}
