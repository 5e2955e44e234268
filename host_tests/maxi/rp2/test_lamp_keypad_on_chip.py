"""Tier 4: the objects, measured at the pins. A boot is slow, so a node is set up as several."""

import pytest

from host_tests.chips import boot, commission, heard, mean, read, record
from host_tests.reference import TIME, eye_curve, message, quick
from host_tests.rig import BOARD
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

NODE = quick(1)
KEYS = {"id": "Q0001", "speed": "1M"}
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
