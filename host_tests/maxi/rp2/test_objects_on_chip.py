"""Tier 4: the objects, measured at the pins. A boot is slow, so a node is set up as several."""

import pytest

from host_tests.chips import boot, commission, heard, mean, read, record
from host_tests.reference import TIME, eye_curve, message, quick
from host_tests.rig import BOARD
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

NODE = quick(1)
KEYS = {"id": "Q0001", "speed": "1M"}
RAW = 0x00E
SLOT_NS = 1250
COLOURS = (0, 1, 2, 3, 7, 8)


def tell(bus, text):
    """Send a message, and wait until the node has acted on it and its filter has settled."""
    bus.send(text)
    read(bus, NODE, 3)
    bus.run(0.02)


def pulse_widths(stretches):
    return {round(ns) for level, ns in stretches[1:-1] if level}


def test_a_node_as_a_thermometer_then_a_colour_lamp_then_a_keypad(stock_uf2):
    bus = Bus("1M")
    sensor = {"object": "adda", "source": "temperature", "heartbeat": 0}
    chip = boot(bus._cable, stock_uf2, KEYS | sensor | {"pull_up": [7], "invert_inputs": [7]})
    chip.set_input(BOARD.inputs[7], 1)
    # RP2040 datasheet, §4.9.5: 0.706 V at 27 °C, and 1.721 mV less for each degree.
    chip.mcu.adc.channel_values[4] = round((0.706 - 0.001721 * (60 - 27)) / 3.3 * 4096)
    assert heard(bus, NODE, within_s=3).value == pytest.approx(60, abs=0.25)

    lamp = {"object": "lamp", "colours": "rgbw", "outputs_4_to_6": "spi", "spi_mode": 0}
    commission(bus, NODE, KEYS | lamp, (5, 9, 10, 11, 12))
    check_pcm(bus, chip)
    check_spi(bus, chip)
    commission(bus, NODE, KEYS | {"object": "keypad"}, (12, 11))
    check_keypad(bus, chip)


def check_pcm(bus, chip):
    # Over one whole period of 14 bits, and with the CPU stopped as by a flash erase.
    tell(bus, message(NODE, "7F3F28C8" + "1"))
    chip.stall(True)
    colours = record(bus._cable, chip, COLOURS, 2**14 * SLOT_NS / 1e9)
    chip.stall(False)
    levels = (127, 63, 40, 200, 63, 40)
    assert list(map(mean, colours)) == pytest.approx(list(map(eye_curve, levels)), rel=0.01)
    white = colours.pop(3)
    assert [pulse_widths(each) for each in colours] == [{SLOT_NS}] * 5
    assert {round(ns) for level, ns in white[1:-1] if not level} == {SLOT_NS}

    tell(bus, message(NODE, "FF00FF00" + "1"))
    steady = record(bus._cable, chip, range(4), 0.021)
    assert [[level for level, _ in each] for each in steady] == [[1], [0], [1], [0]]


def check_spi(bus, chip):
    bits = []
    chip.watchers[BOARD.outputs[4]] = lambda _, clock: bits.extend(
        [str(chip.output(6))] if clock and not chip.output(5) else []
    )
    tell(bus, message(NODE, "12345678F"))
    assert ("".join(bits), chip.output(5)) == (f"{0x12345678F:036b}", 1)


def check_keypad(bus, chip):
    # The key in row 2 and column 1 joins output 3 to input 2.
    chip.watchers[BOARD.outputs[3]] = lambda _, level: chip.set_input(BOARD.inputs[2], level)
    chip.set_input(BOARD.inputs[2], chip.output(3))
    assert heard(bus, NODE, within_s=0.05).hex == message(NODE, "9", TIME)
    chip.run_until(lambda: chip.output(7), within_s=0.02)
    bus.run(0.001)
    tone, opposite = record(bus._cable, chip, (7, 8), 0.0096)
    assert mean(tone) == pytest.approx(0.5, abs=0.02)
    assert [1 - level for level, _ in tone] == [level for level, _ in opposite]
    assert len(tone) > 20

    # The inverted input: a tamper contact that pulls it low.
    chip.set_input(BOARD.inputs[7], 0)
    assert heard(bus, "FFF9", within_s=0.05).data == "000000001"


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


def test_the_converter_reads_a_modelled_integrator_and_the_analog_output_has_its_level(stock_uf2):
    bus = Bus("1M")
    keys = KEYS | {"object": "adda", "subscribe": "Q0002"}
    keys |= {"source": "sigma-delta", "scale": 100, "offset": -20, "exponent": 13}
    chip = boot(bus._cable, stock_uf2, keys | {"heartbeat": 0, "output": "analog-16"})
    chip.run_until(lambda: chip.levels[BOARD.status_led], within_s=3)
    Integrator(bus, chip, share=0.415)
    bus.telegrams.clear()
    readings = [heard(bus, NODE, within_s=0.2).value for _ in range(4)]
    assert readings[2:] == pytest.approx([21.5] * 2, abs=2 / 64)  # two counts
    assert chip.output(4) != chip.output(5)

    tell(bus, message(quick(2), "A5C3" + "0", RAW))
    level, inverse = record(bus._cable, chip, (6, 7), 2**16 * SLOT_NS / 1e9)
    assert 65536 * mean(level) == pytest.approx(0xA5C3, abs=0.1)
    assert mean(inverse) == pytest.approx(1 - mean(level), abs=1e-6)
