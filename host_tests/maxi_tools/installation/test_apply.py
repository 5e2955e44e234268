"""Bus files, and apply, verify and backup."""

from pathlib import Path

import pytest

from maxi_tools import sources
from maxi_tools.connections.adapter import Adapter
from maxi_tools.errors import BusError, MaxiError
from maxi_tools.files import busfiles

HOUSE = """format = 1
speed = "250k"

[nodes.switch]
serial = "00080001"
object = "lamp"
id = "Q0001"

[nodes."küche"]
serial = "serial:00080002"
object = "lamp"
id = "Q0101"
subscribe = "Q0001"
on_level = 57
unit = "°C"
"""

# As `maxi backup` writes format 1.
BACKUP = """format = 1
speed = "250k"

[nodes."relay"]
object = "boolean"
serial = "serial:00080001"
[nodes."relay".attributes]
4 = "0000FFFFF"
14 = "000000001"
"""


@pytest.fixture
def house(bus, maxi):
    Path("house.toml").write_text(HOUSE, encoding="utf-8")
    return [bus.add(object="blank", serial=f"0008000{number}") for number in (1, 2)]


def writes(bus):
    return [each for each in bus.telegrams if each.kind == "write"]


def works(switch, lamp):
    for node in (switch, lamp):
        node.power_cycle()
    switch.press()
    return lamp.kind == "lamp" and lamp.level == 146


def states(rows):
    return [row["state"] for row in rows]


def test_a_dry_run_shows_the_difference_by_key(bus, house, rows):
    _, lamp = rows("apply", "house.toml", "--dry-run")
    assert lamp["differences"] == [
        "object: blank -> lamp",
        "id: none -> Q0101",
        "subscribe: none -> Q0001",
        "on_level: 100 -> 57",
    ]
    assert writes(bus) == []


def test_apply_writes_twice_what_differs_and_then_has_nothing_to_do(bus, house, maxi, rows):
    maxi("apply", "house.toml")
    sent = [each.hex for each in writes(bus)]
    assert sent[::2] == sent[1::2]
    assert works(*house)
    assert states(rows("apply", "house.toml") + rows("verify", "house.toml")) == ["ok"] * 4
    assert len(writes(bus)) == len(sent)


@pytest.mark.parametrize("cut_after", [1, 2, 5, 9, 10, 11, 22, 23])
def test_apply_can_be_run_again_after_an_interruption(bus, house, maxi, monkeypatch, cut_after):
    send = Adapter.send

    def failing(self, plain):
        if len(writes(bus)) == cut_after:
            raise BusError("unplugged")
        send(self, plain)

    with monkeypatch.context() as patch:
        patch.setattr(Adapter, "send", failing)
        maxi("apply", "house.toml", status=3)
    maxi("apply", "house.toml")
    assert works(*house)
    maxi("verify", "house.toml")


def test_apply_stops_at_the_first_wrong_password_and_no_backup_holds_one(bus, maxi, monkeypatch):
    Path("house.toml").write_text(HOUSE, encoding="utf-8")
    nodes = [bus.add(object="blank", serial=f"0008000{n}", password_3=123456) for n in (1, 2)]
    assert "password 3 is wrong" in maxi("apply", "house.toml", status=4)
    monkeypatch.setenv("MAXI_PASSWORD_3", "123456")
    maxi("apply", "house.toml", status=4)
    assert len(writes(bus)) == 1
    bus.run(300)
    maxi("apply", "house.toml")
    assert works(*nodes)
    maxi("backup", "saved.toml")
    saved = Path("saved.toml").read_text()
    assert "123456" not in saved
    assert f"{0xFFFFF - 123456:05X}" not in saved


def test_a_dead_node_is_replaced_from_a_backup_in_one_command(bus, house, maxi, rows):
    switch, lamp = house
    maxi("apply", "house.toml")
    maxi("backup", "saved.toml", "--file", "house.toml")
    lamp.unplug()
    assert "exists already" in maxi("backup", "saved.toml", status=2)
    spare = bus.add(object="blank")
    assert states(rows("verify", "saved.toml", status=1)) == ["ok", "missing", "extra"]
    assert "--replace" in maxi("apply", "saved.toml", status=1)
    maxi("apply", "saved.toml", "--replace")
    assert works(switch, spare)
    maxi("set", "Q0001", "group=3")
    changed, swapped = rows("verify", "saved.toml", status=1)
    assert (changed["state"], changed["differences"]) == ("changed", ["group: 3 -> none"])
    assert (swapped["name"], swapped["state"]) == ("küche", "swapped")


