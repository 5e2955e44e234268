"""What `node` gives a script: pins, timers, settings, sensors, Booleans and answers to polls."""

import pytest

from host_tests.reference import quick
from maxi_tools.sim import MaxiError

COUNT = {"count": "Q0001 UFIX:20"}


@pytest.fixture
def add(bus, tmp_path):
    def add(*lines, **keys):
        (tmp_path / "logic.py").write_text("\n    ".join(["def setup(node):", *lines]))
        return bus.add(script=tmp_path / "logic.py", **keys)

    return add


def sent(bus, seconds=0.05, number=1):
    bus.run(seconds)
    found = [each for each in bus.telegrams if each.hex.startswith(quick(number)) and not each.poll]
    bus.telegrams.clear()
    return [each.value for each in found]


def test_a_bool_is_a_contacts_input_0_and_a_relays_output_0(bus, add):
    contact = bus.add(object="boolean", id="Q0001")
    relay = bus.add(object="boolean", id="Q0003", subscribe="Q0002")
    values = {"door": "Q0001 BOOL", "fan": "Q0002 bool"}
    add('node.subscribe("door", lambda on: node.publish("fan", on is True))', values=values)
    for number, high, expected in ((1, True, 0), (0, True, 1), (0, False, 0)):
        contact.set_input(number, high)
        bus.run(0.1)
        assert [relay.output(each) for each in range(4)] == [expected, 0, 0, 0]


def test_each_of_several_in_a_row_is_sent_and_true_is_1_unless_the_type_is_bool(bus, add):
    add('for v in (5, 5, True, False, 15): node.publish("a", v)', values={"a": "Q0001 TIME"})
    assert sent(bus) == [5, 5, 1, 0, 15]


def test_a_value_answers_polls_only_once_it_is_published(bus, add):
    add('node.after(1, lambda: node.publish("count", 7))', values=COUNT)
    bus.send(quick(1))
    assert sent(bus) == []
    assert sent(bus, 1) == [7]
    bus.send(quick(1))
    assert sent(bus) == [7]


@pytest.mark.parametrize(
    ("line", "keys", "answers"),
    [("Q0001 LAMPCTRL", {}, []), ("Q0001 TIME", {"object": "boolean", "id": "Q0001"}, [0])],
)
def test_an_event_and_an_objects_identifier_get_no_answer_from_it(bus, add, line, keys, answers):
    add('node.publish("a", 15)', values={"a": line}, **keys)
    sent(bus)
    bus.send(quick(1))
    assert sent(bus) == answers


def test_a_node_does_not_read_its_own_stream_and_answers_polls_again_after_it(bus, add):
    node = add(
        "left = list(range(140))",
        'node.every(0.001, lambda: left and node.publish("count", left.pop()))',
        values=COUNT,
    )
    assert sent(bus, 0.36) == list(range(140))[::-1]
    assert node.counters["foreign"] > 120
    bus.send(quick(1))
    assert sent(bus) == [0]


def test_a_group_poll_gets_no_answer_from_it(bus, add):
    add('node.publish("a", 8)', values={"a": "group:3 TIME"})
    sent(bus)
    bus.send("7D03")
    bus.run(0.05)
    assert [each.poll for each in bus.telegrams] == [True]


def test_of_two_names_for_one_identifier_the_last_published_answers(bus, add):
    values = {"a": "Q0001 TIME", "b": "Q0001 TIME"}
    add('for n, name in enumerate("aba"): node.publish(name, n)', values=values)
    sent(bus)
    bus.send(quick(1))
    assert sent(bus) == [2]


