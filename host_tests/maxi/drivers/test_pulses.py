"""The pulse counter."""

from maxi_tools.files import devices
from maxi_tools.sim.board import Flash

METER = {"driver": "pulses", "pin": 7, "energy": "Q1"}


def total(bus, seconds=3):
    bus.run(seconds)
    return bus.telegrams[-1].value


def test_a_total_of_ten_digits_still_shows_each_pulse(bus):
    node = bus.add(sensors={"meter": METER | {"start": "3999999,999", "rate": 2000}})
    assert total(bus) == 3_999_999_999
    node.set_sensor("meter", pulses=1)
    assert total(bus) == 3_999_999_999.5
    node.set_sensor("meter", pulses=101)
    assert total(bus, 9) == 4_000_000_050


def test_bounce_and_spikes_are_not_counted(bus):
    contact = bus.add(sensors={"meter": METER}).sensors.chips["meter"].contact
    for _ in range(7):
        contact.pulse(0.004, 0.05)
        for seconds in (0.001, 0.003, 0.03, 0.002, 0.001):
            contact.pulse(seconds, 0.002)
    assert total(bus) == 7


def test_no_pulse_is_lost_while_the_cpu_is_stopped_for_the_longest_erase(bus):
    node = bus.add(sensors={"meter": METER})
    node.set_sensor("meter", pulses=20)
    bus.run(0.2)
    node._processor.stop()
    bus.run(0.4)
    node._processor.start(node._step)
    assert total(bus) == 20


def test_a_total_outlasts_a_power_cut_and_a_closed_contact_is_not_counted_again(bus):
    node = bus.add(sensors={"meter": METER | {"start": 5}})
    node.set_sensor("meter", pulses=3)
    node.sensors.chips["meter"].contact.pulse(10, 0.1)
    bus.run(5)
    bus.telegrams.clear()
    node.power_cycle()
    assert total(bus, 10) == 5004


def test_pulses_are_saved_without_waiting_for_a_long_interval(bus):
    node = bus.add(sensors={"meter": METER | {"interval": 3600}})
    bus.run(1)
    node.set_sensor("meter", pulses=3)
    bus.run(5)
    node.power_cycle()
    assert total(bus) == 3


def test_a_new_start_value_begins_the_count_anew(bus):
    flash, totals = Flash(), []
    for start in (1, 1, 7):
        keys = {"speed": "250k", "sensors": {"meter": METER | {"start": start}}}
        node = bus.power_up(devices.from_keys(keys, "test"), flash=flash)
        node.set_sensor("meter", pulses=2)
        totals.append(total(bus, 5))
        node.unplug()
    assert totals == [1002, 1004, 7002]