def test_with_two_spares_one_must_be_named_and_no_id_is_given_twice(bus, house, maxi):
    relay = sources.EXAMPLES / "thermostat.toml"
    assert "found 1 and 2" in maxi("apply", relay, "--replace", status=1)
    maxi("apply", relay, "--to", house[0].serial)
    assert "only maxi flash can set script" in maxi.output.err
    assert "same id and base" in maxi("apply", relay, "--to", house[1].serial, status=2)
    assert [node.kind for node in house] == ["boolean", "blank"]


def test_a_backup_of_format_1_stays_readable(tmp_path):
    (tmp_path / "saved.toml").write_text(BACKUP)
    [entry] = busfiles.load(tmp_path / "saved.toml").entries
    assert (entry.name, entry.serial.hex(), entry.object.words[14]) == ("relay", "00080001", 1)
    keys = {"object": "boolean", "serial": "serial:00080001"}
    assert busfiles.to_text(6, [busfiles.Section("relay", keys, {4: 0xFFFFF, 14: 1})]) == BACKUP


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_bus_file_means_the_same_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "a.toml").write_text(HOUSE, encoding="utf-8")
    typed = HOUSE.replace("nodes", "Nodes").replace('"250k"', "250000").replace("\n", " \r\n")
    (tmp_path / "b.toml").write_bytes(typed.encode(encoding))
    assert busfiles.load(tmp_path / "a.toml") == busfiles.load(tmp_path / "b.toml")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (HOUSE + "grop = 1", r"\[nodes.küche\]: unknown key 'grop'; did you mean group"),
        (HOUSE + 'speed = "1M"', "speed differs"),
        (HOUSE + "position_m = -1", "position_m: use the metres"),
        (HOUSE + 'file = "absent.toml"', "No such file"),
        (HOUSE + 'attributes = {4 = "0000FFFFF"}', "id is part of attribute 4"),
        (HOUSE + 'attributes = {3 = "0000FFFFF"}', "4 to 15"),
        (HOUSE.replace("00080002", "00080001"), "have one serial"),
        (HOUSE.replace("Q0101", "Q0001").replace("serial =", "#"), "give one another base"),
        (HOUSE.replace("küche", r"\u001b[2J"), "only printable"),
        ("format = 1\nnodes = [1]", "give each node a section"),
        pytest.param(
            "format = 1\n" + "".join(f"[nodes.n{n}]\n" for n in range(1001)),
            "limit is 1000",
            id="1001",
        ),
    ],
)
def test_a_mistake_in_a_bus_file_is_named(tmp_path, content, complaint):
    (tmp_path / "house.toml").write_text(content, encoding="utf-8")
    with pytest.raises(MaxiError, match=rf"\.toml: .*{complaint}"):
        busfiles.load(tmp_path / "house.toml")


def test_a_spare_that_is_in_the_backup_can_replace_a_node_and_then_stays_that(bus, house, maxi):
    switch, lamp = house
    spare = bus.add(object="blank")
    maxi("apply", "house.toml")
    maxi("backup", "saved.toml")
    lamp.unplug()
    maxi("apply", "saved.toml", "--replace")
    maxi("apply", "saved.toml")
    assert works(switch, spare)


def test_a_working_node_without_an_id_is_no_spare(bus, maxi):
    relay = bus.add(object="boolean", subscribe="Q0005")
    assert "found 1 and 0" in maxi("apply", sources.EXAMPLES / "dimmer.toml", "--replace", status=1)
    assert relay.kind == "boolean"


def test_a_backup_keeps_a_missing_node_of_its_file_and_any_name(bus, house, maxi, rows):
    Path("house.toml").write_text(HOUSE.replace("küche", "lamp💡"), encoding="utf-8")
    maxi("apply", "house.toml")
    house[1].unplug()
    maxi("backup", "saved.toml", "--file", "house.toml")
    spare = bus.add(object="blank")
    assert rows("apply", "saved.toml", "--replace")[1]["name"] == "lamp💡"
    assert works(house[0], spare)


def test_a_difference_that_no_key_can_say_is_shown_beside_those_that_one_can(bus, rows):
    keys = 'format = 1\nobject = "adda"\nid = "Q0001"\nsource = "sigma-delta"\nscale = 12\n'
    Path("sensor.toml").write_text(keys + "heartbeat = 1")
    bus.add(object="adda", id="Q0001", source="sigma-delta", scale=10)
    [row] = rows("apply", "sensor.toml", "--dry-run")
    assert [line.partition(":")[0] for line in row["differences"]] == ["heartbeat", "attribute 10"]
