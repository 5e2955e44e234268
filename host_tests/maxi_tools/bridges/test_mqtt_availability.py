"""Which nodes count as online, and how much of the line the questions take."""

import re

import pytest

from host_tests.maxi_tools.bridges.mqtt_site import (
    CONTACT,
    LAMP,
    SENSOR,
)
from maxi_tools.errors import BusError, NodeError
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master
from maxi_tools.installation.traffic import seconds_on_line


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
    other, serial = Master(site.connection, lambda _: 0), Address(bytes.fromhex("00080001"))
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
