"""DMX512 as (level, microseconds) stretches, and the telegram that should come of it."""

from host_tests.reference import message
from host_tests.rig import BOARD

BIT_US = 4
GROUP_1 = "7D01"
GATEWAY = {"object": "modem", "host": "dmx", "id": "group:1"}

# The least that a receiver must take.
BREAK = [(0, 88), (1, 8)]


def slot(level, stop_bits=(1, 1)):
    return [(bit, BIT_US) for bit in (0, *(level >> place & 1 for place in range(8)), *stop_bits)]


def slots(levels):
    return [stretch for level in levels for stretch in slot(level)]


def frame(levels, start_code=0):
    return BREAK + slots([start_code, *levels])


def play(bus, chip, stretches, clock_error=0):
    """On input 0, which is left at the last level."""
    scheduler = bus._cable.scheduler
    time_ns = scheduler.now
    for level, length_us in stretches:
        scheduler.at(time_ns, chip.set_input, BOARD.inputs[0], level)
        time_ns += 1000 * length_us / (1 + clock_error)
    scheduler.run_until(time_ns)


def common(levels, identifier=GROUP_1):
    """§2.6.1: the levels, a dummy byte if need be, and filter code 0."""
    levels = bytes(levels)
    return message(identifier, (levels + bytes(len(levels) % 2)).hex().upper() + "0")
