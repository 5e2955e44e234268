import json
import re
import struct
import tomllib
from itertools import accumulate

import pytest

from host_tests.reference import SPEEDS_T_NS, TEMPORARY_OFF, symbols_t
from host_tests.rig import BOARD
from maxi_tools import sources
from maxi_tools.build import image, uf2
from maxi_tools.files.devices.keys import OBJECTS

RELAY = sources.ROOT / "examples" / "relay.toml"

# Each with the length of its header, and its length on the line in T.
TELEGRAMS = {
    TEMPORARY_OFF: (2, 250),
    "000FF01D80": (2, 250),
    "0FEA30946400007036": (4, 472),
    "000FFF800040601D80": (2, 428),
    "7FFF000F000000000FFFFF": (4, 514),
}


@pytest.fixture
def decode(maxi):
    return lambda *options: [
        json.loads(line) for line in maxi("decode", "a.vcd", "--json", *options).splitlines()
    ]


def capture(symbols, t_us=2, level=0, name="COM", encoding="ascii"):
    """Write a VCD as a logic analyser would, with a second channel and other units."""
    text = f"$timescale 10 ns $end $var wire 1 a clock $end $var wire 1 b {name} $end\n"
    text += f"$enddefinitions $end\n#0 0a {level}b\n"
    for count, time_t in enumerate(accumulate([1, *symbols]), 1):
        text += f"#{round(time_t * t_us * 100)} {(level + count) % 2}b\n"
    with open("a.vcd", "w", encoding=encoding) as file:
        file.write(text.strip())


@pytest.mark.parametrize(("text", "sizes"), TELEGRAMS.items())
def test_encode_writes_the_edges_of_the_standard(maxi, tmp_path, text, sizes):
    maxi("encode", text, "--speed", "4M", "--vcd", "a.vcd")
    vcd = (tmp_path / "a.vcd").read_text()
    assert re.search(r"\$timescale 1 ns .*\$var wire 1 ! COM ", vcd, re.DOTALL)
    edges = [(int(time) / 125, level) for time, level in re.findall(r"#(\d+)\n([01])!", vcd)]
    times = list(accumulate([19, *symbols_t(text, sizes[0])]))
    assert edges == [(time, "10"[n % 2]) for n, time in enumerate(times)]
    assert times[-1] == sizes[1]


@pytest.mark.parametrize("speed", SPEEDS_T_NS)
def test_decode_reads_what_encode_wrote_with_or_without_the_speed(maxi, decode, speed):
    maxi("encode", *TELEGRAMS, "000F", "--speed", speed, "--vcd", "a.vcd", "--priority", 1)
    found = decode()
    assert found == decode("--speed", speed)
    assert [(each["hex"], each["priority"], each["ok"]) for each in found] == [
        (text, 1, True) for text in (*TELEGRAMS, "000F")
    ]
    assert [each["id"] for each in found] == ["group:255", "Q0001", "HX127AT4"] + ["Q0001"] * 3
    assert (found[4]["kind"], found[4]["base"], found[4]["attribute"]) == ("write", 63, 14)


@pytest.mark.parametrize(
    "options",
    [{"t_us": 1.88}, {"t_us": 2.12}, {"level": 1}, {"name": "com"}, {"encoding": "utf-16"}],
)
def test_decode_reads_other_tools_captures(decode, options):
    capture(symbols_t(TEMPORARY_OFF), **options)
    assert [(each["hex"], each["ok"]) for each in decode()] == [(TEMPORARY_OFF, True)]


@pytest.mark.parametrize(
    ("symbols", "error"),
    [
        (symbols_t("7DFF101D87"), "does not fit its identifier"),
        (symbols_t("7DFF101886"), "no known data type"),
        (symbols_t("7DFF101D"), "has 4 bytes"),
        (symbols_t(TEMPORARY_OFF)[:-1], "ends inside a byte"),
    ],
)
def test_decode_marks_a_damaged_telegram_and_goes_on(decode, symbols, error):
    capture([*symbols, 19, *symbols_t(TEMPORARY_OFF)])
    damaged, sound = decode()
    assert (damaged["ok"], damaged["id"], sound["ok"]) == (False, "group:255", True)
    assert error in damaged["error"]


