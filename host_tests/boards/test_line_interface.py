"""The reference circuit against the figures of Max-i 16.1 §1.7. `pytest -s` prints its own."""

import pytest

from host_tests.boards.spice import interface

LOWEST, HIGHEST = 15.4, 25.2  # the supply (§1.5)
REGULATED_FROM = 16
COLD, ROOM, HOT = -40, 27, 85

# A low pulse, a high one from 2 to 3 µs, and a low one from 4 to 5 µs.
PULSES = {
    "tx_enable": "pulse(0 3.3 0 2n 2n 1u 2u)",
    "tx_level": "pulse(0 3.3 1.5u 2n 2n 2u 9u)",
}


def node(load, supply=20, celsius=ROOM, **options):
    """`v(line)` is COM from the midpoint, and `i(vout)` flows out of the node into `load`."""
    return (
        f".temp {celsius}\nVsupply lplus 0 {supply}\nVmid mid 0 {supply / 2}\n"
        f"Eline line 0 com mid 1\nVout com load 0\n{load}\n{interface(0, 'com', **options)}"
    )


def shown(*figures):
    print("", *(f"{each:.3g}" for each in figures), end=" ")
    return figures


def at_each(spice, volts, **options):
    """The current out of a node, in mA, with the line forced to each of these in turn."""
    steps = " ".join(f"{20 * n + 1}u {v} {20 * n + 20}u {v}" for n, v in enumerate(volts))
    circuit = spice(node(f"Vforce load mid pwl({steps})", **options))
    measures = {f"i{n}": f"find i(vout) at={20 * n + 19}u" for n in range(len(volts))}
    currents = circuit.measure(f"0.2u {20 * len(volts)}u", **measures)
    return shown(*(1000 * each for each in currents))


@pytest.mark.parametrize("celsius", [COLD, ROOM, HOT])
@pytest.mark.parametrize(("supply", "ohms"), [(REGULATED_FROM, 33), (HIGHEST, 100)])
def test_the_driver_reaches_6_5_v_within_5_percent_in_70_to_150_ns(spice, supply, ohms, celsius):
    circuit = spice(node(f"Rload load mid {ohms}", supply, celsius, **PULSES))
    high, low, rise, fall = circuit.measure(
        "10n 5u",
        high="find v(line) at=2.9u",
        low="find v(line) at=4.9u",
        rising="trig at=2u targ v(line) val=5.85 td=2u rise=1",
        falling="trig at=4u targ v(line) val=-5.85 td=4u fall=1",
    )
    shown(high, low, rise, fall)
    assert [high, -low] == pytest.approx([6.5, 6.5], rel=0.05)
    assert high == pytest.approx(-low, rel=0.05)
    assert 70e-9 <= rise <= 150e-9
    assert 70e-9 <= fall <= 150e-9


@pytest.mark.parametrize("nanofarads", [1, 30, 1000])
def test_the_driver_is_stable_with_a_capacitive_load(spice, nanofarads):
    load = f"Cload load mid {nanofarads}n\nRload load mid 100"
    pulse = {"tx_enable": "pwl(1u 0 1.002u 3.3)", "tx_level": 3.3}
    peak, least, most = spice(node(load, **pulse)).measure(
        "20n 20u", peak="max v(line)", least="min v(line) from=15u", most="max v(line) from=15u"
    )
    shown(peak, least, most)
    assert least == pytest.approx(6.5, rel=0.05)
    assert peak < 1.1 * least
    assert most - least < 0.02


def short_circuit_amps(spice, supply, celsius, volts):
    """For a high and a low pulse, with the line held `volts` beyond the midpoint against each."""
    short = f"Vshort load mid pwl(1.2u {volts} 1.8u {-volts} 3.2u {-volts} 3.8u {volts})"
    high, low = spice(node(short, supply, celsius, **PULSES)).measure(
        "10n 5u", high="find i(vout) at=2.9u", low="find i(vout) at=4.9u"
    )
    return shown(high, -low)


@pytest.mark.parametrize(("supply", "volts"), [(LOWEST, 0), (HIGHEST, HIGHEST / 2)])
def test_at_room_temperature_a_short_circuit_draws_1_2_to_1_6_a(spice, supply, volts):
    assert all(1.2 <= amps <= 1.6 for amps in short_circuit_amps(spice, supply, ROOM, volts))


def test_departure_the_current_limit_drifts_out_of_its_range_at_both_extremes(spice):
    assert all(1.6 < amps < 1.7 for amps in short_circuit_amps(spice, HIGHEST, COLD, HIGHEST / 2))
    assert all(1.0 < amps < 1.2 for amps in short_circuit_amps(spice, LOWEST, HOT, 0))


@pytest.mark.parametrize(("level", "volts"), [(3.3, 11), (0, -11)])
def test_a_driver_lets_a_reflection_lift_the_line_beyond_its_own_level(spice, level, volts):
    [milliamps] = at_each(spice, [volts], tx_enable=3.3, tx_level=level, hold=level)
    assert abs(milliamps) < 0.5  # the hold current and the receiver's


