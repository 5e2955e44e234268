"""Tier 4: a node's life, through its line pins alone. A boot is slow, so one test does it all."""

import pytest

from host_tests.chips import boot, commission, heard, power_cycled, read, run
from host_tests.reference import (
    SPEEDS_T_NS,
    TIME,
    explicit,
    message,
    quick,
    set_bits,
    speed_word,
    write,
    write_network,
)
from host_tests.rig import BOARD
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

NODE = quick(1)
CONTACT = {"object": "boolean", "id": "Q0001", "subscribe": "Q0002"}


def led_changes(bus, chip, seconds):
    changes = []
    chip.watchers[BOARD.status_led] = lambda *change: changes.append(change)
    bus.run(seconds)
    return len(changes)


def change_speed(bus, speed, times):
    for _ in range(times):
        bus.send(write_network(2, speed_word(speed)))
        bus.run(0.2 + 700e-9 * SPEEDS_T_NS[bus.speed])
        bus.speed = speed


def test_a_blank_node_is_commissioned_and_then_outlasts_a_power_cut_and_a_hang(stock_uf2):
    bus = Bus("9.6k")
    chip = boot(bus._cable, stock_uf2, {"object": "blank"})
    serial = heard(bus, "FFFE", within_s=3).id.removeprefix("serial:")
    assert led_changes(bus, chip, 1) == 2
    change_speed(bus, "4M", times=2)
    commission(bus, serial, CONTACT, (4, 5, 6, 7, 12), times=2)

    bus = Bus("4M")
    chip = power_cycled(chip, bus._cable)
    chip.set_input(BOARD.inputs[0], 1)
    assert heard(bus, NODE, within_s=3).hex == message(NODE, "8", TIME)
    bus.send(message(quick(2), "5", TIME))
    bus.run(0.13)
    assert [chip.output(number) for number in range(4)] == [0, 1, 0, 1]
    assert (read(bus, NODE, 3), chip.levels[BOARD.status_led]) == ("000000000", 1)

    # With the CPU stopped, polls are still answered inside their own telegrams.
    bus.run(0.01)
    chip.stall(True)
    bus.telegrams.clear()
    for poll in (NODE, "800F", NODE):
        bus.send(poll)
    bus.run(0.001)
    answer = message(NODE, "8", TIME)
    assert [each.hex for each in bus.telegrams] == [answer, "8" + answer[1:], answer]

    bus.telegrams.clear()
    bus.run(3)
    chip.stall(False)
    assert set_bits(heard(bus, explicit(1, NODE, 3), within_s=3).data) == {25}
    assert led_changes(bus, chip, 0.5) == 4
    assert (set_bits(read(bus, NODE, 3)), set_bits(read(bus, NODE, 3))) == ({25}, set())

    chip.set_input(BOARD.inputs[0], 0)  # or the lamp would take it for a button that is held
    bus.run(0.005)
    commission(bus, NODE, {"object": "lamp"}, (12,))
    change_speed(bus, "250k", times=1)
    bus.telegrams.clear()
    check_a_save_with_a_400_ms_erase_loses_nothing_of_a_full_bus(bus, chip)


def check_a_save_with_a_400_ms_erase_loses_nothing_of_a_full_bus(bus, chip):
    # Night light and 50 steps up, among 900 telegrams back to back.
    flood = [message(NODE, "9") if n % 18 == 17 else message(quick(3), "F") for n in range(900)]
    for text in (message(NODE, "2"), *[write(NODE, 14, "123456789")] * 2, *flood):
        bus.send(text)

    start = BOARD.filesystem_start - 0x10000000
    files = memoryview(chip.mcu.flash)[start : 2 << 20]
    before = bytes(files)
    while bytes(files) == before:
        assert len(bus.telegrams) < len(flood)
        run(bus._cable, 0.002)
    chip.stall(True)
    sent = len(bus.telegrams)
    run(bus._cable, 0.4)
    chip.stall(False)
    assert len(bus.telegrams) - sent > 700
    assert read(bus, NODE, 2)[6:8] == f"{(9 + 50) << 2 | 3:02X}"
    assert b"\x12\x34\x56\x78\x91" in chip.filesystem().open("attributes.bin", "rb").read()
