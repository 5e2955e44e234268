"""CAN frames on the line, and what Max-i's nodes and tools make of them."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.chips import read
from host_tests.reference import LAMPCTRL, PATTERN, TEMPORARY_OFF, explicit, message, quick, write
from maxi.wire.signature import expand_type
from maxi_tools import sources
from maxi_tools.notation import canframes, telegrams
from maxi_tools.notation.canframes import Frame
from maxi_tools.sim import Bus

CAN, UNDEF = 0xCAF, 0x0FF


def by_the_figure(can_id, extended=False, remote=False, dlc=0, data=b""):
    """Fig. 2.5, a bit at a time."""
    digits = f"{can_id:029b}" if extended else f"{can_id:011b}"
    bits = "0" + {"0": "01", "1": "10"}[digits[0]] + digits[1:11]
    bits += "0" + digits[11:] if extended else "111"
    identifier = f"{int(bits, 2):0{len(bits) // 4}X}"
    dummy = "00" if len(data) % 2 else ""
    text = message(identifier, f"{data.hex().upper()}{dummy}{dlc:X}", CAN)
    return f"{int(text[0], 16) + 8 * remote:X}{text[1:]}"


def describe(text):
    return telegrams.describe(0, 0, bytes.fromhex(text))


@st.composite
def frames(draw):
    extended, remote, dlc = draw(st.booleans()), draw(st.booleans()), draw(st.integers(0, 8))
    can_id = draw(st.integers(0, 0x1FFFFFFF if extended else 0x7FF))
    data = b"" if remote else draw(st.binary(min_size=dlc, max_size=dlc))
    return can_id, extended, remote, dlc, data


@given(frames())
def test_a_frame_is_laid_out_as_in_the_figure_and_read_back(parts):
    text = by_the_figure(*parts)
    assert canframes.encode(Frame(*parts)).hex().upper() == text
    assert canframes.decode(bytes.fromhex(text)) == Frame(*parts)
    assert (describe(text).ok, describe(text).type) == (True, "CAN")


def test_no_identifier_makes_a_network_group_or_explicit_message():
    """The first 11 bits decide that, so these are all the cases."""
    for base in range(0x800):
        short = telegrams.describe(0, 0, canframes.encode(Frame(base, False, False, 0, b"")))
        long = telegrams.describe(0, 0, canframes.encode(Frame(base << 18, True, True, 0, b"")))
        assert (short.kind, short.id, long.kind) == ("implicit", f"Q{1024 + base}", "implicit")


def test_no_node_can_be_set_to_the_data_type_of_a_frame():
    assert canframes.DATA_TYPE not in map(expand_type, range(1 << 9))


@pytest.mark.parametrize(
    "text",
    [
        TEMPORARY_OFF,
        quick(1409),  # a poll
        "AC0F",  # and one with the bit that is RTR in a frame
        *(message(quick(1409), "11222", each) for each in (LAMPCTRL, PATTERN, UNDEF, 0xCAD)),
        *(message(each, "0", CAN) for each in (quick(1023), quick(3072), "7D03", "0005")),
        message("20040000", "0", CAN),  # long, with the IDE bit of a short one
        write(quick(1409), 14, "112233444", password=0xFFFFF - 0xCAFC3),
        explicit(1, quick(1409), 14) + "112233444CAFC3",
        message(quick(1409), "11224", CAN),  # fewer bytes than the DLC
        message(quick(1409), "112233442", CAN),  # more
        message(quick(1409), "11221", CAN),  # a dummy byte that is not 0
        message(quick(1409), "00" * 10 + "9", CAN),
        "AC0F11222CAFC3",  # a remote frame with data
        "2C0F11222CAFC2",  # a wrong ID check
        "2C0F11222CAF43",  # a wrong sign bit
    ],
)
def test_any_other_telegram_is_no_frame(text):
    assert canframes.decode(bytes.fromhex(text)) is None
    assert describe(text).type != "CAN"


def test_frames_leave_nodes_alone_even_under_their_identifiers():
    bus = Bus("1M")
    lamp = bus.add(object="lamp", id="Q1409", subscribe="Q1410", group=3)
    far_lamp = bus.add(object="lamp", id="Q0101", subscribe="HX300AT4")
    relay = bus.add(object="boolean", id="Q0201", subscribe="Q1409")
    nodes, serials = [lamp, far_lamp, relay], [each.serial[7:] for each in (lamp, far_lamp, relay)]
    bus.run(0.1)

    def state():
        settings = [read(bus, serial, number) for serial in serials for number in range(2, 16)]
        return lamp.colour, far_lamp.colour, [relay.output(n) for n in range(4)], settings

    before = state()
    long_id = (300 - 256) << 20 | 1 << 18 | 8 << 14 | 24 << 9 | 4 << 5 | 20  # HX300AT4
    # The last would be network, group and explicit messages, were the first bit not doubled.
    short_ids = [0x181, 0x182, 0x000, 0x001, 0x7D0, 0x7DF, 0x7E0, 0x7FF]
    ids = [(each, False) for each in short_ids] + [(each << 18, True) for each in short_ids[2:]]
    contents = [b"", b"\xff\xff\xff\xff", bytes.fromhex("F01DC3"), bytes.fromhex("000000000FFFFF")]
    bus.telegrams.clear()
    for can_id, extended in [*ids, (long_id, True)]:
        sent = [Frame(can_id, extended, False, len(each), each) for each in contents]
        for frame in [*sent, Frame(can_id, extended, True, 8, b"")]:
            bus.send(canframes.encode(frame).hex())
            bus.run(0.001)
    bus.run(0.5)
    assert [each.type for each in bus.telegrams] == ["CAN"] * 5 * (len(ids) + 1)
    assert [each.counters["bad_signature"] for each in nodes] == [10, 5, 5]
    assert state() == before

    bus.publish("Q1409", "LAMPCTRL", "on")
    bus.publish("HX300AT4", "LAMPCTRL", "on")
    bus.publish("Q1409", "TIME", 0b1001)
    bus.run(0.1)
    assert all(now != then for now, then in zip(state()[:3], before, strict=False))


def test_decode_shows_the_frame_and_keeps_the_meaning_of_its_fields(maxi):
    texts = [
        by_the_figure(0x181, dlc=3, data=b"\x11\x22\xab"),
        by_the_figure(0x18FEF100, extended=True, remote=True, dlc=8),
        message(quick(1409), "11224", CAN),
    ]
    maxi("encode", *texts, "--speed", "250k", "--vcd", "can.vcd")
    data, remote, bad = maxi("decode", "can.vcd").splitlines()
    assert data.endswith("Q1409     CAN 181 [3] 11 22 AB")
    assert remote.endswith("CAN 18FEF100 [8] remote")
    assert "BAD: has the data type of a CAN frame" in bad

    data, remote, _ = map(json.loads, maxi("decode", "can.vcd", "--json").splitlines())
    assert (data["id"], data["kind"], data["data"]) == ("Q1409", "implicit", "1122AB003")
    assert data["value"] == {
        "id": "181",
        "extended": False,
        "remote": False,
        "dlc": 3,
        "data": "1122AB",
    }
    assert (remote["local"], remote["poll"], remote["value"]["remote"]) == (True, False, True)


def test_the_manuals_examples_are_the_frames_that_they_are_said_to_be():
    page = (sources.ROOT / "docs" / "can.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| ([0-9A-F]+), [^|]*(\| `.*)$", page, re.M)
    assert len(rows) == 4
    for can_id, cells in rows:
        assert describe(re.sub(r"\W", "", cells)).value["id"] == can_id
