"""The commands, on sensors, blinds and loads' reports."""

import pytest

from host_tests.maxi_tools.room import FURNISHED, METER
from maxi_tools.files import busfiles
from maxi_tools.installation.traffic import Names
from maxi_tools.sim.console import Console


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "b.toml"
    path.write_text(f'format = 1\nspeed = "250k"\n{FURNISHED}{METER}')
    return path


@pytest.fixture
def nodes(bus, file):
    made = {each.node: bus.power_up(each.device) for each in busfiles.load(file).nodes}
    bus.run(1)
    return made


def test_poll_and_send_know_a_quantity_by_its_name(maxi, rows, file, nodes):
    (row,) = rows("poll", "room.air.temperature", "--file", file)
    assert (row["name"], row["unit"], round(row["value"])) == ("room.air.temperature", "°C", 20)
    maxi("poll", "cellar.mains.energy", "--file", file)
    assert maxi.output.out.endswith(" 123456789 Wh\n")
    nodes["cellar"].unplug()
    (row,) = rows("send", "cellar.mains.energy", "7654321", "--file", file)
    assert (row["type"], row["value"]) == ("UFIX:32", 7654321)
    maxi("poll", "room.air.pressure", "--file", file, status=2)
    assert "room.air.humidity" in maxi.output.err


def test_a_sensors_name_stands_for_its_quantities(file):
    names = Names(busfiles.load(file))
    assert names.identifiers("room.air") == ["RM1T1", "RM1M1"]
    assert {"Q0301", "RM1R1"} < set(names.identifiers("room"))


@pytest.mark.parametrize("has_file", [True, False])
def test_send_moves_a_blind_as_its_words_say(maxi, bus, file, nodes, has_file):
    def send(word, seconds):
        maxi("send", *(["room.blind", word, "--file", file] if has_file else ["Q0301", word]))
        bus.run(seconds)
        return round(nodes["room"]["blind"].position), nodes["room"]["blind"].motion

    assert send("up", 6) == (100, "stopped")
    assert send("down", 1)[1] == "closing"
    position, motion = send("stop", 1)
    assert (60 < position < 90, motion) == (True, "stopped")
    assert send("40%", 3) == (40, "stopped")


@pytest.mark.parametrize("command", [["apply"], ["verify"], ["backup", "saved.toml", "--file"]])
def test_what_only_flashing_sets_is_named_by_its_keys(maxi, file, nodes, command, monkeypatch):
    monkeypatch.chdir(file.parent)
    maxi(*command, file)
    room, cellar = (line for line in maxi.output.err.splitlines() if "maxi flash" in line)
    assert " pins, pixels, sensors, strip, the blind's interlock" in room
    assert ("sensors" in cellar, "pins" in cellar) == (True, False)


def test_a_report_is_shown_in_words_and_adds_no_object_to_a_scan(bus, rows):
    bus.add(object="lamp", id="Q0001", base=0)
    bus.add(object="lamp", id="Q0101", subscribe="Q0001", power_on="on")
    assert sorted(row["id"] for row in rows("scan") if row["object"] == "lamp") == [
        "Q0001",
        "Q0101",
    ]
    lines = [Names(None).line(each) for each in bus.telegrams]
    assert sum(line.endswith("(a load reports that it is on)") for line in lines) == 1


def test_the_console_sets_a_sensor(bus, nodes, rows, monkeypatch, capsys):
    monkeypatch.setattr(Console, "_read", lambda _: None)
    console = Console(bus, nodes)
    for line in ("room air temperature 21.5", "cellar mains pulses 3", "room air wind 3"):
        console._lines.put(f"sensor {line}")
    console.attend()
    assert "air has no wind to set" in capsys.readouterr().out
    bus.run(3)
    assert rows("poll", "RM1T1")[0]["value"] == pytest.approx(21.5, abs=0.02)
    assert rows("poll", "EL1E1")[0]["value"] == 123456789 + 3
