"""Device files with a section for each object, and what those need of one Pico."""

import json

import pytest

from host_tests.reference import id_word, quick, speed_word
from maxi_tools.files import busfiles

ROOM = """
format = 1
speed = "250k"
password_2 = 7

[objects.Ceiling]
object = "lamp"
id = "Q0001"
pins = { output_3 = "GP8", Input_0 = 2 }

[objects.fan]
object = "boolean"
id = "Q0002"
pins = { output_0 = 9 }
"""


def section(name, kind, pins="", more=""):
    return f'[objects.{name}]\nobject = "{kind}"\npins = {{ {pins} }}\n{more}\n'


def test_check_prints_each_object_with_the_attributes_that_they_share(maxi, tmp_path):
    (tmp_path / "room.toml").write_text(ROOM)
    ceiling, fan = map(json.loads, maxi("check", "room.toml", "--json").splitlines())
    assert (ceiling["name"], fan["object"]) == ("room.toml [objects.ceiling]", "boolean")
    assert [each["attributes"]["4"] for each in (ceiling, fan)] == [
        id_word(quick(n)) for n in (1, 2)
    ]
    assert {each["attributes"]["18"] for each in (ceiling, fan)} == {speed_word("250k", 7)}
    assert ceiling["options"]["outputs"] == [None, None, None, 8, None, None, None, None, None]
    assert ceiling["options"]["inputs"] == [2] + [None] * 7


UART = section("host", "modem", "input_0 = 0, output_0 = 1")
CONVERTER = 'source = "sigma-delta"'


@pytest.mark.parametrize(
    ("added", "complaint"),
    [
        (
            section("x", "boolean", "input_0 = 9"),
            "input_0 is GPIO 9, and so is output_0 of [objects.fan]",
        ),
        (section("x", "lamp", "input_0 = 3, output_3 = 3"), "and so is input_0 of [objects.x]"),
        (
            section("x", "adda", "input_4 = 26", 'source = "adc0"'),
            "source is GPIO 26, and so is input_4",
        ),
        (section("x", "lamp", "output_3 = 18"), "GPIO 18, which the board file uses for tx_enable"),
        (section("x", "lamp", "output_3 = 23"), "inside the board"),
        (section("x", "lamp", "output_3 = 30"), "pins: output_3: 30 will not do"),
        (section("x", "lamp", "output_9 = 3"), "there is no 'output_9'"),
        (section("x", "boolean", "output_0 = 7", "invert_outputs = [7]"), "pins has no output_7"),
        (section("x", "boolean", "input_0 = 3", "pull_up = [3]"), "not the GPIO"),
        (section("x", "modem", "input_0 = 0"), "its UART needs output_0 in pins"),
        (
            section("x", "adda", "input_0 = 3, output_4 = 4, output_5 = 6", CONVERTER),
            "after output_4's",
        ),
        (
            UART + section("x", "adda", "input_0 = 3, output_4 = 4, output_5 = 5", CONVERTER),
            "state machine",
        ),
        (UART + section("x", "modem", "", 'host = "usb"'), "both modems"),
        (section("x", "lamp", "output_3 = 0, output_2 = 16", "pwm = 500"), "same PWM channel"),
        (
            section("x", "lamp", "output_3 = 10", "pwm = 500")
            + section("y", "lamp", "output_3 = 27"),
            "500 Hz and 2000 Hz",
        ),
        (section("x", "lamp", "", "pwm = 5"), '"10 Hz" to "100 kHz"'),
        (section("x", "lamp", "", 'id = "Q0002"'), "same id and base"),
        (section("x", "lamp", "", 'speed = "250k"'), "speed is the whole node's"),
        (
            section("x", "lamp", "", "colors = 1"),
            "[objects.x]: unknown key 'colors'; did you mean colours?",
        ),
        (section('"a/b"', "lamp"), "will not do as a name"),
        ("[objects.x]\n", "[objects.x]: object is missing"),
        ("[attributes]\n6 = 'FFFFFFFFF'\n", "belong to one object"),
        ("".join(section(f"x{n}", "lamp") for n in range(7)), "has 9 objects"),
    ],
)
def test_check_and_image_name_what_one_pico_cannot_do(maxi, tmp_path, added, complaint):
    (tmp_path / "room.toml").write_text(ROOM + added)
    assert complaint in maxi("check", "room.toml", status=2)
    assert complaint in maxi("image", "room.toml", "-o", "room.uf2", status=2)


@pytest.mark.parametrize("top", ['object = "lamp"', 'id = "Q0009"', "pins = { input_0 = 1 }"])
def test_an_objects_key_above_the_sections_is_refused(maxi, tmp_path, top):
    (tmp_path / "room.toml").write_text(top + ROOM)
    assert "move it into that object's section" in maxi("check", "room.toml", status=2)


def test_a_bus_file_names_each_object_and_can_change_one_key_of_it(tmp_path):
    (tmp_path / "room.toml").write_text(ROOM)
    (tmp_path / "bus.toml").write_text(
        'format = 1\n[nodes.den]\nfile = "room.toml"\nunit = "W"\n'
        '[nodes.den.objects.fan]\nid = "Q0007"\nentities = "none"\n'
    )
    described = busfiles.load(tmp_path / "bus.toml")
    found = [(e.name, e.object.words[4], e.unit, e.sharing.entities) for e in described.entries]
    assert found == [
        ("den.ceiling", int(id_word(quick(1)), 16), "W", None),
        ("den.fan", int(id_word(quick(7)), 16), "W", ()),
    ]
    assert [each.node for each in described.nodes] == ["den"]
    assert described.entries[1].object.options["outputs"][0] == 9


@pytest.mark.parametrize(
    "keys",
    [
        'object = "blind"\nid = "Q0001"\ntravel_time = 20',
        'object = "lamp"\ncolours = "rgbw"\ninvert_outputs = [8]\npull_up = [7]',
        'object = "modem"',
        'object = "spi"',
        'object = "keypad"',
        f'object = "adda"\n{CONVERTER}',
    ],
)
def test_a_bus_file_takes_any_kind_of_section_without_its_pins_as_in_a_backup(tmp_path, keys):
    (tmp_path / "bus.toml").write_text(
        f'format = 1\n[nodes.den.objects.one]\n{keys}\n[nodes.den.objects.two]\nobject = "lamp"\n'
    )
    assert [e.name for e in busfiles.load(tmp_path / "bus.toml").entries] == ["den.one", "den.two"]


def test_a_shortage_of_heap_is_named_for_the_board_that_has_it(maxi, tmp_path):
    lamps = "format = 1\n" + "".join(section(f"x{n}", "lamp", f"output_3 = {n}") for n in range(8))
    probes = "".join(
        f'[sensors.t{n}]\ndriver = "ds18b20"\npin = 9\ntemperature = "Q{n + 1}"\n'
        for n in range(12)
    )
    (tmp_path / "lamps.toml").write_text(lamps)
    (tmp_path / "more.toml").write_text(lamps + probes)
    maxi("check", "lamps.toml")
    assert "KB of heap" in maxi("check", "lamps.toml", "--board", "pico_w", status=2)
    assert "KB of heap" in maxi("check", "more.toml", status=2)
    assert "KB of heap" in maxi("image", "more.toml", "-o", "more.uf2", status=2)
    assert "option sensors" in maxi("check", "more.toml", "--board", "pico2")