def test_decode_asks_which_signal_is_the_line(maxi, decode):
    capture(symbols_t(TEMPORARY_OFF), name="D1")
    assert "'clock', 'D1'; choose the line with --signal" in maxi("decode", "a.vcd", status=2)
    assert decode("--signal", "d1")[0]["ok"]


def test_check_prints_the_attribute_words(maxi):
    assert re.search(r"attribute 4 +864FFFFFF", maxi("check", RELAY))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("encode 7DFF1 --speed 4M --vcd out", "not whole bytes"),
        ("encode 7DFF10 --speed 4M --vcd out", "has 3 bytes"),
        ("encode 7DFF --speed 3M --vcd out", "use one of 1.2k"),
        ("encode 7DFF --speed 4M --vcd missing/out", "cannot write missing/out"),
        ("decode missing.vcd", "missing.vcd: No such file"),
        (f"decode {RELAY}", "VCD"),
        ("check .", ".: Is a directory"),
        (f"image {RELAY} --board uno -o out", "use pico"),
        (f"image {RELAY} --micropython {RELAY} -o out", "is not a UF2"),
        (f"flash {RELAY} --drive .", "not a Pico's BOOTSEL drive"),
    ],
)
def test_a_mistake_gets_a_message_and_leaves_no_file(maxi, tmp_path, arguments, complaint):
    assert complaint in maxi(*arguments.split(), status=2)
    assert list(tmp_path.iterdir()) == []


def fake_micropython(path, version="1.28.0", family=BOARD.uf2_family, address=0x10000000):
    payload = f"MicroPython v{version} on".encode().ljust(476, b"\0")
    header = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, address, 256, 0, 1, family)
    path.write_bytes(header + payload + struct.pack("<I", 0x0AB16F30))
    return path


def test_an_image_is_whole_sectors_in_one_numbering_with_a_file_system(maxi, tmp_path, monkeypatch):
    monkeypatch.setenv("MICROPYTHON_UF2", str(fake_micropython(tmp_path / "stock.uf2")))
    maxi("image", RELAY, "-o", "out.uf2")
    content = (tmp_path / "out.uf2").read_bytes()
    headers = [struct.unpack_from("<8I", content, at) for at in range(0, len(content), 512)]
    addresses = [*range(0x10000000, 0x10001000, 256), *range(0x100A0000, 0x10200000, 256)]
    assert [(each[3], each[5], each[6]) for each in headers] == [
        (address, number, len(addresses)) for number, address in enumerate(addresses)
    ]
    filesystem = image.new_filesystem(BOARD)
    pages = uf2.read(content, BOARD.uf2_family)
    filesystem.context.buffer[:] = b"".join(pages[address] for address in addresses[16:])
    filesystem.mount()
    assert json.load(filesystem.open("device.json"))["attributes"]["4"] == "864FFFFFF"


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        ({"version": "1.27.0"}, "older than 1.28"),
        ({"version": "x"}, "is not MicroPython"),
        ({"family": 0xE48BFF59}, "another chip"),
        ({"address": 0x100A0000}, "file system"),
    ],
)
def test_image_refuses_a_micropython_that_would_not_work(maxi, tmp_path, wrong, complaint):
    stock = fake_micropython(tmp_path / "stock.uf2", **wrong)
    assert complaint in maxi("image", RELAY, "--micropython", stock, "-o", "out", status=2)


def test_image_does_not_overwrite_its_input(maxi, tmp_path):
    stock = fake_micropython(tmp_path / "stock.uf2")
    assert "input" in maxi("image", RELAY, "--micropython", stock, "-o", "stock.uf2", status=2)


@pytest.mark.parametrize("name", sorted(OBJECTS))
def test_a_new_file_is_valid_and_so_is_each_default_in_its_comments(maxi, tmp_path, name):
    maxi("new", "node.toml", "--object", name, "--id", "Q0001")
    assert f"{name} at 250k" in maxi("check", "node.toml")
    assert "exists already" in maxi("new", "node.toml", status=2)
    text = (tmp_path / "node.toml").read_text()
    assert set(re.findall(r"^#?(\w+) =", text, re.M)) == {
        "format",
        "object",
        "script",
        "values",
        *OBJECTS[name].keys,
    }
    for key, default in tomllib.loads("\n".join(re.findall(r"^#(\w+ = .+)", text, re.M))).items():
        assert isinstance(OBJECTS[name].keys[key](default), dict)