def test_an_input_is_debounced_and_both_sides_can_be_inverted(bus, add):
    node = add(
        'node.on_input("door", lambda on: (node.publish("count", on), node.set_output("led", on)))',
        inputs={"other": 3, "door": {"pin": 2, "pull_up": True, "invert": True}},
        outputs={"led": {"pin": 9, "invert": True}},
        values=COUNT,
    )
    assert (sent(bus), node.output("led")) == ([], 1)
    for high in (False, True, False, True, False):
        node.set_input("door", high)
        bus.run(0.003)
    assert (sent(bus), node.output("led"), node.gpio(9)) == ([1], 0, 0)
    node.power_cycle()
    assert (sent(bus), node.output("led")) == ([], 1)
    node.press("door")
    assert sent(bus) == [0]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"inputs": {"a": 2}, "outputs": {"b": 2}}, r"b is GPIO 2, and so is a of \[inputs\]"),
        ({"object": "lamp", "pins": {"output_3": 9}, "outputs": {"b": 9}}, "so is output_3"),
        ({"inputs": {"a": {"invert": True}}}, "a: pin is missing"),
        ({"outputs": {"a": {"pin": 1, "pull_up": True}}}, "unknown key 'pull_up'"),
        ({"inputs": {"a": 31}}, "use a GPIO number"),
    ],
)
def test_bad_pins_are_refused(add, keys, complaint):
    with pytest.raises(MaxiError, match=complaint):
        add("pass", **keys)


def test_a_timer_can_be_restarted_and_cancelled(bus, add):
    add(
        'timer = node.after(1, lambda: node.publish("count", 1))',
        "node.after(0.5, timer.restart)",
        "node.after(2, lambda: timer.restart(70))",
        "node.after(80, timer.restart)",
        "node.after(81, timer.cancel)",
        values=COUNT,
    )
    bus.run(200)
    assert [round(each.time, 1) for each in bus.telegrams if each.id == "Q0001"] == [1.5, 72]


def test_a_timer_is_not_early_after_a_slow_handler(bus, add):
    add(
        "import time; time.sleep(1)",
        'node.after(0.5, lambda: node.publish("count", 1))',
        values=COUNT,
    )
    assert (sent(bus, 1.49), sent(bus, 0.02)) == ([], [1])


def test_timers_that_have_ended_leave_the_clock(bus, add):
    node = add("node.every(0.01, lambda: (node.after(0.001, int), node.after(9, int).cancel()))")
    bus.run(0.1)
    words = len(node._pico.firmware.clock.words)
    bus.run(2)
    assert len(node._pico.firmware.clock.words) == words


def test_a_setting_outlasts_a_power_cut_also_if_it_was_changed_in_place(bus, add):
    node = add(
        'starts = node.setting("starts", [])',
        "starts.append(0)",
        'node.set_setting("starts", starts)',
        'node.publish("count", len(starts))',
        values=COUNT,
    )
    for count in (1, 2, 3):
        assert sent(bus, 1.1) == [count]
        node.power_cycle()


@pytest.mark.parametrize("value", ['b"a"', "{1: 2}", 'float("nan")', "[{1}]", '"a" * 1024'])
def test_what_the_file_cannot_hold_is_refused_at_the_call(add, value):
    with pytest.raises((TypeError, ValueError), match="setting"):
        add(f'node.set_setting("a", {value})')


def test_a_script_that_saves_all_it_can_leaves_a_relay_its_save(bus, add):
    relay = add(
        "def fill(counts=iter(range(9999))):",
        '    node.set_setting("count", next(counts) % 10)',
        "    try:",
        '        for n in range(99): node.set_setting(str(n), "a" * 50)',
        "    except ValueError: pass",
        "node.every(1, fill)",
        object="boolean",
        subscribe="Q0005",
        power_on="last",
    )
    bus.run(60)
    bus.publish("Q0005", "TIME", 8)
    bus.run(1.1)
    relay.power_cycle()
    bus.run(0.1)
    assert relay.output(0) == 1


def test_a_sensor_is_none_until_it_has_measured_and_after_it_has_failed(bus, add):
    air = {"driver": "sht4x", "sda": 4, "scl": 5, "temperature": "Q0009", "interval": 1}
    node = add(
        'say = lambda celsius: node.publish("count", 99 if celsius is None else round(celsius))',
        'node.on_sensor("air", "temperature", say)',
        'say(node.sensor("air", "temperature"))',
        'node.every(5, lambda: say(node.sensor("air", "temperature")))',
        sensors={"air": air},
        values=COUNT,
    )
    node.set_sensor("air", temperature=23)
    assert sent(bus, 0.5) == [99, 23]
    node.set_sensor("air", connected=False)
    assert sent(bus, 5) == [99]
