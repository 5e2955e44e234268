"""Two strips of pixels on one emulated Pico, judged by the pulses on their data wires."""

import pytest

from host_tests.chips import boot, heard, read, record_gpios
from host_tests.reference import message, quick, write
from maxi_tools.files import devices
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

STRIP = {"object": "lamp", "dimming": "linear", "smoothing": "0.54 ms"}
OBJECTS = {
    "rgb": STRIP
    | {"id": "Q0001", "strip": "ws2812", "pixels": 4, "each_pixel": True, "pins": {"output_0": 3}},
    "rgbw": STRIP
    | {"subscribe": "Q0001", "strip": "sk6812", "pixels": 2, "pins": {"output_0": 26}},
}

# Where the WS2812B's and the SK6812's data sheets agree, in nanoseconds.
ZERO_HIGH, ONE_HIGH, BIT, LATCH = (250, 380), (650, 750), 1250, 280_000


def frames(stretches):
    """In hex. Each must end with the rest that makes the pixels show it."""
    found, bits = [], ""
    for (_, high_ns), (_, low_ns) in zip(stretches[1::2], stretches[2::2], strict=True):
        assert ZERO_HIGH[0] <= high_ns <= ZERO_HIGH[1] or ONE_HIGH[0] <= high_ns <= ONE_HIGH[1]
        bits += str(int(high_ns > ZERO_HIGH[1]))
        if low_ns > LATCH:
            found.append(f"{int(bits, 2):0{len(bits) // 4}X}")
            bits = ""
        else:
            assert high_ns + low_ns == pytest.approx(BIT, abs=1)
    assert (stretches[0][0], bits) == (0, "")
    return found


def test_two_strips_take_turns_with_the_chips_timing_and_go_dark_when_given_up(stock_uf2):
    bus = Bus("1M")
    chip = boot(bus._cable, stock_uf2, {"speed": "1M", "objects": OBJECTS})
    heard(bus, "FF", within_s=3)  # the second has no id, and logs on
    bus.run(0.02)

    bus.send(message(quick(1), "10203040" + "A5C3" + "FF0001" + "808182" + "0"))
    rgb, rgbw = map(frames, record_gpios(bus._cable, chip, (3, 26), 0.02))
    assert rgb == ["201030" + "A540C3" + "00FF01" + "818082"]
    assert rgbw[-1] == "20103040" * 2

    bus.send(write(quick(1), 12, f"{devices.from_keys({'object': 'boolean'}, '').words[12]:09X}"))
    assert frames(*record_gpios(bus._cable, chip, [3], 0.1)) == ["00" * 12]
    assert read(bus, quick(1), 3) == "000000000"
    bus.send(message("7DFF", "F"))
    assert frames(*record_gpios(bus._cable, chip, [26], 0.02))[-1] == "FF" * 8
