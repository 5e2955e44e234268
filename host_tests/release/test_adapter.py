"""Each side of docs/adapter.md still gets on with the other side as it was released."""

import os
import re
import select
import threading
import tty

import pytest

from host_tests.reference import message, quick
from host_tests.release import internals
from host_tests.release.records import assert_as_released, recorded
from maxi_tools.sim import Bus

ON = message(quick(1), "F")


def without_times(text):
    return re.sub(r":T\w{8}", ":T", text)


def converse():
    """For each step, the host's lines and the node's."""
    bus = Bus("250k")
    node = bus.add(object="modem", host="usb", id="Q3999", serial="00400002")
    bus.add(object="boolean", id="Q0002")
    dialogue = {}

    def say(step, text):
        dialogue[step] = {"host": text, "node": internals.exchange_over_usb(bus, node, text)}
        return dialogue[step]["node"]

    bus.send(ON)
    say("not greeted", "")
    say("hello", ":H\n")
    say("send", f":T{ON}\n")
    say("poll", f":T{quick(2)}\n")
    say("refused", f":T000F:T{ON[:-2]}\n")
    say("hello again", ":H\n")
    for _ in range(500):
        bus.send(ON)
    bus.run(0.3)
    say("window", "")
    say("acknowledge", ":A0020\n")
    rest = ""
    while more := internals.exchange_over_usb(bus, node, ":A0100\n"):
        rest += more
    dialogue["lost"] = {"host": ":A0100\n", "node": re.search(r":L\w{8}\n", rest)[0]}
    bus.speed = "1M"
    say("speed", ":S04\n")
    bus.shorted = True
    say("given up", f":T{ON}\n")
    return dialogue


def test_the_node_answers_a_released_host_alike():
    now = converse()
    for step, then in recorded("dialogue").items():
        assert now[step]["host"] == then["host"]
        # An acknowledgement cuts lines anywhere, and with them their times.
        if step in ("window", "acknowledge"):
            assert len(now[step]["node"]) == len(then["node"]), step
        else:
            assert without_times(now[step]["node"]) == without_times(then["node"]), step


@pytest.fixture
def adapter():
    """Plays the released node on a pty. A step waits for its host's line, unless it is unasked."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    dialogue, ended, threads = recorded("dialogue"), threading.Event(), []

    def play(steps, unasked):
        text = b""
        while not ended.is_set():
            if select.select([ours], [], [], 0.01)[0]:
                text += os.read(ours, 4096)
                adapter.heard = text.decode()
            if steps and dialogue[steps[0]]["host"].encode() in text:
                os.write(ours, dialogue[steps.pop(0)]["node"].encode())
            elif unasked and b":A" in text:
                os.write(ours, dialogue[unasked.pop(0)]["node"].encode())

    def adapter(*steps, unasked=()):
        threads.append(threading.Thread(target=play, args=(list(steps), list(unasked))))
        threads[0].start()
        return f"--bus=usb:{os.ttyname(theirs)}"

    yield adapter
    ended.set()
    for thread in threads:
        thread.join()
    os.close(ours)
    os.close(theirs)


def test_the_pc_greets_acknowledges_sets_the_speed_and_sends(maxi, adapter):
    maxi("send", "Q0001", "on", "--speed", "1M", adapter("hello", "speed", "send"))
    assert adapter.heard.startswith(f":H\n:A{len(':H010600400002') + 1:04X}\n:S04\n")


def test_the_pc_knows_a_telegram_that_was_given_up(maxi, adapter):
    assert "shorted" in maxi("send", "Q0001", "on", adapter("hello", "given up"), status=3)


def test_the_pc_reads_telegrams_their_times_and_losses(maxi, rows, adapter):
    port = adapter("hello", unasked=("lost", "send", "poll"))
    first, second = rows("monitor", "--seconds", 1, port)
    lost = int(recorded("dialogue")["lost"]["node"][2:], 16)
    assert str(lost) in maxi.output.err
    gap_us = round(1e6 * (second.pop("time") - first.pop("time")))
    assert_as_released("heard", {"telegrams": [first, second], "gap_us": gap_us})
