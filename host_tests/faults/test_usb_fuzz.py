"""Both ends of the USB link (docs/adapter.md) against any bytes from the other."""

import re

from hypothesis import given
from hypothesis import strategies as st

from host_tests.faults.coding import identifier_of
from host_tests.faults.port import SERIAL, FedNode, device
from host_tests.reference import explicit, message, quick
from maxi_tools.connections.adapter import Adapter
from maxi_tools.errors import BusError

ADAPTER = device(object="modem", host="usb", id="Q3999", password_2=2, password_3=3)
GREETING = f":H0106{SERIAL}\n".encode()
ON = message(quick(1), "F")
TELEGRAMS = (ON, "000F", "0FEA3094", explicit(1, quick(1), 3), message("0FEA3094", "12345"))


@st.composite
def spoilt(draw, lines):
    """Sound lines with a few bytes changed, put in or taken out."""
    text = b"".join(draw(st.lists(lines.map(str.encode), min_size=1, max_size=6)))
    # The neighbours of the hex digits in ASCII, and what ends or begins a line.
    pieces = st.sampled_from([bytes([each]) for each in b"/09:;@AFG`af \r\n\0\xff"])
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(text)))
        piece = draw(pieces | st.binary(max_size=3))
        text = text[:at] + piece + text[at + draw(st.integers(0, 2)) :]
    return text


def lines_in(text):
    """The letter and the digits of each whole line; a colon drops what came before it."""
    return [
        (found[1].decode(), found[2].decode())
        for line in text.split(b"\n")[:-1]
        if (found := re.search(rb":([A-Z])((?:[0-9A-F]{2})*)\r?\Z", line))
    ]


def is_whole(text):
    """§2.5"""
    padded = text.ljust(12, "0")
    tail = identifier_of(padded) or "0000" + (identifier_of(padded[4:]) or "")
    size = (len(text) - len(tail)) // 2
    return size == 0 or (size % 2 == 1 and 3 <= size <= 1031)


from_host = (
    st.sampled_from(TELEGRAMS).map(":T{}\n".format)
    | st.sampled_from((1028, 1030, 1034, 1036)).map(lambda n: f":T000F{'5A' * n}001D80\n")
    | st.sampled_from((":H\n", ":A0010\n", ":AFFFF\n", ":S06\n", ":S01\n", ":S0F\n", ":T\n"))
)


def sound_telegrams(text):
    lines = lines_in(text.replace(b"\r", b""))
    return [digits for letter, digits in lines if letter == "T" and is_whole(digits)]


def test_the_node_sends_a_line_with_any_byte_changed_only_if_it_is_still_sound():
    node, line = FedNode(ADAPTER), f":T{ON}\n".encode()
    for at in range(len(line)):
        for byte in range(256):
            text = b":\n" + line[:at] + bytes([byte]) + line[at + 1 :]
            node.sent.clear()
            node.usb(text)
            assert node.sent == sound_telegrams(text), text


@given(spoilt(from_host))
def test_the_node_sends_exactly_the_sound_telegrams_of_any_text(text):
    node = FedNode(ADAPTER)
    node.sent.clear()
    node.usb(b":H\n")
    for line in text.splitlines(keepends=True):  # a host waits for each answer
        node.usb(line)
    assert node.sent == sound_telegrams(text)
    assert node.storage.versions == [None]


@given(st.lists(from_host.map(str.encode) | st.binary(max_size=8), max_size=30))
def test_the_node_writes_no_more_than_was_acknowledged_and_can_always_be_greeted_anew(pieces):
    node = FedNode(ADAPTER)
    assert node.usb(b":H\n") == GREETING
    text = b"".join(pieces)
    credit = 256 + sum(
        256 if letter == "H" else int(digits or "0", 16) * (letter == "A")
        for letter, digits in lines_in(text.replace(b"\r", b""))
    )
    assert len(GREETING + node.usb(text)) <= credit
    assert node.usb(b":H\n")[:4] == GREETING[:4]
    written = node.usb(f":T{ON}\n".encode())
    assert sorted((letter, digits[10:] or digits) for letter, digits in lines_in(written)) == [
        ("D", "01"),
        ("T", ON),
    ]


class Script:
    """A `Stream` that gives these pieces, and then nothing."""

    name = "the port"

    def __init__(self, *pieces):
        self.pieces = list(pieces)
        self.written = b""
        self._time = 0

    def now(self):
        return self._time

    def read(self, timeout_s):
        self._time += 0.0001 if self.pieces else timeout_s
        return self.pieces.pop(0) if self.pieces else b""

    def write(self, content):
        self.written += content

    def close(self):
        pass


def is_foreign_greeting(digits):
    return digits and not re.fullmatch("01.{10}", digits)


hex_digits = st.binary(max_size=12).map(lambda each: each.hex().upper())
from_node = (
    st.builds(
        ":T{:08X}{:02X}{}\n".format,
        st.integers(0, 2**32 - 1),
        st.sampled_from((0x10, 0x11)) | st.integers(0, 255),
        st.sampled_from(TELEGRAMS) | hex_digits,
    )
    | st.builds(":{}{}\n".format, st.sampled_from("DLTX"), hex_digits)
    | st.sampled_from((":D01\n", ":D0100\n", ":L00000007\n", GREETING.decode()))
)


@given(spoilt(from_node), st.integers(1, 64))
def test_the_pc_takes_exactly_the_sound_lines_of_any_text_in_any_pieces(text, size):
    port = Script(GREETING)
    adapter, heard = Adapter(port), []
    port.pieces = [text[at : at + size] for at in range(0, len(text), size)]
    lines = lines_in(text)
    try:
        heard += adapter.listen(1)
    except BusError:
        # Only a greeting of another version may end it.
        assert any(letter == "H" and is_foreign_greeting(digits) for letter, digits in lines)
        return
    told = [digits for letter, digits in lines if letter == "T" and re.match(".{9}[01]", digits)]
    assert [each.hex for each in heard] == [digits[10:] for digits in told]
    for seen, digits in zip(heard, told, strict=True):
        assert not seen.ok or (digits[8] == "1" and is_whole(seen.hex))
        assert seen.priority == int(digits[9])
    assert [each.time for each in heard] == sorted(each.time for each in heard)
    lost = [int(digits, 16) for letter, digits in lines if letter == "L" and len(digits) == 8]
    assert adapter.lost == sum(lost)
    acknowledged = [int(digits, 16) for letter, digits in lines_in(port.written) if letter == "A"]
    assert sum(acknowledged) == len(GREETING + text)


@given(spoilt(from_node))
def test_the_pc_calls_a_telegram_sent_only_if_the_adapter_says_so(text):
    port = Script(GREETING)
    adapter = Adapter(port)
    port.pieces = text.splitlines(keepends=True)
    lines = lines_in(text)
    outcomes = [digits for letter, digits in lines if letter == "D" and len(digits) == 2]
    try:
        adapter.send(bytes.fromhex(ON))
    except BusError:
        foreign = any(letter == "H" and is_foreign_greeting(digits) for letter, digits in lines)
        assert outcomes[:1] != ["01"] or foreign
    else:
        assert outcomes[:1] == ["01"]


@given(spoilt(from_node) | st.binary())
def test_the_pc_takes_nothing_for_an_adapter_that_has_not_greeted_it(text):
    greetings = [digits for letter, digits in lines_in(text) if letter == "H"]
    try:
        adapter = Adapter(Script(text))
    except BusError:
        assert greetings != [GREETING[2:-1].decode()]
    else:
        assert f"01{adapter.speed:02X}{adapter.serial.hex().upper()}" in greetings
