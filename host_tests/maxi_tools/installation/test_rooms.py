"""The commands, on nodes with several objects."""

from pathlib import Path

import pytest

from host_tests.maxi_tools.room import OBJECTS, SERIAL, sections
from maxi_tools import connections
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.errors import BusError
from maxi_tools.files import busfiles
from maxi_tools.installation import survey
from maxi_tools.installation.address import Address
from maxi_tools.installation.roll_call import RollCall
from maxi_tools.installation.traffic import Names
from maxi_tools.notation import telegrams
from maxi_tools.notation.telegrams import Telegram
from maxi_tools.sim import server

ADDRESSES = [SERIAL, *(f"{SERIAL}@{base}" for base in (62, 61, 60, 59))]
WITHOUT_IDS = {
    name: {key: each for key, each in keys.items() if key not in ("id", "subscribe")}
    for name, keys in OBJECTS.items()
}


def describe(text):
    Path("bus.toml").write_text(f'format = 1\nspeed = "250k"\n{text}')
    return "bus.toml"


def changed(**changes):
    return {name: keys | changes.get(name, {}) for name, keys in OBJECTS.items()}


def column(rows, key):
    return [row[key] for row in rows]


def written(bus):
    return {(each.base, each.attribute) for each in bus.telegrams if each.kind == "write"}


@pytest.fixture
def room(bus, maxi):
    return bus.add(serial=SERIAL, objects=OBJECTS)


def test_scan_lists_each_object_whatever_its_id(bus, rows):
    lamp = {"object": "lamp", "id": "Q0001"}
    objects = {
        "a": lamp | {"base": 62},
        "b": lamp,
        "c": {"object": "lamp"},
        "d": {"object": "blank"},
    }
    bus.add(serial=SERIAL, objects=objects)
    keys = ("serial", "address", "id", "base", "object", "duplicate")
    assert [tuple(row[key] for key in keys) for row in rows("scan")] == [
        (SERIAL, ADDRESSES[0], "Q0001", 62, "lamp", None),
        (SERIAL, ADDRESSES[1], "Q0001", 63, "lamp", None),
        (SERIAL, ADDRESSES[2], None, None, "lamp", None),
        (SERIAL, ADDRESSES[3], None, None, "blank", None),
    ]


def test_two_picos_with_one_serial_number_are_duplicates(bus, room, rows):
    bus.run(0.0123)
    bus.add(serial=SERIAL, object="lamp", id="Q0900")
    assert set(column(rows("scan", status=1), "duplicate")) == {"serial"}


@pytest.mark.parametrize("keys", [{"id": "Q0001"}, {}, {"id": SERIAL}])
def test_a_single_object_at_base_62_is_one_object(bus, rows, keys):
    bus.add(serial=SERIAL, object="lamp", base=62, **keys)
    assert column(rows("scan"), "address") == [SERIAL]
    assert column(rows("set", f"{SERIAL}@62", "base=5"), "address") == [SERIAL]


def test_the_answer_to_a_read_of_the_serial_number_is_not_taken_for_a_second_object():
    read = {"time": 0, "hex": "", "priority": 0, "ok": True, "kind": "read", "attribute": 13}
    read |= {"id": "serial:03200CCB", "base": 62}
    poll, answer = Telegram(**read, poll=True), Telegram(**read, data="03214CCB3")
    found = list(map(RollCall().answerer, (poll, answer, answer)))
    assert found == [None, None, Address(bytes.fromhex("03200CCB"), 62)]


def test_get_set_and_identify_reach_one_object(bus, room, maxi, rows):
    maxi("set", ADDRESSES[2], "group=7")
    maxi("set", "Q0101", "on_level=57")
    assert {base for base, _ in written(bus)} == {61, 62}
    room.power_cycle()
    groups = [rows("get", each, "group")[0]["group"] for each in ADDRESSES]
    assert [each == 7 for each in groups] == [False, False, True, False, False]
    assert rows("get", "Q0201", "serial", "address") == [
        {"serial": SERIAL, "address": ADDRESSES[2]}
    ]
    assert "not a lamp" in maxi("identify", ADDRESSES[2], "--light", status=2)
    assert f"that node has {SERIAL}, " in maxi("get", f"{SERIAL}@58", status=1)


