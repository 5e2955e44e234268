"""What a lamp shows (§6b.5.9, §7e.1-§7e.5)."""

from itertools import pairwise

import pytest

from host_tests.reference import TEMPORARY_OFF, TIME, eye_curve, message, quick, word, write

OFF, NIGHT, ON, UP, DOWN, EMERGENCY, BACK = "02F95D3"
WHITE = 3


def command(data, number=1):
    return message(quick(number), data)


@pytest.fixture
def lamp(bus):
    return bus.add(object="lamp", id="Q0101", subscribe="Q0001", group=3, emergency_level=29)


@pytest.mark.parametrize(
    ("code", "level"),
    list(zip("0264CEA8F", (0, 36, 73, 109, 146, 182, 219, 255, 255), strict=True)),
)
def test_fixed_levels_are_gray_coded(lamp, send, code, level):
    send(command("4"), command(code))
    assert lamp.level == level


def test_the_output_follows_the_eye_curve_within_1_percent_and_is_steady_at_the_ends(
    bus, lamp, send
):
    duties = []
    for level in range(256):
        send(command(f"00{level:02X}1"))
        bus.run(0.0125)
        duties.append(lamp.output(WHITE))
    assert (duties[0], duties[255]) == (0, 1)
    assert duties[16:] == pytest.approx([eye_curve(level) for level in range(16, 256)], rel=0.01)
    assert all(lower < higher for lower, higher in pairwise(duties))


@pytest.mark.parametrize(("dimming", "share"), [("linear", 146 / 256), ("none", 1)])
def test_an_output_can_be_linear_or_boolean(bus, send, dimming, share):
    lamp = bus.add(object="lamp", id="Q0001", dimming=dimming)
    send(command("C"))
    bus.run(0.4)
    assert lamp.output(WHITE) == pytest.approx(share, abs=1e-4)


def test_54_steps_lead_from_minimum_to_maximum_and_further_ones_do_nothing(lamp, send):
    send(command(NIGHT), *[command(UP)] * 53)
    assert lamp.level == 0b11111011
    send(*[command(UP)] * 3)
    assert lamp.level == 255
    send(*[command(DOWN)] * 53)
    assert lamp.level == 40
    send(*[command(DOWN)] * 3)
    assert lamp.level == 36


def test_a_step_never_turns_a_lamp_on(lamp, send):
    send(command(UP), command("B"))
    assert lamp.level == 0


def test_after_a_long_message_the_white_can_be_stepped_to_zero(lamp, send):
    send(command("00240"), *[command("7")] * 12)
    assert lamp.level == 0


def test_temporary_off_and_emergency_light_end_with_back_or_a_level(lamp, send):
    levels = []
    for text in (command("C"), TEMPORARY_OFF, command(BACK), command(EMERGENCY), command("E")):
        send(text)
        levels.append(lamp.level)
    assert levels == [146, 0, 146, 73, 182]


@pytest.mark.parametrize("keys", [{"all_off": False}, {"group_255": False}])
def test_a_lamp_can_ignore_temporary_off(bus, send, keys):
    lamp = bus.add(object="lamp", id="Q0001", **keys)
    send(command(ON), TEMPORARY_OFF)
    assert lamp.level == 255


def test_a_lamp_obeys_its_two_identifiers_and_its_group_only(lamp, send):
    levels = []
    for identifier, code in (
        (quick(101), "2"),
        (quick(1), "6"),
        ("7D03", "4"),
        ("7D02", "8"),
        (quick(2), "8"),
    ):
        send(message(identifier, code))
        levels.append(lamp.level)
    assert levels == [36, 73, 109, 109, 109]


@pytest.mark.parametrize(
    "keys", [{"id": "group:3", "subscribe": "group:3"}, {"id": "group:3", "group": 3}]
)
def test_an_identifier_that_is_given_twice_acts_once(bus, send, keys):
    lamp = bus.add(object="lamp", **keys)
    send(message("7D03", NIGHT), message("7D03", UP))
    assert lamp.level == 40


def test_lamps_take_their_own_bytes_of_a_common_telegram(bus, send):
    keys = {"object": "lamp", "subscribe": "Q0001", "group": 3}
    first = bus.add(**keys, group_delay=4)
    second = bus.add(**keys, delay=2, message_bits=36)
    send(command("0A141E28323C" + "0"))
    assert (first.level, second.level) == (20, 60)
    send(message("7D03", "0A141E28323C" + "0"))
    assert (first.level, second.level) == (60, 40)


