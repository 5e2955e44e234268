"""Tier 2: a DMX512 waveform through the real PIO program and driver, into a simulated node."""

import pytest

from host_tests.dmx512 import BREAK, GATEWAY, common, frame, play, slot, slots
from host_tests.rig import BOARD
from maxi_emulator.engine import import_driver
from maxi_emulator.pads import Pads
from maxi_emulator.shims import Hardware
from maxi_tools.sim import Bus
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.pins import SimPins

EDGY = [0x00, 0xFF, 0x80, 0x7F, 0x01, 0xFE, 0x55, 0xAA]
OLD = [9, 9, 9, 9]


class Gateway:
    def __init__(self, monkeypatch):
        self._bus = Bus("1M")
        apart = Cable()
        apart.scheduler = self._bus._cable.scheduler
        self._pads = Pads(apart, BOARD, 0, 0)
        driver = import_driver("dmx", Hardware(self._pads).modules())
        driver.Pin(BOARD.inputs[0], driver.Pin.IN)
        play(self._bus, self._pads, [(1, 10)])
        monkeypatch.setattr(SimPins, "dmx", lambda _, words: driver.Dmx(BOARD.inputs[0], words))
        self.node = self._bus.add(**GATEWAY)

    def makes_of(self, stretches, clock_error=0):
        """The telegrams that follow this waveform and a pause."""
        self._bus.telegrams.clear()
        play(self._bus, self._pads, [*stretches, (1, 100)], clock_error)
        self.node._processor.wake()
        self._bus.run(0.02)
        return [each.hex for each in self._bus.telegrams]


@pytest.fixture
def gateway(monkeypatch):
    return Gateway(monkeypatch)


@pytest.mark.parametrize("clock_error", [-0.035, -0.02, 0, 0.02, 0.035])
def test_the_tightest_frames_are_read_at_any_phase_with_a_clock_error(gateway, clock_error):
    for eighth in range(8):
        levels = [*EDGY, eighth, 0]
        waveform = [(1, 4 + eighth / 16), *frame([1, 2]), *frame(levels), *BREAK]
        assert gateway.makes_of(waveform, clock_error) == [common(levels)]
    assert gateway.node.counters["host_refused"] == 0


def test_every_level_is_read(gateway):
    assert gateway.makes_of(frame(range(256))) == [common(range(256))]


def test_long_breaks_and_marks_are_waited_out(gateway):
    waveform = [(0, 10_000), (1, 3000), *slot(0), (1, 777), *slot(1), (1, 13), *slot(2)]
    assert gateway.makes_of(waveform) == [common([1, 2])]


@pytest.mark.parametrize("start_code", [0x01, 0x17, 0x80, 0xCC, 0xFF])
def test_other_start_codes_are_ignored(gateway, start_code):
    assert gateway.makes_of(frame(OLD) + frame([0, 1, 2, 3], start_code)) == [common(OLD)]


@pytest.mark.parametrize(
    "fault",
    [
        pytest.param(slot(3, (0, 1)), id="no stop bit"),
        pytest.param(slot(0, (0, 1)), id="a zero that a UART takes for a break"),
        pytest.param([(0, 76), (1, 8)], id="too short for a break"),
        pytest.param([(0, 60), (1, 8)] * 2, id="two halves of a break"),
        pytest.param([(1, 10), (0, 1), (1, 50)], id="a spike"),
    ],
)
def test_a_framing_error_drops_the_rest_of_the_frame(gateway, fault):
    gateway.makes_of(frame(OLD))
    assert gateway.makes_of(frame([1, 2]) + fault + slots([0, 7, 7])) == [common([1, 2, 9, 9])]
    assert gateway.node.counters["host_refused"] == 1
    assert gateway.makes_of(frame([5, 6, 7, 8])) == [common([5, 6, 7, 8])]


def test_a_break_may_cut_a_slot_short(gateway):
    waveform = frame([1, 2]) + slot(0xFF)[:4] + frame([3]) + BREAK
    assert gateway.makes_of(waveform) == [common([3, 2])]


def test_slots_before_the_first_break_are_ignored(gateway):
    assert gateway.makes_of(slots([0, 1, 2])) == []
