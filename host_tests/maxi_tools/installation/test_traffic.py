"""send, poll, time, monitor and replay."""

import csv
import json
from itertools import pairwise
from pathlib import Path

import pytest

from host_tests.reference import TIME, message, quick, speed_word, stamp, write, write_network

ON, OFF = message(quick(1), "F"), message(quick(1), "0")
CAN_181 = "2C0F112233003CAFC3"  # which is Q1409 on the bus
NAMES = """format = 1
speed = "250k"
[nodes.hall]
object = "adda"
id = "RM1T1"
source = "temperature"
unit = "°C"
[nodes.fan]
object = "boolean"
subscribe = "Q0002"
"""


def later(bus, *timed):
    for seconds, text in timed:
        bus._scheduler.at(bus._scheduler.now + seconds * 1e9, bus.send, text)


@pytest.mark.parametrize(
    ("arguments", "telegram"),
    [
        (["Q0001", "On"], ON),
        (["group:255", "temporary-off"], "7DFF101D86"),
        (["Q0001", "40%"], message(quick(1), "666666660")),
        (["Q0001", "0 %"], OFF),
        (["Q0001", "#FF8000"], message(quick(1), "FF8000000")),
        (["HX127AT4", "100,0", "--type", "sfix:7"], "0FEA30946400007036"),
        (["HX127AT4", "-100", "--type", "SFIX:7"], "0FEA30949C00007036"),
        (["Q0001", "50%", "--type", "URAW"], message(quick(1), "80000", 0x00E)),
        (["Q0001", "0100", "--type", "TIME"], message(quick(1), "4", TIME)),
        (["Q0002", "on", "--file", "names.toml"], message(quick(2), "8", TIME)),
    ],
)
def test_send_in_human_terms(bus, maxi, arguments, telegram):
    Path("names.toml").write_text(NAMES, encoding="utf-8")
    maxi("send", *arguments)
    assert [each.hex for each in bus.telegrams] == [telegram]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["Q0001", "21.5"], "needs its data type"),
        (["Q0001", "140%"], "0% to 100%"),
        (["Q0001", "bright"], "the commands are"),
        (["Q0001", "{"], "not JSON"),
        (["Q0001", "{}"], "not a value"),
        (["Q0001", "warm", "--type", "SFIX:7"], "not a number"),
        (["Q0001", "x" * 2000, "--type", "ASCII"], "has 2005 bytes"),
    ],
)
def test_a_value_that_will_not_do_is_not_sent(bus, maxi, arguments, complaint):
    assert complaint in maxi("send", *arguments, status=2)
    assert bus.telegrams == []


def test_poll_gives_the_value_with_its_unit(bus, maxi):
    Path("names.toml").write_text(NAMES, encoding="utf-8")
    bus.add(object="adda", id="RM1T1", source="temperature").set_analog(21.5)
    bus.run(1)
    *_, value, unit = maxi("poll", "Hall", "--file", "names.toml").split()
    assert (float(value), unit) == (pytest.approx(21.5, abs=0.03), "°C")
    assert "does not answer" in maxi("poll", "Q0009", status=1)


def test_a_can_frame_is_no_answer_to_a_poll(bus, maxi):
    later(bus, *((n / 4, CAN_181) for n in range(8)))
    assert "does not answer" in maxi("poll", "Q1409", status=1)


def test_a_can_frame_has_no_nodes_name_and_is_no_change_of_its_value(bus, rows):
    Path("names.toml").write_text('format = 1\n[nodes.hall]\nobject = "lamp"\nid = "Q1409"')
    later(bus, *zip((0.1, 0.2, 0.3, 0.4), [message(quick(1409), "F"), CAN_181] * 2, strict=True))
    shown = rows("monitor", "--seconds", 1, "--changes", "--file", "names.toml")
    assert [(row["type"], row["name"]) for row in shown] == [("LAMPCTRL", "hall"), ("CAN", None)]


def test_time(bus, maxi):
    maxi("time", "--at", "2026-12-20 06:30:15")
    assert bus.telegrams[0].hex == message("0000", stamp(20, 6, 30, 15) + "0", TIME)


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ([], [ON, ON, "7DFF101D86", OFF]),
        (["--changes"], [ON, "7DFF101D86", OFF]),
        (["--id", "q1", "--count", 2], [ON, ON]),
        (["--kind", "group"], ["7DFF101D86"]),
    ],
)
def test_monitor_filters(bus, rows, options, shown):
    later(bus, (0.1, ON), (0.2, ON), (0.3, "7DFF101D86"), (0.4, OFF))
    assert [row["hex"] for row in rows("monitor", "--seconds", 1, *options)] == shown


def test_monitor_shows_the_load(bus, rows):
    later(bus, *((0.1 + n / 200, ON) for n in range(100)))
    [row] = rows("monitor", "--seconds", 1, "--load", "--kind", "group")
    assert row["load"] == pytest.approx(100 * 250 * 2e-6, rel=0.03)


def test_passwords_reach_neither_the_screen_nor_the_log_unless_asked(bus, maxi):
    secret = f"{0xFFFFF - 123456:05X}"
    telegrams = [
        write(quick(1), 8, "FFFFFFFFF", 123456),
        write_network(2, speed_word("250k", 123456), 5),
    ]
    later(bus, (0.1, telegrams[0]), (0.2, telegrams[1]), (0.3, "3F" + telegrams[0][2:]))
    shown = maxi(
        "monitor",
        "--seconds",
        1,
        "--kind",
        "write",
        "--kind",
        "network",
        "--kind",
        "implicit",
        "--log",
        "log",
    )
    assert len(shown.splitlines()) >= 3
    assert secret not in shown + Path("log").read_text()
    later(bus, (0.1, telegrams[0]))
    assert secret in maxi("monitor", "--seconds", 1, "--passwords")


def test_text_from_the_bus_stays_text(bus, maxi):
    text = "=1+1\x1b[2J\x9b\n".encode("latin-1").hex().upper()
    later(bus, (0.1, f"000F{text}000B00"))
    shown = maxi("monitor", "--seconds", 1, "--log", "log.csv")
    assert shown.strip().isprintable()
    [row] = csv.DictReader(Path("log.csv").read_text("utf-8-sig").splitlines())
    assert row["value"] == r"'=1+1\x1b[2J\x9b\n"
    assert "exists already" in maxi("monitor", "--log", "log.csv", status=2)


def test_replay_keeps_the_timing_and_leaves_out_writes(bus, maxi, rows):
    later(bus, (0.1, ON), (0.35, OFF), (0.5, write(quick(1), 14, "000000003")), (600, ON))
    maxi("monitor", "--count", 4, "--log", "log")
    bus.telegrams.clear()
    assert rows("replay", "log") == [{"sent": 3, "left_out": 1}]
    assert [each.hex for each in bus.telegrams] == [ON, OFF, ON]
    gaps = [b.time - a.time for a, b in pairwise(bus.telegrams)]
    assert gaps == pytest.approx([0.25, 599.65], abs=0.04)


def test_a_log_of_format_1_stays_readable_and_a_bad_one_sends_nothing(bus, maxi):
    lines = [json.dumps(each) for each in ({"format": 1}, {"time": 1, "hex": ON})]
    Path("log").write_text("\r\n".join([*lines, '{"time": 2}']), encoding="utf-16")
    assert "line 3 needs" in maxi("replay", "log", status=2)
    Path("log").write_text("\r\n".join(lines), encoding="utf-16")
    maxi("replay", "log")
    assert [each.hex for each in bus.telegrams] == [ON]