def test_another_data_type_or_a_function_leaves_the_light_alone(lamp, send):
    send(message(quick(1), ON, TIME), command("FFFFF"))
    assert (lamp.level, lamp.counters["bad_signature"]) == (0, 1)


def shares(bus, lamp, outputs):
    bus.run(0.45)
    return [lamp.output(number) for number in outputs]


def curve(*levels):
    return pytest.approx([eye_curve(level) for level in levels], rel=0.01)


def test_artificial_amber_and_cyan_are_the_lower_of_their_neighbours(bus, send):
    lamp = bus.add(object="lamp", id="Q0001", colours="rgbw")
    send(command("7F3F28C8" + "0"))  # the example of §7e.1
    assert shares(bus, lamp, (0, 1, 2, 3, 7, 8)) == curve(127, 63, 40, 200, 63, 40)


def test_artificial_amber_is_taken_after_the_filter_so_it_shows_between_red_and_green(bus, send):
    lamp = bus.add(object="lamp", id="Q0001", colours="rgbw", dimming="linear")
    send(command("FF000000" + "1"))
    bus.run(0.1)
    send(command("00FF0000" + "6"))
    bus.run(0.065)
    assert lamp.output(7) == min(lamp.output(0), lamp.output(1)) > 0.45


@pytest.mark.parametrize(("bits", "data"), [(20, "40C0"), (36, "112240C0")])
def test_a_tunable_lamp_takes_cold_and_warm_white(bus, send, bits, data):
    lamp = bus.add(object="lamp", id="Q0001", colours="tunable", message_bits=bits)
    send(command(data + "0"))
    assert shares(bus, lamp, (2, 3)) == curve(0x40, 0xC0)


def test_a_read_of_attribute_2_gives_the_colour(lamp, send, read):
    send(command("40C0" + "0"))
    assert read(quick(101), 2)[:8] == "404040C0"


def test_dim_to_warm_and_the_second_white_follow_the_1_56_curve(bus, lamp, send):
    send(command("C"))
    assert shares(bus, lamp, (4, 5)) == pytest.approx([(146 / 255) ** 1.56] * 2, rel=0.01)


def test_bin_correction_is_linear_and_each_of_six_colours_has_its_own(bus, send):
    sixty_fourths = [33, 40, 48, 56, 60, 64]
    bins = [round(100 * each / 64) for each in sixty_fourths]
    lamp = bus.add(object="lamp", id="Q0001", colours="rgbw", bins=bins)
    send(command("C"))
    corrected = [eye_curve(146) * each / 64 for each in sixty_fourths]
    assert shares(bus, lamp, (0, 1, 2, 3, 7, 8)) == pytest.approx(corrected, rel=0.001)
    send(write(quick(1), 9, word("1" * 15 + "0" + "1" * 19)))
    assert shares(bus, lamp, (0, 1, 2, 3, 7, 8)) == curve(*[146] * 6)


@pytest.mark.parametrize(
    ("keys", "identifier", "data", "colour"),
    [
        ({}, quick(1), "C", (146, 146, 146, 146)),  # white mode
        ({}, "7D03", "C", (146, 146, 146, 146)),
        ({}, "7D03", "9", (1, 2, 3, 0x86)),  # daylight control by steps
        ({}, "7D03", "0A0B0C0D0", (10, 11, 12, 13)),
        ({"group_type": "light"}, "7D03", "C", (1, 2, 3, 146)),
        ({"group_type": "light"}, quick(1), "C", (1, 2, 3, 146)),
        ({"group_type": "light"}, "7D03", "0055C", (1, 2, 3, 0x55)),
        ({"group_type": "light"}, quick(1), "0", (0, 0, 0, 0)),
        ({"colours": "rgba"}, quick(1), "C", (1, 2, 3, 146)),
        ({"colours": "rgba"}, quick(1), "9", (1, 2, 3, 0x80)),
        ({"colours": "rgba"}, quick(1), "0", (0, 0, 0, 0)),
    ],
)
def test_what_a_message_does_to_a_lamp_that_shows_a_colour(
    bus, send, keys, identifier, data, colour
):
    lamp = bus.add(**{"object": "lamp", "id": "Q0001", "group": 3, "colours": "rgbw"} | keys)
    send(command("01020380" + "0"), message(identifier, data))
    assert lamp.colour == colour


