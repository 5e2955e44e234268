"""Tier 4: MODEM, SPI and ADDA, both ways at their pins. A boot is slow, so one node is each."""

import bisect

import pytest

from host_tests.chips import boot, commission, heard, mean, record
from host_tests.reference import message, quick, speed_word, write_network
from host_tests.rig import BOARD
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

ON = message(quick(1), "F")
LONGEST = message(quick(2), bytes(range(256)).hex().upper() * 4 + "01020304" + "0")
RAW = 0x00E
SLOT_NS = 1250

# As on a Pico W. The ring and the longest telegram must each still find 16 KB in one piece.
SMALL_HEAP = {"boot.py": b"radio = bytearray(40 * 1024)"}


class Uart:
    """A host's UART on input 0 and output 0, which obeys CTS."""

    def __init__(self, bus, chip, baud):
        self.bit_ns, self.inverted = 1e9 / baud, 0
        self._bus, self._chip, self._changes = bus, chip, []
        chip.watchers[BOARD.outputs[0]] = lambda *change: self._changes.append(change)

    def send(self, text, clock_error=0):
        frames = [[0, *(byte >> bit & 1 for bit in range(8)), 1] for byte in bytes.fromhex(text)]
        for levels in [[1], *frames, [0] * 11 + [1]]:
            self._chip.run_until(lambda: self._chip.output(1), within_s=0.2)
            for level in levels:
                self._chip.set_input(BOARD.inputs[0], level ^ self.inverted)
                self._bus.run(self.bit_ns / 1e9 / (1 + clock_error))

    def take(self):
        """The bytes in hex, with a slash for each break."""
        changes, self._changes = self._changes, []
        times, text, free_ns = [time_ns for time_ns, _ in changes], "", 0
        for start_ns, level in changes:
            if level == self.inverted and start_ns > free_ns:
                middles = [start_ns + (bit + 1.5) * self.bit_ns for bit in range(9)]
                bits = [changes[bisect.bisect(times, at) - 1][1] ^ self.inverted for at in middles]
                byte = sum(bit << place for place, bit in enumerate(bits[:8]))
                text += f"{byte:02X}" if bits[8] else "?" if byte else "/"
                free_ns = middles[-1]
        return text


def test_a_blank_node_is_a_modem_and_is_then_made_an_spi_master_and_a_converter(stock_uf2):
    bus = Bus("1M")
    keys = {"object": "blank", "speed": "1M", "serial": "03214CCB3"}
    chip = boot(bus._cable, stock_uf2, keys, SMALL_HEAP)
    heard(bus, "FFFE", within_s=3)
    bus.run(0.05)
    uart = Uart(bus, chip, 1_000_000)
    for clock_error in (0.025, -0.025):
        uart.send(ON, clock_error)
        assert heard(bus, quick(1)).hex == ON
    uart.send(LONGEST)
    assert heard(bus, quick(2)).hex == LONGEST
    bus.run(0.03)
    assert uart.take() == f"{ON}/{ON}/{LONGEST}/"

    # §1.11: the telegram that changes the speed still comes at the old one.
    change = write_network(2, speed_word("76.8k"))
    uart.send(change)
    heard(bus, "0002")
    bus.speed = "76.8k"
    bus.run(0.1)
    assert (uart.take(), bus.telegrams) == (f"{change}/", [])
    for number in (1, 2):
        chip.set_input(BOARD.inputs[number], 1)
    chip.set_input(BOARD.inputs[0], 0)
    bus.run(0.01)
    uart = Uart(bus, chip, 76_800)
    uart.inverted = 1
    uart.send(ON)
    heard(bus, quick(1))
    bus.run(0.01)
    assert uart.take() == f"{ON}/"

    for mode in range(4):
        keys = {"object": "spi", "id": "Q0001", "subscribe": "Q0002", "spi_mode": mode}
        keys |= {"publishes": "URAW", "data_type": "URAW", "spi_bits": 20, "published_bits": 20}
        commission(bus, "03200CCB", keys, [11] if mode else [4, 5, 6, 7, 11, 12])
        check_spi(bus, chip, mode)
    check_converter_and_analog_output(bus, chip)


def check_spi(bus, chip, mode):
    polarity, phase = divmod(mode, 2)
    taken, given = [], []

    def shift():
        chip.set_input(BOARD.inputs[0], int(given.pop(0)) if given else 0)

    def on_select(_, high):
        if not high:
            taken.append("")
            given[:] = f"{0xA5C3E:020b}"
            if not phase:
                shift()

    def on_clock(_, level):
        if level ^ polarity ^ phase:
            taken[-1] += str(chip.output(0))
        else:
            shift()

    assert (chip.output(4), chip.output(5)) == (polarity, 1)
    chip.watchers |= {BOARD.outputs[5]: on_select, BOARD.outputs[4]: on_clock}
    bus.send(message(quick(2), "96E1B", RAW))
    bus.run(0.015)
    for level in (1, 0):
        chip.set_input(BOARD.inputs[4], level)
        bus.run(1e-6)
    assert heard(bus, quick(1)).hex == message(quick(1), "A5C3E", RAW)
    assert taken == [f"{0x96E1B:020b}"] * 2
    del chip.watchers[BOARD.outputs[5]], chip.watchers[BOARD.outputs[4]]


class Integrator:
    """The converter's analog half: it sums the input less the feedback, before a comparator."""

    def __init__(self, bus, chip, share):
        self._share, self._chip, self._scheduler = share, chip, bus._cable.scheduler
        self._charge, self._at_ns, self._feedback, self._changes = 0, self._scheduler.now, 0, 0
        chip.watchers[BOARD.outputs[4]] = self._on_feedback
        chip.set_input(BOARD.inputs[0], 1)

    def _on_feedback(self, time_ns, level):
        self._charge += (self._share - self._feedback) * (time_ns - self._at_ns)
        self._charge = min(max(self._charge, -10_000), 10_000)  # its supply rails
        self._at_ns, self._feedback = time_ns, level
        self._changes += 1
        crossing_ns = time_ns + max(0, -self._charge / (self._share - level))
        self._scheduler.at(crossing_ns, self._cross, self._changes, 1 - level)

    def _cross(self, changes, comparator):
        if changes == self._changes:
            self._chip.set_input(BOARD.inputs[0], comparator)


def check_converter_and_analog_output(bus, chip):
    keys = {"object": "adda", "id": "Q0001", "subscribe": "Q0002", "output": "analog-16"}
    keys |= {"source": "sigma-delta", "scale": 100, "offset": -20, "exponent": 13, "heartbeat": 0}
    commission(bus, quick(1), keys, (10, 11, 12, 5))
    Integrator(bus, chip, share=0.415)
    bus.telegrams.clear()
    # The first three may be of gates that began before the integrator did.
    readings = [heard(bus, quick(1), within_s=0.2).value for _ in range(5)]
    assert readings[3:] == pytest.approx([21.5] * 2, abs=2 / 64)  # two counts
    assert chip.output(4) != chip.output(5)

    bus.send(message(quick(2), "A5C3" + "0", RAW))
    bus.run(0.04)
    level, inverse = record(bus._cable, chip, (6, 7), 2**16 * SLOT_NS / 1e9)
    assert 65536 * mean(level) == pytest.approx(0xA5C3, abs=0.1)
    assert mean(inverse) == pytest.approx(1 - mean(level), abs=1e-6)
