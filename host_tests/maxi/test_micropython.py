"""Tier 3: the core under real MicroPython, with viper, and every file through its compiler."""

import json

import pytest

from host_tests import reference
from host_tests.reference import PATTERN, TIME, eye_curve, message, quick, stamp
from host_tests.unix_port import run_script
from maxi.link import symbols
from maxi_tools import sources
from maxi_tools.build import image
from maxi_tools.files import devices

SOURCES = sorted(
    [sources.MAIN, sources.LOADER, *sources.PACKAGE.rglob("*.py"), *sources.PIO.rglob("*.py")]
)


def ring_words(text):
    priority, *codes = map(symbols.code, reference.symbols_t(text))
    whole_bytes = [codes[at : at + 8] for at in range(0, len(codes), 8)]
    words = [int("".join(f"{code:02b}" for code in each), 2) for each in whole_bytes]
    return [symbols.START_MARK << 2 | priority, *words, 0]


def live_through(tmp_path, keys, steps, typed=""):
    device = devices.from_keys(keys, "test").document()
    script = {"device": device, "steps": steps, "typed": typed}
    (tmp_path / "script.json").write_text(json.dumps(script))
    return run_script("maxi/on_micropython.py", tmp_path / "script.json")


def hearing(*texts, every_ms=1000):
    """Steps in which each telegram arrives, and then time passes."""
    return [
        [1000 * (n * every_ms + ms), 0, [] if ms else ring_words(text)]
        for n, text in enumerate(texts)
        for ms in range(every_ms)
    ]


def on_the_line(*texts):
    return [bit for text in texts for bit in reference.line_bits(text)]


def test_a_lamp_receives_switches_and_dims_without_allocating(tmp_path):
    common = message(quick(1), "11" * 20 + "0080" + "22" * 10 + "0")
    heard = [message(quick(2), "F"), "000FF01D81", message(quick(1), "F"), common]
    steps = hearing(*heard, every_ms=500)
    steps += [[2_000_000 + 1000 * ms, int(ms < 600), []] for ms in range(700)]
    result = live_through(tmp_path, {"object": "lamp", "id": "Q0001", "delay": 20}, steps)
    white = [outputs[3] / 65536 for outputs in result["outputs"][499:2000:500]]
    assert white == pytest.approx([0, 0, 1, eye_curve(128)], abs=1e-4)
    assert reference.bits(result["sent"]) == on_the_line(*[message(quick(1), "5")] * 2)
    assert result["counters"]["bad_signature"] == 1


def test_a_boolean_publishes_and_follows_without_allocating(tmp_path):
    steps = [[0, 0b0011, ring_words(message(quick(2), "5", TIME))], [1000, 0b0011, []]]
    keys = {"object": "boolean", "id": "HX127AT4", "subscribe": "Q0002"}
    result = live_through(tmp_path, keys, steps)
    assert result["outputs"][0][:4] == [0, 65536, 0, 65536]
    assert reference.bits(result["sent"]) == on_the_line(message("0FEA3094", "C", TIME))


def test_time_polls_heartbeats_and_watchdogs_do_not_allocate(tmp_path):
    keys = {"object": "boolean", "id": "Q0001", "subscribe": "Q0002", "timeout": 0.1}
    keys |= {"timestamp": "always", "heartbeat": 0.4, "lamp_monitor": True}
    steps = hearing(message("0000", stamp(9, 8, 7, 59) + "0", TIME), quick(1))
    steps += [[2_000_000, 1, ring_words(message(quick(2), "8", TIME))]]
    steps += [[us, 1, []] for us in (2_050_000, 2_400_000, 2_450_000, 62_000_000)]
    result = live_through(tmp_path, keys, steps)
    assert [outputs[0] for outputs in result["outputs"][-4:]] == [65536, 0, 0, 0]
    event = message(quick(1), stamp(9, 8, 8, 1) + "8", TIME)
    assert reference.bits(result["sent"]) == on_the_line(
        message(quick(1), "0" * 9, TIME), *[event] * 3
    )


