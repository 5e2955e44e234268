"""§2.6.1, with a lighting desk as a modem's host. The PIO tier has the waveforms."""

import re
from random import Random

import pytest

from host_tests.chips import commission
from host_tests.dmx512 import GATEWAY, GROUP_1, common
from host_tests.reference import SPEEDS_T_NS, id_word, message, quick, write
from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.files import devices
from maxi_tools.sim import Bus

RGBW = {"object": "lamp", "id": "Q0100", "colours": "rgbw", "group": 1}
FRAME_S = 1 / 44
MANUAL = (sources.DOCS / "dmx.md").read_text(encoding="utf-8")


def line(bus):
    return [each.hex for each in bus.telegrams]


def stream(bus, gateway, frames):
    for levels in frames:
        gateway.send_dmx(levels)
        bus.run(FRAME_S)


def test_of_slots_11_to_20_address_6_and_four_channels_give_16_to_19(bus):
    whole = bus.add(**GATEWAY)
    at_address_6 = bus.add(**RGBW, group_delay=5)
    part = bus.add(**GATEWAY | {"id": "Q0500"}, dmx_address=6, dmx_channels=4)
    for gateway in (whole, part):
        stream(bus, gateway, [range(11, 21)])
    assert at_address_6.colour == (16, 17, 18, 19)
    assert line(bus) == [common(range(11, 21)), common([16, 17, 18, 19], quick(500))]


@pytest.mark.parametrize(("spelling", "header"), [("Q0001", quick(1)), ("HX127AT4", "0FEA3094")])
@pytest.mark.parametrize("count", [1, 3, 511, 512])
def test_a_dummy_byte_makes_the_length_odd(bus, spelling, header, count):
    levels = [1 + each % 255 for each in range(count)]
    bus.add(**GATEWAY | {"id": spelling}).send_dmx(levels)
    bus.run(0.1)
    assert line(bus) == [common(levels, header)]


def test_local_sets_the_local_bit(bus):
    stream(bus, bus.add(**GATEWAY, local=True), [[1, 2]])
    assert [(each.local, each.ok) for each in bus.telegrams] == [(True, True)]


def test_slots_that_a_frame_lacks_keep_their_levels(bus):
    stream(bus, bus.add(**GATEWAY, dmx_address=2), [[1], [1, 2], [3, 4, 5, 6], [7, 8]])
    assert line(bus) == [common([2]), common([4, 5, 6]), common([8, 5, 6])]


def test_unchanged_levels_go_once_a_second(bus):
    stream(bus, bus.add(**GATEWAY), [[0, 0]] * 100)
    assert line(bus) == [common([0, 0])] * 3


def test_on_a_slow_bus_the_newest_frame_wins_and_no_delay_builds_up():
    bus = Bus("9.6k")
    gateway = bus.add(**GATEWAY, dmx_channels=64)
    stream(bus, gateway, [[number] * 64 for number in range(88)])
    bus.run(0.5)
    assert 8 < len(bus.telegrams) < 14
    for each in bus.telegrams:
        assert each.hex == common([min(int(each.time / FRAME_S), 87)] * 64)
    assert line(bus)[-1] == common([87] * 64)


def test_after_a_stall_the_newest_whole_frame_is_sent(bus):
    gateway = bus.add(**GATEWAY)
    for number in range(21):
        gateway.send_dmx([number] * 512)
    gateway.send_dmx([99] * 512, start_code=0xCC)
    bus.run(0.2)
    assert line(bus) == [common([20] * 512)]


def test_a_wall_switch_gets_its_turn_while_the_desk_fills_the_bus(bus):
    gateway, switch = bus.add(**GATEWAY | {"id": "Q0001"}), bus.add(object="boolean", id="Q3000")
    stream(bus, gateway, [[number] * 512 for number in range(2)])
    switch.set_input(0, True)
    stream(bus, gateway, [[number] * 512 for number in range(2, 8)])
    assert [each.id for each in bus.telegrams].index("Q3000") <= 3


def test_what_a_short_circuit_held_up_gives_way_to_newer_levels(bus):
    gateway = bus.add(**GATEWAY, dmx_channels=2)
    bus.shorted = True
    stream(bus, gateway, [[1, 1]] * 10)
    bus.shorted = False
    stream(bus, gateway, [[2, 2]] * 44)
    assert [each.hex for each in bus.telegrams if each.id == "group:1"] == [common([2, 2])]


@pytest.mark.parametrize(
    ("loss", "command", "colour"),
    [
        ("hold", None, (1, 2, 3, 4)),
        ("off", "0", (0, 0, 0, 0)),
        ("on", "F", (255, 255, 255, 255)),
        ("emergency", "D", (255, 0, 0, 0)),
    ],
)
def test_the_desk_is_lost_after_1250_ms_and_takes_over_when_it_is_back(bus, loss, command, colour):
    gateway = bus.add(**GATEWAY, dmx_loss=loss)
    lamp = bus.add(**RGBW, group_delay=2, emergency_level=[100, 0, 0, 0])
    bus.run(2)
    assert line(bus) == []
    gateway.send_dmx([0, 0, 1, 2, 3, 4])
    bus.run(1.24)
    assert lamp.colour == (1, 2, 3, 4)
    bus.telegrams.clear()
    bus.run(0.03)
    assert lamp.colour == colour
    bus.run(5)
    assert line(bus) == ([message(GROUP_1, command)] if command else [])
    stream(bus, gateway, [[0, 0, 1, 2, 3, 4]])
    assert lamp.colour == (1, 2, 3, 4)


