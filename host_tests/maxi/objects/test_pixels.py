"""RGB lamps, and strips of pixels."""

import math

import pytest

from host_tests.reference import TEMPORARY_OFF, eye_curve, message, quick, write
from maxi_tools.files import devices
from maxi_tools.sim import MaxiError

LAMP = quick(1)
BACK = message("7DFF", "3")


def sent(*levels):
    """A pixel has 8 bits, rounded up from the eye curve."""
    return tuple(
        pytest.approx(min(255, math.ceil(256 * eye_curve(n))), abs=1) if n else 0 for n in levels
    )


@pytest.fixture
def tell(bus, send):
    def tell(*telegrams):
        send(*telegrams)
        bus.run(0.5)

    return tell


def strip(bus, **keys):
    return bus.add(**{"object": "lamp", "id": "Q0001", "strip": "ws2812", "pixels": 3} | keys)


def test_rgb_lamps_take_three_bytes_each_of_a_common_telegram(bus, tell):
    lamps = [
        bus.add(object="lamp", subscribe="Q0001", colours="rgb", dimming="linear", delay=delay)
        for delay in (0, 3)
    ]
    tell(message(LAMP, "800040" + "FF2000" + "0"))
    assert [[256 * lamp.output(n) for n in range(4)] for lamp in lamps] == [
        [0x80, 0, 0x40, 0],
        [256, 0x20, 0, 0],
    ]


def test_an_rgb_lamp_mixes_its_white(bus, tell):
    lamp = bus.add(object="lamp", id="Q0001", colours="rgb", group=1, group_type="light")
    tell(message(LAMP, "F"))
    assert [lamp.output(n) for n in range(4)] == [1, 1, 1, 0]
    tell(message(LAMP, "FF000000" + "0"), message("7D01", "0040" + "0"))
    assert lamp.colour[:3] == (0xFF, 0x40, 0x40)


def test_a_strip_is_one_lamp_that_fades_and_whose_lowest_level_gives_light(bus, send, tell):
    lamp = strip(bus)
    send(message(LAMP, "F"))
    bus.run(0.05)
    assert 0 < lamp.pixels[0][0] < 255
    tell()
    assert lamp.pixels == [(255, 255, 255)] * 3
    tell(message(LAMP, "C86401" + "000000" + "0"))  # without each_pixel, the rest is for others
    assert lamp.pixels == [sent(200, 100, 1)] * 3
    assert lamp.pixels[0][2] == 1
    tell(message(LAMP, "0"))
    assert lamp.pixels == [(0, 0, 0)] * 3


@pytest.mark.parametrize(
    ("keys", "wire"),
    [
        ({}, "201030"),
        ({"strip": "sk6812"}, "20103040"),
        ({"strip": "sk6812", "colours": "rgb"}, "201030"),
        ({"colour_order": "BRG"}, "301020"),
    ],
)
def test_the_bytes_go_out_in_the_chips_order(bus, tell, keys, wire):
    lamp = strip(bus, dimming="linear", **keys)
    tell(message(LAMP, "10203040" + "0"))
    assert lamp._pins.pixel_bytes.hex() == wire * 3


def test_each_pixel_takes_its_share_of_a_common_telegram(bus, tell, read):
    lamp = strip(bus, each_pixel=True, dimming="linear", delay=1, group=1)
    tell(message(LAMP, "EE" + "010203" + "400506" + "070809" + "EEEE" + "0"))
    assert lamp.pixels == [(1, 2, 3), (0x40, 5, 6), (7, 8, 9)]
    assert read(LAMP, 2) == "400809000"
    tell(message("7D01", "111213" + "141516" + "EEEE" + "0"))  # the last pixel's is cut off
    assert lamp.pixels == [(0x11, 0x12, 0x13), (0x14, 0x15, 0x16), (7, 8, 9)]


def test_all_off_covers_the_pixels_and_any_other_command_joins_them(bus, tell):
    lamp = strip(bus, each_pixel=True, pixels=2, strip="sk6812")
    colours, shown = (
        message(LAMP, "FF000000" + "0000C8FF" + "0"),
        [sent(255, 0, 0, 0), sent(0, 0, 200, 255)],
    )
    tell(
        colours,
        write(LAMP, 8, f"{devices.from_keys({'object': 'lamp', 'group': 9}, '').words[8]:09X}"),
    )
    assert lamp.pixels == shown
    tell(TEMPORARY_OFF)
    assert lamp.pixels == [(0, 0, 0, 0)] * 2
    tell(BACK)
    assert lamp.pixels == shown
    for joining, colour in (("00FF0000" + "0", (0, 255, 0, 0)), ("F", (255,) * 4), ("0", (0,) * 4)):
        tell(colours, message(LAMP, joining))
        assert lamp.pixels == [colour] * 2


def test_a_timeout_darkens_the_pixels(bus, tell):
    lamp = strip(bus, each_pixel=True, timeout=1)
    tell(message(LAMP, "FF" * 10 + "0"))
    assert lamp.pixels == [(255,) * 3] * 3
    bus.run(1)
    assert lamp.pixels == [(0,) * 3] * 3


def test_the_longest_telegram_reaches_the_last_pixel(bus, tell):
    lamp = strip(bus, each_pixel=True, pixels=342, dimming="linear")
    tell(message(LAMP, "00" * 1023 + "010203" + "0000" + "0"))
    assert lamp.pixels[-2:] == [(0, 0, 0), (1, 2, 3)]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"pixels": 401}, "from 1 to 400"),
        ({"pixels": 343, "each_pixel": True}, "reaches 342"),
        ({"colours": "rgbw"}, 'use colours = "rgb"'),
        ({"colour_order": "rgg"}, "the letters"),
        ({"pins": {"output_3": 8}}, "needs output_0"),
        ({"pwm": 500}, "does nothing"),
        ({"dimming": "none"}, "cannot have"),
    ],
)
def test_a_strip_that_cannot_work_is_refused(bus, keys, complaint):
    with pytest.raises(MaxiError, match=complaint):
        strip(bus, **keys)


def test_strips_share_the_state_machine_with_one_another_and_nothing_else(bus, tell):
    def section(gpio):
        return {"object": "lamp", "strip": "ws2812", "pixels": 1, "pins": {"output_0": gpio}}

    node = bus.add(objects={"a": section(0), "b": section(1)})
    tell(message("7DFF", "F"))
    assert node["a"].pixels == node["b"].pixels == [(255, 255, 255)]
    modem = {"object": "modem", "pins": {"input_0": 2, "output_0": 3}}
    with pytest.raises(MaxiError, match="state machine"):
        bus.add(objects={"a": section(0), "b": section(1), "c": modem})