def test_apply_takes_a_node_or_one_of_its_objects(bus, room, maxi, rows):
    file = describe(sections(changed(ceiling={"group": 3}, fan={"group": 4})))
    assert column(rows("apply", file, "--node", "room.fan"), "name") == ["room.fan"]
    assert written(bus) == {(61, 8)}
    assert column(rows("verify", file, status=1), "state") == ["ok", "changed", "ok", "ok", "ok"]
    maxi("apply", file, "--node", "room")
    assert maxi.output.err.count("only maxi flash can set maximum, pins, source") == 1
    room.power_cycle()
    assert column(rows("verify", file), "address") == ADDRESSES


def test_what_the_objects_share_is_written_once(bus, room, maxi):
    maxi("apply", describe(sections(attributes={"14": "123456789"})))
    assert written(bus) == {(63, 14)}
    maxi("verify", "bus.toml")


def test_a_device_file_with_sections_is_given_to_a_node_in_order(bus, maxi):
    node = bus.add(serial=SERIAL, objects=WITHOUT_IDS)
    file = describe(sections(node=None))
    maxi("apply", file, "--node", "fan", "--to", SERIAL)
    assert {base for base, _ in written(bus)} == {61}
    maxi("apply", file, "--to", SERIAL)
    node.power_cycle()
    node["switch"].press()
    assert node["ceiling"].level == 255
    maxi("verify", file)


def test_one_objects_description_needs_to_be_told_which_object_of_a_room(bus, room, maxi):
    file = describe('object = "boolean"\nid = "Q0777"')
    assert f"--to {SERIAL}@63" in maxi("apply", file, "--to", SERIAL, status=2)
    maxi("apply", file, "--to", ADDRESSES[3])
    assert {base for base, _ in written(bus)} == {60}


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["switch", "ceiling", "window", "air"], "has 4 objects, and the file gives room 5"),
        (["switch"], "has 1 object, and the file gives room 5"),
        ([*OBJECTS, "more"], "has 6 objects, and the file gives room 5"),
        (["switch", "fan", "ceiling", "window", "air"], "in another order"),
    ],
)
def test_a_pico_with_other_objects_is_never_ok_and_is_not_written(bus, maxi, rows, names, words):
    bus.add(serial=SERIAL, objects={name: OBJECTS.get(name, {"object": "blank"}) for name in names})
    file = describe(sections(changed(switch={"group": 3})))
    found = [row for row in rows("verify", file, status=1) if row["name"]]
    assert "ok" not in column(found, "state")
    assert all(words in row["differences"][0] for row in found)
    assert words in maxi("apply", file, status=1)
    assert not written(bus)


def test_two_ids_change_places_when_the_node_is_named(bus, room, maxi):
    file = describe(sections(changed(fan={"id": "Q0202"}, window={"id": "Q0201"})))
    maxi("apply", file, status=1)
    maxi("apply", file, "--node", "room", "--to", SERIAL)
    maxi("verify", file)


@pytest.mark.parametrize(("flashed", "options"), [(OBJECTS, []), (WITHOUT_IDS, ["--replace"])])
def test_a_new_room_gets_what_was_commissioned_in_the_dead_one(
    bus, room, maxi, rows, flashed, options
):
    maxi("set", "Q0101", "on_level=57")
    maxi("set", "Q0201", "id=Q0333")
    maxi("backup", "saved.toml")
    room.unplug()
    new = bus.add(objects=flashed)
    bus.add(object="blank")  # a spare that cannot be the room
    maxi("apply", "saved.toml", *options)
    new.power_cycle()
    new["switch"].press()
    assert new["ceiling"].level == 146
    assert rows("get", f"{new.serial}@61", "id") == [{"id": "Q0333"}]
    assert column(rows("verify", "saved.toml", status=1), "state") == ["swapped"] * 5 + ["extra"]