def test_flashing_lamps_with_a_display_do_not_allocate(tmp_path):
    keys = {"object": "boolean", "id": "Q0001", "subscribe": "Q0002", "data_type": "pattern"}
    keys |= {"group_type": "light", "dimmed_outputs": [0], "spi_bits": 8}
    heard = [message(quick(2), "42C40", PATTERN), message("7DFF", "C"), message("0000", "4", TIME)]
    outputs = live_through(tmp_path, keys, hearing(*heard))["outputs"]
    assert (outputs[-1][0], outputs[-1][6]) == (pytest.approx(65536 * eye_curve(146), abs=4), 0x42)
    assert {each[2] for each in outputs} == {0, 65536}


def test_a_keypad_scans_and_beeps_without_allocating(tmp_path):
    # The script's one row is high while the second column is driven alone.
    steps = [[100 * tick, int(tick < 6 or tick == 7) << 2, []] for tick in range(1000)]
    result = live_through(tmp_path, {"object": "keypad", "id": "Q0001"}, steps)
    assert reference.bits(result["sent"]) == on_the_line(message(quick(1), "9", TIME))
    assert {outputs[7] for outputs in result["outputs"]} == {0, 65536}


@pytest.mark.parametrize("source", ["sigma-delta", "adc0"])
def test_analog_values_go_both_ways_without_allocating(tmp_path, source):
    keys = {"object": "adda", "id": "Q0001", "subscribe": "Q0002", "output": "analog-16"}
    keys |= {"source": source, "scale": 100, "signed": False, "clock": "2M", "heartbeat": 0.6}
    result = live_through(tmp_path, keys, hearing(message(quick(2), "12340", 0x00E)))
    assert reference.bits(result["sent"]) == on_the_line(message(quick(1), "32000", 0x070))
    assert result["outputs"][-1][6] == 0x1234


def test_an_spi_master_exchanges_and_publishes_without_allocating(tmp_path):
    keys = {"object": "spi", "id": "Q0001", "subscribe": "Q0002", "transfer": "free"}
    keys |= {"publishes": "URAW", "data_type": "URAW", "heartbeat": 0.6}
    result = live_through(tmp_path, keys, hearing(message(quick(2), "12340", 0x00E)))
    assert reference.bits(result["sent"]) == on_the_line(message(quick(1), "5A0000000", 0x00E))
    assert result["outputs"][-1][6] == 0x12


def test_an_adapter_passes_both_ways_without_allocating(tmp_path):
    on = message(quick(1), "F")
    keys = {"object": "modem", "id": "Q0009", "host": "usb"}
    result = live_through(tmp_path, keys, hearing(on, on, every_ms=3), typed=f":H\n:T{on}\n")
    assert reference.bits(result["sent"]) == on_the_line(on)
    assert (result["printed"].count(f"{on}\n"), result["printed"].count(":D01\n")) == (2, 1)


def test_a_lamp_imports_no_other_object(tmp_path):
    modules = live_through(tmp_path, {"object": "lamp", "id": "Q0001"}, [])["modules"]
    assert "maxi_lamp" in modules
    assert not {f"maxi_{name}" for name in ("boolean", "keypad", "adda")} & set(modules)


def test_the_loader_makes_room_for_the_whole_ring():
    """It runs before the firmware, and cannot import the size. DMA would overrun less."""
    assert f"room_for_ring = _aligned({2 * symbols.RING_WORDS})" in sources.LOADER.read_text()


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: str(path.relative_to(sources.ROOT)))
def test_compiles_for_the_pico(source):
    assert image.compile_module(source, source.name).startswith(b"M\x06")


@pytest.mark.parametrize(
    ("keys", "output"),
    [
        ({"object": "boolean", "announce": True, "catch_up": True}, 0),
        ({"object": "lamp", "announce": True, "encoder": True, "dimming": "none"}, 3),
    ],
)
def test_a_load_obeys_a_switch_and_reports_without_allocating(tmp_path, keys, output):
    steps = hearing(*(message(quick(1), each) for each in ("0", "00FF0")), every_ms=300)
    steps += [[600_000 + 1000 * ms, (0b01, 0b11, 0b10, 0)[ms // 2 % 4], []] for ms in range(16)]
    result = live_through(tmp_path, keys | {"id": "Q0002", "subscribe": "Q0001"}, steps)
    assert [result["outputs"][at][output] for at in (299, 599)] == [0, 65536]