def test_the_converter_is_enabled_with_the_light_and_for_1_to_2_minutes_after(bus, lamp, send):
    seen = [lamp.output(6)]
    for code, seconds in ((NIGHT, 0), (OFF, 60), (OFF, 60)):
        send(command(code))
        bus.run(seconds)
        seen.append(lamp.output(6))
    assert seen == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("keys", "sent"), [({"colours": "rgbw"}, "12345678F"), ({"spi_bits": 16}, "1234")]
)
def test_a_function_goes_out_over_spi_and_a_colour_does_not(bus, send, keys, sent):
    lamp = bus.add(object="lamp", id="Q0001", outputs_4_to_6="spi", **keys)
    send(command("FFFFFFFF" + "9"), command("12345678" + "F"))
    assert (lamp.spi, lamp.level) == ([sent], 255)


def test_an_explicit_write_reaches_a_lamp_whatever_its_delay(bus, send):
    lamp = bus.add(object="lamp", id="Q0001", colours="rgbw", delay=40)
    send(write(quick(1), 2, "01020304" + "0"))
    assert lamp.colour == (1, 2, 3, 4)


def test_one_telegram_colours_many_lamps(bus, send):
    keys = {"object": "lamp", "subscribe": "Q0001", "colours": "rgbw"}
    lamps = [bus.add(id=f"Q{100 + n}", delay=4 * n, **keys) for n in range(16)]
    send(command(bytes(range(64)).hex().upper() + "1"))
    assert [level for lamp in lamps for level in lamp.colour] == list(range(64))


@pytest.mark.parametrize("cover", ["1", EMERGENCY])
@pytest.mark.parametrize(
    ("data", "colour"),
    [(BACK, (1, 2, 3, 4)), (ON, (255,) * 4), ("C", (146,) * 4), ("050607080", (5, 6, 7, 8))],
)
def test_back_restores_a_colour_and_any_new_level_ends_a_temporary_state(
    bus, send, cover, data, colour
):
    lamp = bus.add(object="lamp", id="Q0001", colours="rgbw", emergency_level=29)
    send(command("010203040"), message("7DFF", cover))
    assert lamp.colour == (73 if cover == EMERGENCY else 0,) * 4
    send(message("7DFF", data))
    assert lamp.colour == colour


def test_the_on_level_is_three_bits_repeated(bus, send):
    lamp = bus.add(object="lamp", id="Q0001")
    levels = []
    for code in range(8):
        send(write(quick(1), 9, word(f"{'1' * 16} {code:03b} {'1' * 16}")), command(ON))
        levels.append(lamp.level)
    assert levels == [0, 36, 73, 109, 146, 182, 219, 255]


@pytest.mark.parametrize("dimming", ["eye", "linear"])
def test_the_1_56_outputs_are_steady_at_the_ends_too(bus, send, dimming):
    lamp = bus.add(object="lamp", id="Q0001", dimming=dimming)
    for code, share in ((ON, 1), (OFF, 0)):
        send(command(code))
        assert shares(bus, lamp, (3, 4, 5)) == [share] * 3


def test_with_linear_dimming_the_1_56_outputs_are_linear(bus, send):
    lamp = bus.add(object="lamp", id="Q0001", dimming="linear")
    send(command("C"))
    assert shares(bus, lamp, (4, 5)) == [146 / 256] * 2


@pytest.mark.parametrize(
    ("colours", "enabling"), [("tunable", [0, 0, 1, 1]), ("rgbw", [1, 1, 1, 1])]
)
def test_each_colour_that_a_lamp_has_enables_its_converter(bus, send, colours, enabling):
    lamp = bus.add(object="lamp", id="Q0001", colours=colours, message_bits=36)
    seen = []
    for channel in range(4):
        lamp.power_cycle()
        bus.run(0.001)
        send(command(f"{0x80 << 8 * (3 - channel):08X}0"))
        seen.append(lamp.output(6))
    assert seen == enabling


def test_a_lamp_counts_hours_only_while_it_is_lit(bus, lamp, send, read):
    for code, minutes in ((NIGHT, 3), (OFF, 5)):
        send(command(code))
        bus.run(60 * minutes + 1)
    assert read(quick(101), 0) == f"{3 << 4:09X}"


def test_a_lamp_for_lighting_ignores_the_flash_bits(bus, send):
    lamp = bus.add(object="lamp", id="Q0001", dimming="linear")
    send(command("00660"))  # a control lamp would flash on these bits
    for flash_bits in "048C":
        send(message("0000", flash_bits, TIME))
        assert shares(bus, lamp, [WHITE]) == [0x66 / 256]


def test_a_tunable_lamp_ignores_red_and_green_and_reads_them_as_its_blue(bus, send, read):
    bus.add(object="lamp", id="Q0001", colours="tunable", message_bits=36)
    send(command("112240C0" + "0"))
    assert read(quick(1), 2)[:8] == "404040C0"