def test_replace_does_not_take_a_room_that_has_ids(bus, room, maxi):
    others = {name: keys | {"id": f"Q090{n}"} for n, (name, keys) in enumerate(OBJECTS.items())}
    assert "--to" in maxi("apply", describe(sections(others)), "--replace", status=1)
    assert not written(bus)


def test_an_interrupted_save_is_finished_in_its_own_object(bus, room, maxi, rows, monkeypatch):
    file, send = describe(sections(changed(fan={"group": 4}))), Adapter.send

    def send_one_write(self, plain):
        if written(bus):
            raise BusError("unplugged")
        send(self, plain)

    with monkeypatch.context() as patch:
        patch.setattr(Adapter, "send", send_one_write)
        maxi("apply", file, status=3)
    assert [each.name for each in Path("state").rglob("*-8")] == ["00080001@61-8"]
    assert column(rows("verify", file, status=1), "state") == ["ok", "ok", "changed", "ok", "ok"]
    maxi("apply", file)
    room.power_cycle()
    maxi("verify", file)


def test_speed_and_password_count_nodes(bus, room, rows, monkeypatch):
    bus.add(object="lamp")
    monkeypatch.setenv("MAXI_NEW_PASSWORD", "77")
    assert column(rows("password", 1) + rows("speed", "1M"), "nodes") == [2, 2]


def test_a_backup_takes_names_from_the_file_by_id_and_keeps_a_missing_room(bus, room, maxi, rows):
    reordered = dict(reversed(changed(air={"unit": "K"}).items()))
    gone = sections({"a": {"object": "lamp", "id": "Q0900"}, "b": {"object": "blank"}}, "gone")
    assert rows("backup", "b.toml", "--file", describe(sections(reordered) + gone))[0]["nodes"] == 2
    entries = busfiles.load(Path("b.toml")).entries
    assert [each.name for each in entries] == [*(f"room.{n}" for n in OBJECTS), "gone.a", "gone.b"]
    assert entries[4].unit == "K"


def test_a_backup_loads_without_pins_and_its_simulation_backs_up_the_same(bus, maxi, monkeypatch):
    converter = {"object": "adda", "pins": {"input_0": 4, "output_4": 10, "output_5": 11}}
    more = {"modem": {"object": "modem", "host": "usb"}, "level": converter}
    objects = OBJECTS | more | {"spare": {"object": "blank"}}
    bus.add(objects=objects, attributes={"15": "123456789"})
    maxi("backup", "first.toml")
    maxi("check", "first.toml")
    maxi("verify", "first.toml")
    simulated, nodes = server.build(busfiles.load(Path("first.toml")))
    [node] = nodes.values()
    node["lamp-1"].press()
    simulated.run(0.5)
    assert node["lamp-2"].output(3) == 1
    monkeypatch.setattr(connections, "_open", lambda *_: Adapter(SimulatedStream(simulated)))
    maxi("backup", "second.toml")
    assert Path("second.toml").read_text() == Path("first.toml").read_text()


def test_objects_have_their_names_in_traffic(bus, room, maxi, rows):
    file = ("--file", describe(sections(serial=SERIAL)))
    maxi("send", "room.ceiling", "on", *file)
    assert room["ceiling"].level == 255
    room["window"].set_input(1, True)
    bus.run(0.1)
    assert [(row["name"], row["value"]) for row in rows("poll", "room.window", *file)] == [
        ("room.window", 0b0100)
    ]
    assert "use room.switch, room.ceiling" in maxi("poll", "room", *file, status=2)
    assert "has no room.door" in maxi("poll", "room.door", *file, status=2)
    names = Names(busfiles.load(Path(file[1])))
    read = telegrams.describe(0, 0, Address(bytes.fromhex("00080001"), 61).read_header(2))
    assert names.record(read)["name"] == "room.fan"


def test_a_value_both_too_low_and_too_high_is_a_failed_sensor():
    low, high, timeout = (1 << 35 - bit for bit in (1, 17, 23))  # Fig. 6a.8
    assert survey.error_names(low | high | timeout) == ["sensor failed", "timeout"]
    assert survey.error_names(low) + survey.error_names(high) == ["value too low", "value too high"]
