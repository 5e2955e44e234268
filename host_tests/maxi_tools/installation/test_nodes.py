"""scan, get, set, identify, speed and password."""

import pytest

from host_tests.reference import quick, write
from maxi import status
from maxi_tools import sources
from maxi_tools.files import devices
from maxi_tools.files.devices import readback


def test_scan_lists_every_node_with_its_errors(bus, rows):
    lamp, blank = bus.add(object="lamp", id="Q0001", base=2), bus.add(object="blank")
    contact = bus.add(object="boolean", id="HX127AT4")
    contact.set_input(5, True)
    found = {row.pop("serial"): list(row.values()) for row in rows("scan")}
    assert [values.pop() for values in found.values()] == list(found)  # their addresses
    assert found == {
        lamp.serial: ["Q0001", 2, "lamp", [], None],
        blank.serial: [None, None, "blank", [], None],
        contact.serial: ["HX127AT4", 63, "boolean", ["input 5"], None],
    }


@pytest.mark.parametrize(
    ("keys", "duplicate"), [({"id": "Q0001"}, "id"), ({"serial": "03214CCB3"}, "serial")]
)
def test_scan_reports_duplicates(bus, rows, keys, duplicate):
    for _ in range(2):
        bus.add(object="lamp", **keys)
    assert {row["duplicate"] for row in rows("scan", status=1)} == {duplicate}


def test_scan_ends_in_time_on_an_empty_bus_and_on_a_slow_one(bus, maxi, rows):
    assert "no node answers at 250k" in maxi("scan", status=1)
    assert bus.time < 1.5
    bus.speed = "1.2k"
    for number in range(1, 9):
        bus.add(object="lamp", id=f"Q{number}")
    start = bus.time
    assert ["no answer"] in [row["errors"] for row in rows("scan", "--limit", 10, status=1)]
    assert bus.time - start < 13
    assert len(rows("scan")) == 8


def test_a_shorted_line_is_status_3(bus, maxi):
    bus.shorted = True
    assert "shorted" in maxi("scan", status=3)


@pytest.mark.parametrize("path", sorted(sources.EXAMPLES.glob("*.toml")), ids=lambda p: p.stem)
def test_the_keys_that_are_read_back_give_the_same_words(path):
    words = devices.load(path).words
    keys = readback.to_keys(words)
    del keys["object"]
    assert readback.with_keys(words, keys, "test") == words


def test_set_saves_and_get_reads_by_key(bus, maxi, rows):
    lamp = bus.add(object="lamp", id="Q0001", priority="low", group=7)
    changes = ["On_Level=57%", "priority=automatic", "group=none", "emergency_level=[0;14, 29,43]"]
    assert "on_level: 100 -> 57" in maxi("set", "q1", *changes, "timeout=1,5")
    lamp.power_cycle()
    assert rows("get", lamp.serial, "on_level", "priority", "group", "emergency_level") == [
        {
            "on_level": 57,
            "priority": "automatic",
            "group": "none",
            "emergency_level": [0, 14, 29, 43],
        }
    ]
    lamp.press()
    assert lamp.level == 146
    assert "timeout = 1500 ms\n" in maxi("get", "Q0001@63")


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        (["set", "Q0001", "grup=3"], 2, "did you mean group"),
        (["set", "Q0001", "group=3", "on_level=50"], 2, "on_level: '50' will not do"),
        (["set", "Q0001", "group"], 2, "like group=3"),
        (["set", "Q0001", "pull_up=1"], 2, "use a device file"),
        (["set", "Q0001", "id=RM1T1"], 2, "same id and base"),
        (["set", "RM1T1", "signed=false"], 2, "use a device file"),
        (["get", "Q0002"], 1, "no node has the id"),
        (["get", "serial:03200CCB"], 1, "does not answer"),
        (["get", "Q0001@64"], 2, "0 to 63"),
        (["password", "2"], 2, "MAXI_NEW_PASSWORD"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(bus, maxi, arguments, status, complaint):
    bus.add(object="lamp", id="Q0001")
    bus.add(object="adda", id="RM1T1", source="temperature")
    assert complaint in maxi(*arguments, status=status)
    assert not any(each.kind in ("write", "network") for each in bus.telegrams)


def test_identify_flashes_the_led_and_only_a_lamps_outputs_which_it_restores(bus, maxi):
    lamp, relay = bus.add(object="lamp", id="Q0001", on_level=57), bus.add(object="boolean")
    lamp.press()
    maxi("identify", "Q0001", "--seconds", 2, "--light")
    assert [each.data[:2] for each in bus.telegrams if each.kind == "write"][:2] == ["FF", "00"]
    assert (lamp.level, lamp._pico.firmware.condition()) == (146, status.CALLED)
    assert relay._pico.firmware.condition() != status.CALLED
    assert "not a lamp" in maxi("identify", relay.serial, "--light", status=2)


def test_speed_moves_every_node_for_good(bus, maxi):
    switch, lamp = bus.add(object="lamp", id="Q0001"), bus.add(object="lamp", subscribe="Q0001")
    assert maxi("speed", "38,4 K") == "2 nodes now run at 38.4k.\n"
    bus.speed = "38.4k"
    for node in (switch, lamp):
        node.power_cycle()
    switch.press()
    assert (lamp.level, bus.telegrams[-1].value) == (255, "on")


def test_speed_goes_back_if_a_node_does_not_arrive(bus, maxi, rows):
    near = bus.add(object="lamp", id="Q0001")
    far = bus.add(object="lamp", id="Q0002", position_m=300)
    far._line.set_speed = lambda speed: None  # as if its line interface were too slow
    assert f"{far.serial} did not answer at 4M" in maxi("speed", "4M", status=1)
    assert near._flash["attributes.bin"].content is None
    assert "Q0001" in [row["id"] for row in rows("scan")]


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_new_password_is_saved_and_leaves_the_speed(bus, maxi, monkeypatch, number):
    lamp = bus.add(object="lamp", id="Q0001", **{f"password_{number}": 5})
    monkeypatch.setenv(f"MAXI_PASSWORD_{number}", "5")
    monkeypatch.setenv("MAXI_NEW_PASSWORD", "424242")
    maxi("password", number)
    lamp.power_cycle()
    bus.run(0.01)
    bus.send(write(quick(1), (0, 9, 14)[number - 1], "FFFFFFFFF", 424242))
    bus.run(0.01)
    assert (lamp.counters["received"], lamp.counters["write_refused"]) == (1, 0)


@pytest.mark.parametrize("arguments", [["password", 2], ["speed", "1M"], ["set", "Q1", "group=1"]])
def test_a_wrong_password_is_status_4_and_is_not_tried_again(bus, maxi, monkeypatch, arguments):
    lamp = bus.add(object="lamp", id="Q0001", password_2=5)
    monkeypatch.setenv("MAXI_NEW_PASSWORD", "7")
    assert "password 2 is wrong" in maxi(*arguments, status=4)
    assert "has had a wrong password" in maxi(*arguments, status=4)
    assert lamp.counters["write_refused"] == 1
