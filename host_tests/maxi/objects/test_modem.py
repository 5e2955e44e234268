"""Layer 7a, with a host on the UART."""

import pytest

from host_tests.reference import (
    TIME,
    explicit,
    eye_curve,
    line_bits,
    message,
    quick,
    set_bits,
    write,
)

BREAK, STOP_BIT = 0, 0x100
CTS, LIGHT, SENT, COLLISION = 1, 6, 7, 8
ON = message(quick(1), "F")


def framed(*texts):
    return [
        word for text in texts for word in (*(STOP_BIT | b for b in bytes.fromhex(text)), BREAK)
    ]


def give(bus, modem, words, seconds=0.01):
    modem._pins.host_uart.arriving.extend(words)
    modem._processor.wake()
    bus.run(seconds)


def passed(modem):
    return [each.hex().upper() for each in modem._pins.host_uart.telegrams]


def line(bus):
    return [each.hex for each in bus.telegrams]


def add(bus, **keys):
    return bus.add(object="modem", id="Q0900", **keys)


def local(text):
    return f"{int(text[0], 16) | 8:X}{text[1:]}"


def test_a_blank_node_is_a_modem_that_passes_all_both_ways(bus, send):
    modem = bus.add(object="blank")
    longest = message(quick(2), "A5" * 1028 + "0")
    send(longest)
    for start in range(0, 1100, 200):
        give(bus, modem, framed(longest, ON, quick(1))[start : start + 200], 0.001)
    bus.run(0.2)
    assert line(bus)[-3:] == [longest, ON, quick(1)]
    assert passed(modem) == line(bus)


def test_a_pause_ends_a_telegram_whose_break_came_first_but_not_half_of_one(bus):
    modem = add(bus)
    give(bus, modem, [BREAK, *framed(ON)[:4]])
    assert line(bus) == []
    give(bus, modem, framed(ON)[4:5])
    assert line(bus) == [ON]


def test_cts_holds_the_host_back_while_the_bus_cannot_take_more(bus):
    modem = add(bus)
    long = message(quick(1), "A5" * 500 + "0")
    bus.send(long)
    bus.run(0.002)
    texts = [message(quick(n), "F") for n in range(1, 21)]
    give(bus, modem, framed(*texts))
    assert modem.output(CTS) == 0
    modem.set_input(3, True)
    bus.run(0.001)
    assert modem.output(CTS) == 1
    bus.run(0.1)
    assert (line(bus), modem.output(CTS)) == ([long, *texts], 0)


def test_inputs_1_and_2_invert_the_serial_lines(bus):
    modem = add(bus)
    seen = []
    for number in (1, 2):
        modem.set_input(number, True)
        bus.run(0.001)
        seen.append(modem._pins.host_uart.inverts)
    assert seen == [(1, 0), (1, 1)]


@pytest.mark.parametrize(
    ("chunks", "bit"),
    [
        ([[STOP_BIT] * 1100], 27),  # it ignores CTS
        ([[STOP_BIT] * 600] * 2, 27),  # over the length limit
        ([[STOP_BIT, 0x0F]], 26),  # no stop bit
    ],
)
def test_after_an_overload_nothing_is_sent_but_the_error_until_a_break(bus, chunks, bit):
    modem = add(bus)
    for words in chunks:
        give(bus, modem, words)
    assert modem.output(CTS) == 1
    give(bus, modem, framed(message(quick(2), "F"), ON))
    error, sent = bus.telegrams
    assert (set_bits(error.data), sent.hex, modem.counters["host_refused"]) == ({bit}, ON, 1)


def test_a_telegram_of_a_wrong_length_is_not_sent(bus):
    modem = add(bus)
    give(bus, modem, framed(ON[:-2], "00", ON))
    assert (line(bus), modem.counters["host_refused"]) == ([ON], 2)


def test_with_scrambling_off_the_host_has_the_bits_of_the_line(bus):
    modem = add(bus, scrambled_host=True)
    scrambled = f"{int(''.join(map(str, line_bits(ON))), 2):010X}"
    give(bus, modem, framed(scrambled))
    assert (line(bus), passed(modem)) == ([ON], [scrambled])


HEARD = {
    "own id": message(quick(8), "F"),
    "near id": message(quick(9), "F"),
    "far id": message(quick(10), "F"),
    "local": local(message(quick(9), "F")),
    "own group": local(message("7D04", "F")),
    "near group": message("7D05", "F"),
    "local group": local(message("7D05", "F")),
    "far group": message("7D06", "F"),
    "255": message("7DFF", "F"),
    "time": message("0000", "8", TIME),
    "network": "0004" + "000000000" + "00CED",
    "explicit": explicit(1, quick(1), 3),
}


