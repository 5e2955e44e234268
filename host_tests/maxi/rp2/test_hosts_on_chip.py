"""Tier 4: telegrams both ways through the MODEM's pins, the SPI object and USB."""

import bisect

import pytest

from host_tests.chips import boot, commission, heard
from host_tests.reference import TIME, message, quick, speed_word, write_network
from host_tests.rig import BOARD
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

ON = message(quick(1), "F")
LONGEST = message(quick(2), bytes(range(256)).hex().upper() * 4 + "01020304" + "0")
RAW = 0x00E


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


def test_a_blank_node_is_a_modem_and_is_then_made_an_spi_master(stock_uf2):
    bus = Bus("1M")
    chip = boot(bus._cable, stock_uf2, {"object": "blank", "speed": "1M", "serial": "03214CCB3"})
    heard(bus, "FFFE", within_s=3)
    bus.run(0.01)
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


def test_the_usb_adapter_passes_both_ways_and_runs_a_script_while_its_host_sleeps(
    stock_uf2, tmp_path
):
    (tmp_path / "echo.py").write_text(
        'def setup(node): node.subscribe("given", lambda n: node.publish("taken", n + 1))'
    )
    keys = {"object": "modem", "host": "usb", "speed": "1M", "script": tmp_path / "echo.py"}
    keys["values"] = {"given": "Q0003 SFIX:7", "taken": "Q0004 TIME"}
    bus = Bus("1M")
    chip = boot(bus._cable, stock_uf2, keys, usb=True)
    heard(bus, "FFFE", within_s=5)
    chip.type(f":H\n:T{ON}\n".encode())
    assert heard(bus, quick(1)).hex == ON
    bus.send(message(quick(2), "8", TIME))
    chip.run_until(lambda: message(quick(2), "8", TIME).encode() + b"\n" in chip.console, 0.1)
    assert chip.console.startswith(b":H0104")
    chip.run_until(lambda: b":D01\n" in chip.console, within_s=0.1)

    for _ in range(20):
        bus.send(ON)
    bus.publish("Q0003", "SFIX:7", 5)
    assert heard(bus, quick(4), within_s=0.3).hex == message(quick(4), "6", TIME)
    bus.run(0.02)
    assert len(chip.console) == 256
    chip.type(b":A0100\n")
    chip.run_until(lambda: len(chip.console) == 512, within_s=0.1)
