"""States and events follow the bus, and commands move it."""

import pytest

from host_tests.maxi_tools.bridges.mqtt_site import CONTACT, KEYPAD, LAMP, RELAY, SENSOR, SWITCH
from maxi_tools.errors import MaxiError, PasswordError
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master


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
    Master(site.connection, lambda _: 0).write(Address(bytes.fromhex("00080001")), 1, 0b1000)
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
