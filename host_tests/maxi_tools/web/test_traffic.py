"""The log and the waveform, and what a busy bus may cost."""

import asyncio
from contextlib import nullcontext
from itertools import pairwise

from maxi_tools.connections.connection import Connection
from maxi_tools.installation.address import Address
from maxi_tools.installation.live import line
from maxi_tools.installation.live.roster import Roster
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.traffic import Names
from maxi_tools.notation import speeds, telegrams
from maxi_tools.web import log
from maxi_tools.web.trace import trace

SPEED = speeds.parse("250k")
WRITE = "7FFF000F000000000F0BDC"  # of attribute 14, with a password in its last five digits
ON = telegrams.describe(0, 0, bytes.fromhex("000FF01D80"))
READ = telegrams.describe(0, 0, bytes.fromhex("FFF303200CCB"))


def test_a_waveform_is_that_of_the_scrambled_bits():
    drawn = trace("7DFF101D86", 0, SPEED)
    on_the_line = "0" + f"{0x7C92B030EA:040b}"  # §6a.3.8, after the priority bit
    lengths = [later - earlier for earlier, later in pairwise([0, *drawn["edges"]])]
    assert lengths == [19, *({"0": 3, "1": 9}[bit] for bit in on_the_line)]  # Fig. 1.24
    assert drawn["bits"].strip() == "0" + f"{0x7DFF101D86:040b}"


def test_a_password_is_in_neither_the_log_nor_the_waveform():
    kept = log.Log(Names(None), {})
    kept.add(telegrams.describe(0, 0, bytes.fromhex(WRITE)), 0)
    [row] = kept.since(log.Cursor())["rows"]
    assert "0BDC" not in str(row)
    drawn = trace(row["hex"], 0, SPEED)
    assert drawn["edges"] == trace(WRITE, 0, SPEED)["edges"][:-20]
    assert (drawn["fields"][-1]["name"], drawn["fields"][-1]["value"]) == ("password", "hidden")


def test_a_telegram_that_is_cut_off_can_be_drawn():
    for digits in range(2, len(WRITE), 2):
        drawn = trace(WRITE[:digits], 1, SPEED)
        assert len(drawn["edges"]) == 2 + 4 * digits
        assert all(each["first"] + each["count"] <= 2 + 4 * digits for each in drawn["fields"])


def test_a_page_that_falls_behind_gets_the_newest_rows_and_a_count_of_the_rest():
    kept, cursor = log.Log(Names(None), {}), log.Cursor()
    assert kept.since(cursor) is None
    for number in range(1000):
        kept.add(ON, number)
    news = kept.since(cursor)
    assert [row["at"] for row in news["rows"]] == list(range(1000 - log.KEPT, 1000))
    assert news["skipped"] == 1000 - log.KEPT
    assert kept.since(cursor) is None


def test_routine_reads_push_nothing_else_out_of_the_log():
    kept = log.Log(Names(None), {})
    for telegram in [ON] + [READ] * 1000:
        kept.add(telegram, 0)
    rows = kept.since(log.Cursor())["rows"]
    assert [row["text"] for row in rows if not row["routine"]] == ["LAMPCTRL on"]


def test_the_mqtt_bridges_questions_are_routine_and_their_answers_show_on_the_card(described):
    file = described('[nodes.contact]\nobject = "boolean"\nid = "Q0001"')
    roster = Roster(file.entries)
    roster.add_described({Address(bytes.fromhex("03200CCB")): file.entries[0]})
    kept = log.Log(Names(file), roster.nodes)
    # A read of the outputs under its id, a poll under its serial number, and the answer.
    for text in ("FFF9000F", "03200CCB", "03200CCB800C80"):
        telegram = telegrams.describe(0, 0, bytes.fromhex(text))
        roster.hear(telegram, 0)
        kept.add(telegram, 0)
    assert [row["routine"] for row in kept.since(log.Cursor())["rows"]] == [True] * 3
    assert roster.nodes["serial:03200CCB"].inputs == 0b1000


def test_a_can_frame_is_nothing_to_the_nodes_with_its_identifier(described):
    file = described('[nodes.relay]\nobject = "boolean"\nid = "Q1409"\nsubscribe = "Q1409"')
    roster = Roster(file.entries)
    roster.add_described({Address(bytes.fromhex("03200CCB")): file.entries[0]})
    kept = log.Log(Names(file), roster.nodes)
    frame = telegrams.describe(0, 0, bytes.fromhex("2C0F112233003CAFC3"))
    roster.hear(frame, 0)
    kept.add(frame, 0)
    [node], [row] = roster.nodes.values(), kept.since(log.Cursor())["rows"]
    assert (node.inputs, roster.stale) == (None, {})
    assert (row["name"], row["text"]) == (None, "CAN 181 [3] 11 22 33")


def test_a_fast_sensors_readings_are_thinned_and_bounded():
    node = KnownNode(Address(bytes.fromhex("03200CCB")))
    hundred = telegrams.describe(0, 0, bytes.fromhex("0FEA30946400007036"))
    for eighths in range(8000):
        node.take_published(hundred, eighths / 8)
    assert list(node.readings) == [(halves / 2, 100) for halves in range(1400, 2000)]


class Idle(Connection):
    speed = SPEED
    now = staticmethod(lambda: 0)
    send = set_speed = close = _read = None

    def pause(self, seconds):
        pass


def test_while_the_event_loop_is_held_up_the_oldest_telegrams_are_counted_and_dropped(until):
    async def scenario():
        heard = []
        made = line.Line(lambda: nullcontext(Idle()), lambda *_: heard.append(1), lambda: None)
        with made.bus:
            made.bus.submit(lambda bus: [bus.on_heard(ON) for _ in range(10_000)]).result(60)
        await until(lambda: heard)
        return len(heard), made.lost

    assert asyncio.run(scenario()) == (line.MOST_WAITING, 10_000 - line.MOST_WAITING)
