"""The lines of text that docs/adapter.md describes."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.reference import message, quick
from maxi_tools.sim import Bus

ON = message(quick(1), "F")


class Host:
    def __init__(self, bus):
        self.bus = bus
        self.node = bus.add(object="modem", host="usb", id="Q0900", serial="03214CCB3")

    def say(self, text):
        """Returns what the node has written since the last call."""
        self.node.write_usb(text.encode("latin-1"))
        self.bus.run(0.005)
        return self.node.read_usb().decode()

    def drain(self, unacknowledged):
        text = ""
        while more := self.say(f":A{unacknowledged:04X}\n"):
            text, unacknowledged = text + more, len(more)
        return text


@pytest.fixture
def host(bus):
    return Host(bus)


def test_it_is_silent_until_it_is_greeted(host, send):
    send(ON)
    assert host.say("print(1)\r\n") == ""
    assert host.say(":H\r\n") == ":H010603200CCB\n"


def test_telegrams_come_with_the_nodes_own_time(bus, host, send):
    host.say(":H\n")
    send(ON)
    bus.run(0.25)
    send(ON)
    first, second = re.findall(rf":T(\w{{8}})1[01]{ON}\n", host.say(""))
    took_us = 1e6 * (bus.telegrams[1].time - bus.telegrams[0].time)
    assert (int(second, 16) - int(first, 16)) % 2**29 == pytest.approx(took_us, abs=50)


@pytest.mark.parametrize(
    "line", [":T000FF01D\n", ":T000FF01D8\n", ":T000F@01D80\n", ":X\n", ":S00\n"]
)
def test_a_bad_line_is_refused_and_an_unfinished_one_is_dropped(bus, host, line):
    host.say(":H\n")
    assert host.say(f":T000F{line}") == ":D02\n"
    assert bus.telegrams == []


def test_a_telegram_is_confirmed_or_given_up(bus, host):
    host.say(":H\n")
    assert ":D01\n" in host.say(f":T{ON}\n")
    bus.shorted = True
    assert host.say(f":T{ON}\n") + host.say(f":T{ON}\n") == ":D00\n" * 2


def test_a_host_that_stops_reading_gets_256_bytes_and_later_learns_what_it_lost(bus, host, read):
    greeting = host.say(":H\n")
    for _ in range(500):
        bus.send(ON)
    bus.run(0.3)
    text = host.say("")
    assert len(greeting + text) == 256
    assert read(quick(900), 13) == "03214CCB3"
    text += host.drain(256)
    [lost] = re.findall(r":L(\w{8})\n", text)
    assert text.count(":T") + int(lost, 16) == 502
    assert 0 < int(lost, 16) == host.node.counters["host_too_slow"]


def test_the_host_can_change_the_adapters_speed_until_a_power_cycle(bus, host):
    host.say(":H\n")
    bus.speed = "1M"
    assert host.say(f":S04\n:T{ON}\n").startswith(":H0104")
    assert [each.hex for each in bus.telegrams] == [ON]
    host.node.power_cycle()
    assert host.say(":H\n").startswith(":H0106")


@given(st.text(alphabet=":HATS0127F\n\r\xff", max_size=200))
def test_no_input_stops_it(noise):
    host = Host(Bus())
    host.say(noise)
    assert ":H01" in host.say(":H\n")


def test_the_longest_telegram_may_come_in_pieces_and_a_longer_one_is_refused(bus, host):
    longest = f"7E000FEA3094{bytes(range(256)).hex().upper() * 4}0123456789ABCD"
    host.say(":H\n")
    assert host.say(f":T{longest}0000\n") == ":D02\n"
    for piece in (":T", longest[:301], longest[301:], "\r\n"):
        host.say(piece)
    bus.run(0.2)
    assert [each.hex for each in bus.telegrams] == [longest]
