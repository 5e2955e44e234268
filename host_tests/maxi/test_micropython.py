"""Tier 3: the core under real MicroPython, with viper, and every file through its compiler."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from host_tests import reference
from host_tests.reference import TIME, eye_curve, message, quick
from maxi.attributes import factory
from maxi.link import symbols
from maxi_tools import devices, image, sources

SOURCES = sorted([sources.MAIN, *sources.PACKAGE.rglob("*.py"), *sources.PIO.rglob("*.py")])


def ring_words(text):
    priority, *codes = map(symbols.code, reference.symbols_t(text))
    whole_bytes = [codes[at : at + 8] for at in range(0, len(codes), 8)]
    words = [int("".join(f"{code:02b}" for code in each), 2) for each in whole_bytes]
    return [symbols.START_MARK << 2 | priority, *words, 0]


def live_through(tmp_path, keys, steps):
    device = factory.to_document(devices.from_keys(keys, "test").attributes())
    (tmp_path / "script.json").write_text(json.dumps({"device": device, "steps": steps}))
    done = subprocess.run(
        [
            Path(sys.executable).with_name("micropython"),
            Path(__file__).with_name("on_micropython.py"),
            tmp_path / "script.json",
        ],
        env=os.environ | {"MICROPYPATH": str(sources.PACKAGE.parent)},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.stdout.startswith("{"), done.stdout + done.stderr
    return json.loads(done.stdout)


def on_the_line(*texts):
    return [bit for text in texts for bit in reference.line_bits(text)]


def test_a_lamp_receives_switches_and_dims_without_allocating(tmp_path):
    common = message(quick(1), "11" * 20 + "0080" + "22" * 10 + "0")
    heard = [message(quick(2), "F"), "000FF01D81", message(quick(1), "F"), common]
    steps = [[1000 * n, 0, ring_words(text)] for n, text in enumerate(heard)]
    steps += [[10_000 + 1000 * ms, int(ms < 600), []] for ms in range(700)]
    result = live_through(tmp_path, {"object": "lamp", "id": "Q0001", "delay": 20}, steps)
    white = [outputs[3] / 65535 for outputs in result["outputs"][:4]]
    assert white == pytest.approx([0, 0, 1, eye_curve(128)], abs=1e-4)
    assert reference.bits(result["sent"]) == on_the_line(*[message(quick(1), "5")] * 2)
    assert result["counters"]["bad_signature"] == 1


def test_a_boolean_publishes_and_follows_without_allocating(tmp_path):
    steps = [[0, 0b0011, ring_words(message(quick(2), "5", TIME))], [1000, 0b0011, []]]
    keys = {"object": "boolean", "id": "HX127AT4", "subscribe": "Q0002"}
    result = live_through(tmp_path, keys, steps)
    assert result["outputs"][0][:4] == [0, 65535, 0, 65535]
    assert reference.bits(result["sent"]) == on_the_line(message("0FEA3094", "C", TIME))


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: str(path.relative_to(sources.ROOT)))
def test_compiles_for_the_pico(source):
    assert image.compile_module(source, source.name).startswith(b"M\x06")