def test_a_framing_error_is_counted_and_kept_in_the_error_word_but_not_announced(bus, errors):
    gateway = bus.add(**GATEWAY | {"id": "Q0001"})
    gateway.send_dmx([1, 2])
    gateway._pins.host_dmx.receive([0x0FE, 0x200])  # a slot without its stop bit, and one with
    bus.run(0.1)
    assert (line(bus), gateway.counters["host_refused"]) == ([common([1, 2], quick(1))], 1)
    assert errors(quick(1)) == {26}


def test_a_desk_that_comes_back_shows_nothing_of_its_old_levels(bus):
    gateway = bus.add(**GATEWAY)
    gateway.send_dmx([1, 2, 3, 4])
    bus.run(2)
    bus.telegrams.clear()
    stream(bus, gateway, [[5, 6]])
    assert line(bus) == [common([5, 6])]


def test_it_can_be_given_another_identifier_or_object_while_the_desk_runs(bus):
    gateway = bus.add(**GATEWAY | {"id": "Q0001"}, dmx_loss="off")
    stream(bus, gateway, [[1, 2]])
    commission(bus, quick(1), GATEWAY | {"id": "Q0002"}, [5])
    bus.send(write(quick(1), 4, id_word(quick(2))))
    bus.run(0.01)
    stream(bus, gateway, [[1, 2]])
    assert line(bus)[-1] == common([1, 2], quick(2))
    commission(bus, quick(2), {"object": "lamp"}, [12])
    bus.telegrams.clear()
    stream(bus, gateway, [[3, 4]])
    bus.run(3)
    assert line(bus) == []


def test_the_example_colours_a_lamp_at_address_5(bus):
    gateway = bus.add(sources.EXAMPLES / "dmx-input.toml")
    lamp = bus.add(**RGBW, group_delay=4)
    stream(bus, gateway, [range(1, 201)])
    assert lamp.colour == (5, 6, 7, 8)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"object": "modem", "dmx_address": 2}, 'dmx_address needs host = "dmx"'),
        ({"object": "modem", "host": "dmx"}, "needs the identifier"),
        (GATEWAY | {"id": "network:0"}, "no lamp obeys network:0"),
        (GATEWAY | {"dmx_address": 0}, "dmx_address: 0 .* 1 to 512"),
        (GATEWAY | {"dmx_address": 510, "dmx_channels": 4}, "beyond slot 512; use up to 3"),
        (GATEWAY | {"dmx_loss": "fade"}, "dmx_loss: .* hold, off, on or emergency"),
        (GATEWAY | {"pass_time": False}, "pass_time does nothing"),
        (GATEWAY | {"scrambled_host": True}, "scrambled_host is only for"),
        ({"object": "modem", "flash_divider": 3}, "flash_divider needs a beat"),
    ],
)
def test_a_modems_keys_that_do_not_fit_together_are_refused(keys, complaint):
    with pytest.raises(MaxiError, match=complaint):
        devices.from_keys(keys, "test")


def test_the_simulator_refuses_what_no_desk_can_send(bus):
    with pytest.raises(MaxiError, match='host = "dmx"'):
        bus.add(**RGBW).send_dmx([1])
    with pytest.raises(MaxiError, match="513 slots"):
        bus.add(**GATEWAY).send_dmx(bytes(513))
    with pytest.raises(MaxiError, match="no level 256"):
        bus.add(**GATEWAY).send_dmx([256])


def frames_a_second(speed, ones):
    """For 512 slots, if this share of the bits on the line are 1 (Fig. 1.24)."""
    long_bits, short_bits = 1 + 16 + 40, 8 * (2 + 512 + 3) - 16 - 40
    length_t = 19 + long_bits * (3 + 6 * ones) + short_bits * (3 + 4 * ones)
    return 1e9 / (length_t * SPEEDS_T_NS[speed])


def test_the_manuals_frame_rates_are_the_calculated_ones():
    rows = re.findall(r"^\| ([\d.]+[kM]) \| (.*) \|$", MANUAL, re.M)
    assert rows == [
        (
            speed,
            f"{frames_a_second(speed, 0.5):.3g} | {frames_a_second(speed, 1):.3g} | "
            f"{float(f'{frames_a_second(speed, 0.5) / 44:.2g}'):g}",
        )
        for speed in SPEEDS_T_NS
    ]


def test_the_simulated_bus_carries_the_calculated_frame_rate(bus):
    gateway, frames = bus.add(**GATEWAY), [Random(seed).randbytes(512) for seed in range(16)]
    stream(bus, gateway, frames)
    first, *_, last = bus.telegrams
    rate = (len(bus.telegrams) - 1) / (last.time - first.time)
    assert rate == pytest.approx(frames_a_second("250k", 0.5), rel=0.02)


def test_the_manuals_lamp_has_address_6(bus, tmp_path):
    (tmp_path / "lamp.toml").write_text(re.search(r"```toml\n(.*?)```", MANUAL, re.S)[1])
    lamp = bus.add(tmp_path / "lamp.toml", speed="250k")
    stream(bus, bus.add(**GATEWAY), [range(11, 21)])
    assert lamp.colour == (16, 17, 18, 19)