@pytest.mark.parametrize("celsius", [COLD, ROOM, HOT])
@pytest.mark.parametrize("supply", [LOWEST, HIGHEST])
def test_the_clamps_take_370_ma_at_13_v_within_5_percent(spice, supply, celsius):
    wave = "Iwave mid load pwl(0 0 0.1u 0.37 1u 0.37 1.1u -0.37)\nRwave load mid 100k"
    high, low = spice(node(wave, supply, celsius)).measure(
        "10n 2u", high="find v(line) at=0.95u", low="find v(line) at=1.95u"
    )
    shown(high, low)
    assert [high, -low] == pytest.approx([13, 13], rel=0.05)
    assert high == pytest.approx(-low, rel=0.05)


@pytest.mark.parametrize("supply", [LOWEST, HIGHEST])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_clamp_acts_within_50_ns(spice, supply, sign):
    """A full step on a 35 ohm line, whose open end would go to 19.5 V."""
    wave = f"Vwave wave mid pwl(0.1u {-6.5 * sign} 0.11u {19.5 * sign})\nRwave wave load 35"
    extreme = "max" if sign > 0 else "min"
    peak, later = spice(node(wave, supply)).measure(
        "2n 1u", peak=f"{extreme} v(line)", later=f"{extreme} v(line) from=0.15u"
    )
    shown(peak, later)
    assert later == pytest.approx(13 * sign, rel=0.05)


@pytest.mark.parametrize("supply", [LOWEST, HIGHEST])
@pytest.mark.parametrize(("hold", "sign"), [(3.3, 1), (0, -1)])
def test_hold_pulls_to_the_drivers_level_from_both_sides(spice, supply, hold, sign):
    volts = [sign * each for each in (-6.5, 0, 6.5 * 0.95, 6.5 * 1.05, 12)]

    def towards_held(**options):
        return [sign * each for each in at_each(spice, volts, supply=supply, hold=hold, **options)]

    weak, strong = towards_held(), towards_held(level_2=1)
    assert weak[2] > 0 > weak[3]
    # The receiver's divider is a load of its own, of less than half the standard one (§1.2.3).
    alone = [ma + sign * (supply / 2 + v) / (220 + 22) for ma, v in zip(weak, volts, strict=True)]
    assert alone[:2] == pytest.approx([0.2, 0.2], rel=0.15)
    assert 0.2 < -alone[4] < 0.3  # with the first of the clamp's current
    assert [strong[0], strong[1], -strong[4]] == pytest.approx([5.2] * 3, rel=0.2)
    assert towards_held(level_2=1, detect=3.3)[:4] == pytest.approx(weak[:4], abs=0.01)


def test_departure_beyond_the_supply_level_2_stays_on_during_detection(spice):
    assert at_each(spice, [12], supply=LOWEST, level_2=1, detect=3.3)[0] < -4


@pytest.mark.parametrize(("hold", "sign"), [(3.3, 1), (0, -1)])
def test_level_1_alone_holds_a_hot_node_against_its_own_leakage(spice, hold, sign):
    volts = [0, 3 * sign, 5.5 * sign]
    assert all(sign * each > 0 for each in at_each(spice, volts, celsius=HOT, hold=hold))


@pytest.mark.parametrize("supply", [LOWEST, HIGHEST])
@pytest.mark.parametrize(("hold", "wanted"), [(0, [0, -1]), (3.3, [1, 0])])
def test_the_threshold_is_0_v_and_1_v_beyond_it_until_the_pulse_is_accepted(
    spice, supply, hold, wanted
):
    ramp = "Vramp load mid pwl(0 -2 20u 2 40u -2)"
    thresholds = spice(node(ramp, supply, hold=hold)).measure(
        "50n 40u",
        rising="find v(line) when v(rx0)=1.65 rise=1",
        falling="find v(line) when v(rx0)=1.65 fall=1",
    )
    assert shown(*thresholds) == pytest.approx(wanted, abs=0.1)


@pytest.mark.parametrize(("hold", "sign"), [(0, 1), (3.3, -1)])
def test_the_receiver_answers_1_v_of_overdrive_within_70_ns(spice, hold, sign):
    step = f"Vstep load mid pwl(0.1u {-6.5 * sign} 0.101u {sign})"
    [delay] = spice(node(step, hold=hold)).measure(
        "1n 0.3u", delay="trig at=0.1u targ v(rx0) val=1.65 cross=1"
    )
    assert 0 < shown(delay)[0] < 70e-9


def test_departure_a_node_that_has_lost_l_plus_feeds_itself_from_the_line(spice):
    circuit = node("Vforce load mid 6.5").replace("X0 lplus", "Ropen open 0 1g\nX0 open")
    [amps] = spice(circuit).measure("1u 10u", amps="find i(vout) at=9u")
    assert shown(amps)[0] < -0.005
