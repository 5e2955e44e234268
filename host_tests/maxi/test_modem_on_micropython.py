"""Tier 3: with any host, a modem allocates nothing once it has seen the longest telegram."""

import json

import pytest

from host_tests.dmx512 import GATEWAY, GROUP_1, common
from host_tests.maxi.test_micropython import on_the_line, ring_words
from host_tests.reference import bits, line_bits, message, quick
from host_tests.unix_port import run_script
from maxi_tools.files import devices

MODEM = {"object": "modem", "id": "Q0009", "subscribe": "Q0002", "delay": 6}
TELEGRAMS = [message(quick(1), "F"), message(quick(2), "A5" * 200 + "0"), quick(3), "7D04"]


def live_through(tmp_path, keys, steps):
    script = {"device": devices.from_keys(keys, "test").document(), "steps": steps}
    (tmp_path / "script.json").write_text(json.dumps(script))
    return run_script("maxi/modem_on_micropython.py", tmp_path / "script.json")


def both_ways(words_of):
    return [[100_000 * n, words_of(text), ring_words(text)] for n, text in enumerate(TELEGRAMS)]


@pytest.mark.parametrize("is_scrambled", [False, True])
def test_a_uart_host(tmp_path, is_scrambled):
    def words_of(text):
        each = line_bits(text) if is_scrambled else bits(text)
        content = int("".join(map(str, each)), 2).to_bytes(len(text) // 2)
        return [*(0x100 | byte for byte in content), 0]

    result = live_through(tmp_path, MODEM | {"scrambled_host": is_scrambled}, both_ways(words_of))
    assert (bits(result["sent"]), result["given"]) == (on_the_line(*TELEGRAMS), len(TELEGRAMS))
    assert not [name for name in result["modules"] if name.endswith(("dmx", "universe"))]


def test_a_usb_host(tmp_path):
    steps = both_ways(lambda text: list(f":H\n:T{text}\n:A0100\n".encode()))
    result = live_through(tmp_path, MODEM | {"host": "usb"}, steps)
    assert bits(result["sent"]) == on_the_line(*TELEGRAMS)
    assert result["given"] >= 2 * len(TELEGRAMS)


def test_a_desk_with_a_refresh_a_framing_error_a_short_frame_and_its_loss(tmp_path):
    def frame(levels):
        words = [0, *[0x3FF] * 13, *(0x200 | level << 1 for level in (0, *levels))]
        return [word << 6 for word in words]

    levels = bytes(range(256)) * 2
    steps = [[0, frame(levels), []], [900_000, frame(levels), []], [1_100_000, [], []]]
    steps += [[1_200_000, [*frame([7]), 0, 0x8000], []], [1_300_000, frame([8]), []]]
    steps += [[1_320_000, [], []], [2_600_000, [], []]]
    result = live_through(tmp_path, GATEWAY | {"dmx_loss": "off"}, steps)
    sent = [common(bytes([first]) + levels[1:]) for first in (0, 0, 7, 8)]
    assert bits(result["sent"]) == on_the_line(*sent, message(GROUP_1, "0"))
