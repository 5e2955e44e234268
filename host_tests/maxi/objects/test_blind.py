"""A blind's commands, its position against a model of the motor, and its interlock."""

from random import Random

import pytest

from host_tests.chips import commission
from host_tests.reference import TIME, message, quick, write
from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.files import devices
from maxi_tools.sim.pins import SimPins

KEYS = {"object": "blind", "id": "Q0301", "subscribe": "Q0004", "travel_time": 20}
ID = quick(301)
OFF, ON, UP, BACK = "0F93"


class Shutter:
    """What the relays do to a real one, with limit switches. It fails if they break a rule."""

    def __init__(self, bus, monkeypatch, opening_s=20, closing_s=20):
        self._bus, self._rates = bus, (100 / opening_s, -100 / closing_s)
        self._position, self._since, self._on, self._off_at = 30.0, 0, None, -1
        self.starts = 0
        for name in ("write", "release", "show"):
            monkeypatch.setattr(SimPins, name, self._watching(getattr(SimPins, name)))

    @property
    def position(self):
        rate = 0 if self._on is None else self._rates[self._on]
        return max(0, min(self._position + rate * (self._bus.time - self._since), 100))

    def _watching(self, method):
        def watched(pins, *arguments):
            method(pins, *arguments)
            if "interlock" in pins.options:
                self._see([number for number in (0, 1) if pins.output(number)])

        return watched

    def _see(self, on):
        assert len(on) < 2, "both relays are on"
        now, on = self._bus.time, on[0] if on else None
        if on != self._on:
            if on is None:
                self._off_at = now
            else:
                assert self._on is None
                assert now - self._off_at > 0.499, "the dead time was cut short"
                self.starts += 1
            self._position, self._since, self._on = self.position, now, on


@pytest.fixture
def shutter(bus, monkeypatch):
    return Shutter(bus, monkeypatch)


@pytest.fixture
def blind(bus, shutter, send):
    """Closed, and aware of it."""
    node = bus.add(sources.EXAMPLES / "blind.toml")
    send(message(ID, OFF))
    bus.run(24)
    return node


def percent(wanted):
    return message(ID, f"{round(wanted * 2.55):02X}" * 2 + "0")


def test_a_new_blind_finds_an_end_and_then_goes_by_its_two_travel_times(bus, monkeypatch, send):
    shutter = Shutter(bus, monkeypatch, closing_s=15)
    blind = bus.add(**KEYS, closing_time=15)
    for wanted in (40, 90, 10, 100, 55, 0):
        send(percent(wanted))
        bus.run(40)
        assert [blind.position, shutter.position] == pytest.approx([wanted] * 2, abs=0.5)
        assert (blind.output(0), blind.output(1)) == (0, 0)


def test_attribute_2_has_the_target_the_position_and_the_motion(bus, blind, send, read):
    send(percent(80))
    bus.run(8.01)
    assert read(ID, 2) == "0000CC66" + UP
    send(message(ID, BACK))
    assert read(ID, 2) == "00006666" + BACK


def test_one_button_goes_up_stop_down_stop_up(bus, blind):
    switch, seen = bus.add(object="lamp", id="Q0004"), []
    for seconds in (8, 1, 2, 1, 30, 1):
        switch.press()
        bus.run(0.6)
        seen.append(blind.motion)
        bus.run(seconds)
    assert seen == ["opening", "stopped", "closing", "stopped", "opening", "closing"]


def test_two_buttons_start_and_stop_it_and_a_held_one_moves_it_until_released(bus, blind):
    switch, seen = bus.add(object="lamp", id="Q0004", buttons=2), []
    for number, seconds in ((0, 0.1), (1, 0.1), (0, 2), (1, 0.1), (2, 0.1)):
        switch.press(number, seconds)
        bus.run(1)
        seen.append(blind.motion)
    assert seen == ["opening", "stopped", "stopped", "closing", "stopped"]
    assert blind.position == pytest.approx(5 * (1.15 + 1.8 - 1.15), abs=1)


def test_a_single_step_runs_it_to_the_end(bus, blind, send, shutter):
    send(message(ID, UP))
    bus.run(23)
    assert (shutter.position, blind.motion) == (100, "stopped")


@pytest.mark.parametrize(("cut_after_s", "is_guess"), [(12, "00"), (5, "01")])
def test_a_power_cut_keeps_the_position_unless_it_was_moving(
    bus, blind, shutter, send, read, cut_after_s, is_guess
):
    send(percent(40))
    bus.run(cut_after_s)
    blind.power_cycle()
    bus.run(1)
    assert (read(ID, 2)[:2], blind.motion) == (is_guess, "stopped")
    send(percent(60))
    bus.run(5 if is_guess == "00" else 40)
    assert shutter.position == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize("key", ["timeout", "group_timeout"])
def test_a_watchdog_stops_it(bus, send, key):
    blind = bus.add(**KEYS | {key: 3})
    send(message(ID, ON))
    bus.run(2.9)
    assert blind.output(0) == 1
    bus.run(0.2)
    assert blind.output(0) == 0


def test_a_blind_that_was_commissioned_becomes_nothing_else_until_a_restart(bus, send, errors):
    node = bus.add(object="blank", id="Q0301")
    commission(bus, ID, KEYS, (9, 10, 12))
    assert node.kind == "blind"
    word = devices.from_keys({"object": "boolean"}, "test").words[12]
    send(write(ID, 12, f"{word:09X}"), write(ID, 2, "00000000F"))
    assert (node.output(0), node.output(1), errors(ID)) == (0, 0, {12})


@pytest.mark.parametrize("seed", range(8))
def test_whatever_happens_the_relays_keep_the_interlock(bus, blind, shutter, send, seed):
    random = Random(seed)

    def setting(number, **keys):
        word = devices.from_keys(keys, "test").words[number]
        send(*[write(ID, number, f"{word:09X}")] * 2)

    def become_another():
        setting(12, object=random.choice(["boolean", "lamp", "keypad", "modem", "spi"]))
        if random.random() < 0.5:
            blind.power_cycle()
        send(write(ID, 2, "FFFFFFFFF"), message(quick(4), "F", TIME), message(quick(4), ON))
        bus.run(0.2)
        setting(12, **KEYS)

    def command():
        send(message(random.choice([ID, quick(4)]), f"{random.randrange(16):X}"))

    events = [command] * 6 + [
        lambda: send(percent(random.randrange(101))),
        lambda: send(write(ID, 2, f"{random.getrandbits(36):09X}")),
        lambda: setting(7, **KEYS, timeout=random.choice([1, 100])),
        lambda: setting(8, **KEYS, group_timeout=random.choice([2, 100])),
        blind.power_cycle,
        become_another,
    ]
    for _ in range(120):
        random.choice(events)()
        bus.run(random.choice([0.001, 0.1, 0.49, 0.51, 3]))
    assert shutter.starts > 10


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        (KEYS | {"travel_time": 0}, "travel_time.*at least"),
        (KEYS | {"dead_time": 0}, 'dead_time.*at least "100 ms"'),
        (KEYS | {"pins": {"output_0": 2}}, "output_1"),
    ],
)
def test_a_file_that_cannot_drive_a_motor_is_refused(bus, keys, complaint):
    with pytest.raises(MaxiError, match=complaint):
        bus.add(**keys)
