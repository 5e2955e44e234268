"""The real PIO programs at the pins of the simulated circuits, in a closed loop.

With MAXI_ALL_SPEEDS=1 it takes some minutes, and tries every speed.
"""

import os

import pytest

from host_tests.boards.spice import QUICK, WiredRig, bench_bus, interface
from host_tests.reference import SPEEDS_T_NS, line_bits, message, quick
from host_tests.rig import FAST, SLOW

ALL_SPEEDS = bool(os.environ.get("MAXI_ALL_SPEEDS"))

# Fig. 1.22. 76.8k is the highest speed for 1 km.
LONGEST_KM = {"125k": 0.7, "250k": 0.35, "500k": 0.18, "1M": 0.088, "2M": 0.044, "4M": 0.022}

ON, POLL = message(quick(1), "F"), quick(2)
assert line_bits(ON) < line_bits(POLL)


def check_two_stations_arbitrate_and_all_hear_both(rig):
    winner, loser = rig.stations[:2]
    winner.send(ON)
    loser.send(POLL)
    while len(winner.heard) < 2 and rig.now_t < 600:
        rig.run(3)
    rig.run(3)
    assert [each.heard for each in rig.stations] == [[ON, POLL]] * len(rig.stations)
    assert (winner.losses(), loser.losses()) == ({}, {"lost_arbitration": 1})


@pytest.mark.parametrize("speed", SPEEDS_T_NS if ALL_SPEEDS else ["76.8k"])
def test_telegrams_cross_the_cable_both_ways_and_the_far_end_is_clamped(spice, speed):
    circuit = (
        f"{QUICK}Vsupply lplus 0 20\nXcable near far lplus cable km={LONGEST_KM.get(speed, 1)}\n"
        + interface(0, "near", level_2=1)
        + interface(1, "far", level_2=1)
    )
    rig = WiredRig(spice(circuit), speed, [SLOW, FAST], ["v(far)"])
    check_two_stations_arbitrate_and_all_hear_both(rig)
    far = [volts - 10 for volts in rig.traces["v(far)"]]
    print(f" {min(far):.3g} {max(far):.3g} ", end="")
    assert max(map(abs, far)) < 13 * 1.05


def test_the_cable_is_the_standards(spice):
    """§A.12's totals, seen at a low frequency with the far end open and then shorted."""
    circuit = spice(
        "Vsupply lplus 0 0\nIopen 0 open ac 1\nRleak open 0 1g\nXopen open nowhere lplus cable\n"
        "Ishorted 0 shorted ac 1\nXshorted shorted 0 lplus cable"
    )
    found = circuit.do(
        "ac lin 1 100 100",
        "let henries = imag(v(shorted)) / (200 * pi)",
        "let farads = -1 / (imag(v(open)) * 200 * pi)",
        "let ohms = real(v(shorted))",
        "print henries farads ohms",
    )
    totals = [found[name] for name in ("henries", "farads", "ohms")]
    assert totals == pytest.approx([248e-6, 108e-9, 12.6], rel=0.03)


def test_the_driver_is_off_after_1t_on_a_shorted_line(spice):
    circuit = f"{QUICK}Vsupply lplus 0 20\nVshort com 0 0\n" + interface(0, "com")
    rig = WiredRig(spice(circuit), "76.8k", [1], ["i(vshort)"])
    [station] = rig.stations
    station.send(ON)
    rig.run(10)
    [(on, off, _)] = station.pulses
    assert off - on == pytest.approx(1, abs=0.07)
    assert station.losses() == {"short_circuit": 1}
    amps = rig.traces["i(vshort)"]
    assert max(amps) > 1.2
    assert abs(amps[-1]) < 0.001


@pytest.mark.parametrize("speed", SPEEDS_T_NS if ALL_SPEEDS else ["4M"])
def test_three_picos_share_the_bench_bus(spice, speed):
    rig = WiredRig(spice(QUICK + bench_bus(wire_pf=150)), speed, [1, 1, 1])
    check_two_stations_arbitrate_and_all_hear_both(rig)


@pytest.mark.parametrize("levels", [(3.3, 0), (3.3, 0, 0), (0, 3.3, 3.3)])
def test_bench_drivers_that_fight_stay_far_below_the_chips_25_ma(spice, levels):
    drivers = [{"tx_enable": 3.3, "tx_level": level} for level in levels]
    [amps] = spice(bench_bus(150, *drivers)).do("op", "print @r.x0.r1[i]").values()
    print(f" {amps:.3g} ", end="")
    assert 0.004 < abs(amps) < 0.01


@pytest.mark.parametrize("level", [0, 3.3])
def test_the_bench_bus_keeps_its_level_with_all_drivers_off(spice, level):
    pulses = {
        "tx_enable": "pwl(0 3.3 1u 3.3 1.01u 0 2u 0 2.01u 3.3 3u 3.3 3.01u 0)",
        "tx_level": f"pwl(1.5u {3.3 - level} 1.51u {level})",
    }
    [volts] = spice(bench_bus(150, pulses)).measure("10u 10m", volts="find v(bus) at=10m")
    assert volts > 0.7 * 3.3 if level else volts < 0.8  # the stricter of the two chips' limits