@pytest.mark.parametrize(
    ("keys", "held_back"),
    [
        ({}, set()),
        ({"id_ignored": 0b1000}, {"far id"}),
        ({"id_ignored": 0}, {"near id", "far id", "local"}),
        ({"group_ignored": 1}, {"far group"}),
        (
            {"group_ignored": 0, "group_255": False},
            {"near group", "local group", "far group", "255"},
        ),
        ({"pass_implicit": False}, {"own id", "near id", "far id", "local"}),
        ({"pass_time": False}, {"time"}),
        ({"pass_local": False}, {"local"}),
        ({"pass_local_groups": False}, {"local group"}),
    ],
)
def test_the_acceptance_filter(bus, send, keys, held_back):
    modem = add(bus, subscribe="Q0008", group=4, **keys)
    send(*HEARD.values())
    assert {name for name, text in HEARD.items() if text not in passed(modem)} == held_back


def test_the_hosts_own_poll_comes_back_completed_whatever_the_filter(bus, send):
    modem = add(bus, pass_implicit=False)
    bus.add(object="boolean", id="Q0001")
    give(bus, modem, framed(quick(1)))
    send(quick(1))
    assert passed(modem) == [message(quick(1), "0", TIME)]


@pytest.mark.parametrize(
    ("identifier", "kept"),
    [("0FEA3094", "33445566" + "0"), ("0FEA30B4", "112233445566" + "0"), ("7D04", None)],
)
def test_a_delay_leaves_out_data_but_never_the_id_check(bus, send, identifier, kept):
    modem = add(bus, subscribe="HX127AT4", delay=2, group=4, group_delay=50)
    text = message(identifier, "112233445566" + "0")
    send(text)
    assert passed(modem) == [message(identifier, kept) if kept else identifier + text[-2:]]


def test_outputs_7_and_8_show_a_telegram_and_a_collision_for_50_ms(bus):
    winner, loser = add(bus), add(bus, base=1)
    bus.run(0.001)
    give(bus, winner, framed(ON), 0)
    give(bus, loser, framed(message(quick(3000), "F")), 0.045)
    assert [node.output(n) for node in (winner, loser) for n in (SENT, COLLISION)] == [1, 0, 1, 1]
    bus.run(0.01)
    assert (loser.output(SENT), loser.output(COLLISION)) == (0, 0)


def test_a_group_dims_a_modems_display_and_its_poll_is_answered(bus, send, ask):
    modem = add(bus, group=4, group_type="light")
    send(message("7D04", "C"))
    assert [each.attribute for each in ask("7D04", within=0.7)] == [13]
    assert modem.output(LIGHT) == pytest.approx(eye_curve(146), rel=0.01)


def test_a_modem_can_generate_flash_bits(bus):
    bus.add(object="modem", id="network:0", heartbeat="167 ms", flash_divider=3)
    bus.run(1.01)
    assert [each.data for each in bus.telegrams] == list("40C8C0")


def test_an_overrun_during_a_stall_is_not_taken_for_a_pause(bus):
    modem = add(bus)
    give(bus, modem, framed(ON)[:3], 0.001)
    modem._pins.host_uart.arriving.extend([STOP_BIT] * 1100)
    bus.run(0.01)
    assert [set_bits(each.data) for each in bus.telegrams] == [{27}]


def test_a_modem_has_no_value_of_its_own_but_has_its_attributes(bus, ask, read):
    add(bus, heartbeat=0.1).press(0)
    bus.run(1)
    assert (line(bus), ask(quick(900))) == ([], [])
    assert [read(quick(900), number) for number in (2, 3)] == ["000000000"] * 2


def test_a_host_programs_its_own_modem_over_the_bus(bus):
    modem = add(bus)
    texts = [write(quick(900), 14, "000000003"), explicit(1, quick(900), 14)]
    give(bus, modem, framed(*texts))
    assert line(bus)[:2] == texts
    assert passed(modem)[2].startswith(texts[1] + "000000003")


def test_a_host_sets_the_local_bit(bus):
    give(bus, add(bus), framed(local(ON), ON))
    assert [each.local for each in bus.telegrams] == [True, False]


def test_a_lost_telegram_is_sent_again_whole_and_only_then_raises_output_7(bus):
    modem, winner = add(bus), add(bus, base=1)
    bus.run(0.001)
    long, own = message(quick(1), "A5" * 100 + "0"), message("3FF83FFF", "5A" * 10 + "0")
    give(bus, winner, framed(long), 0)
    give(bus, modem, framed(own), 0.003)
    assert (modem.output(COLLISION), modem.output(SENT)) == (1, 0)
    bus.run(0.02)
    assert (line(bus), modem.output(SENT)) == ([long, own], 1)


def test_a_modem_answers_a_poll_of_group_255_whatever_its_filter(bus, ask):
    add(bus, group_ignored=0, group_255=False, pass_implicit=False)
    assert [each.attribute for each in ask("7DFF", within=0.75)] == [13]


def test_a_short_circuit_drops_the_hosts_telegrams_and_blocks_more_for_a_second(bus):
    modem = add(bus)
    bus.shorted = True
    give(bus, modem, framed(*[message(quick(2), "F")] * 6))
    bus.shorted = False
    bus.run(0.7)
    give(bus, modem, framed(message(quick(3), "F")), 0.3)
    give(bus, modem, framed(ON))
    assert (line(bus), modem.counters["answer_dropped"]) == ([ON], 7)
