"""Tier 4: the bit engine under real MicroPython, at the extremes of speed, and its ways out."""

import pytest

from host_tests.chips import TX_ENABLE, boot, run
from host_tests.reference import TIME, line_bits, message, quick
from host_tests.rig import BOARD, FAST, LONGEST_LINE_T, Rig

pytestmark = pytest.mark.chip

CONTACT = {"object": "boolean", "id": "Q0700", "subscribe": "Q0001", "line_hold": True}


def test_at_4m_a_node_arbitrates_retries_and_rides_out_a_stall(stock_uf2):
    rig = Rig("sim", "4M")
    peer = rig.station(LONGEST_LINE_T, FAST)
    chip = boot(rig.cable, stock_uf2, CONTACT | {"speed": "4M"})
    chip.run_until(lambda: chip.levels[BOARD.status_led], within_s=3)
    run(rig.cable, 0.02)
    own, other = message(quick(700), "8", TIME), message(quick(1), "5", TIME)
    assert line_bits(other) < line_bits(own)

    # The peer joins the chip's first start bit, and wins.
    def collide(time_ns, level):
        del chip.watchers[BOARD.line["tx_level"]]
        rig.cable.scheduler.at(time_ns, peer.send, other)

    chip.watchers[BOARD.line["tx_level"]] = collide
    chip.set_input(BOARD.inputs[0], 1)
    run(rig.cable, 0.04)
    peer.step()
    assert peer.heard == [other, own]
    assert [chip.output(number) for number in range(4)] == [0, 1, 0, 1]

    # The CPU stops at its telegram's first pulse, and 100 telegrams arrive meanwhile.
    peer.heard.clear()
    chip.watchers[TX_ENABLE] = lambda *_: chip.stall(True)
    chip.set_input(BOARD.inputs[0], 0)
    run(rig.cable, 0.003)
    del chip.watchers[TX_ENABLE]
    flood = [message(quick(1), "A", TIME)] + [message(quick(2), "0", TIME)] * 99
    for text in flood:
        rig.play_telegram(text, FAST, rest_t=19)
    assert peer.heard == [message(quick(700), "0", TIME), *flood]
    assert not chip.levels[TX_ENABLE]
    chip.stall(False)
    run(rig.cable, 0.005)
    assert [chip.output(number) for number in range(4)] == [1, 0, 1, 0]

    # It is the one with line hold.
    rig.play([])
    run(rig.cable, 0.003)
    assert rig.peer.level == 0


# Each run of the node is broken off while its driver is on: by an exception, then by a soft reset.
BREAK_OFF = f"""
import machine
from maxi.rp2 import startup
from maxi.rp2.waiter import Waiter

wait = Waiter.wait
def breaking_wait(self, clock, news):
    if machine.Pin({TX_ENABLE})():
        way_out()
    return wait(self, clock, news | 2)
Waiter.wait = breaking_wait

way_out = lambda: 1 / 0
try:
    startup.run()
except ZeroDivisionError:
    way_out = machine.soft_reset
    startup.run()
"""


def test_the_driver_is_off_after_an_exception_and_after_a_soft_reset(stock_uf2):
    rig = Rig("sim", "1.2k")
    keys = CONTACT | {"speed": "1.2k", "line_hold": False}
    chip = boot(rig.cable, stock_uf2, keys, {"main.py": BREAK_OFF.encode()})
    changes = []
    chip.watchers[TX_ENABLE] = lambda time_ns, _: changes.append(time_ns / rig.t_ns)
    chip.set_input(BOARD.inputs[0], 1)
    chip.run_until(lambda: len(changes) >= 4, within_s=3)
    run(rig.cable, 0.1)
    first_on, first_off, second_on, second_off = changes
    assert first_off - first_on < 1.8  # a whole pulse would be 2T
    assert second_off - second_on < 1.8
