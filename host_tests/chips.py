"""Booting emulated Picos for the chip tier."""

from itertools import pairwise

from host_tests.reference import explicit, write
from host_tests.rig import BOARD
from maxi_emulator.chip import Chip
from maxi_emulator.wires import Wires
from maxi_tools.build import image, uf2
from maxi_tools.files import devices

TX_ENABLE = BOARD.line["tx_enable"]


def boot(cable, stock_uf2, keys, other_files=None, **options):
    """A Pico with this device on it, and with other files beside or in place of the node's."""
    files = image.node_files(devices.from_keys(keys, "test"), BOARD) | (other_files or {})
    return Chip(cable, BOARD, image.build(files, BOARD, stock_uf2), **options)


def attach_sensors(chip, keys):
    """Wire the chips of these keys' sensors to it. The result's `set` is as `set_sensor`."""
    return Wires(chip, devices.from_keys(keys, "test"))


def run(cable, seconds):
    cable.scheduler.run_until(cable.scheduler.now + seconds * 1e9)


def power_cycled(chip, cable):
    """Another Pico, which has only the flash in common with this one."""
    flash = bytes(chip.mcu.flash[: 2 << 20])
    pages = {0x10000000 + at: flash[at : at + uf2.PAGE] for at in range(0, len(flash), uf2.PAGE)}
    return Chip(cable, BOARD, uf2.write(pages, BOARD.uf2_family))


def record(cable, chip, outputs, seconds):
    return record_gpios(cable, chip, [BOARD.outputs[each] for each in outputs], seconds)


def record_gpios(cable, chip, gpios, seconds):
    """For each, its (level, nanoseconds) stretches in the next `seconds`."""
    changes = {gpio: [(cable.scheduler.now, chip.levels[gpio])] for gpio in gpios}
    for gpio, each in changes.items():
        chip.watchers[gpio] = lambda *change, each=each: each.append(change)
    run(cable, seconds)
    stretches = []
    for gpio, each in changes.items():
        del chip.watchers[gpio]
        each.append((cable.scheduler.now, None))
        stretches.append([(level, end - start) for (start, level), (end, _) in pairwise(each)])
    return stretches


def mean(stretches):
    return sum(level * ns for level, ns in stretches) / sum(ns for _, ns in stretches)


def share_high(cable, chip, output, seconds):
    return mean(*record(cable, chip, [output], seconds))


def heard(bus, start, within_s=2):
    """Wait for a message that begins with these hex digits, and take it."""
    deadline = bus.time + within_s
    while bus.time < deadline:
        for each in bus.telegrams:
            if each.hex.startswith(start) and not each.poll:
                bus.telegrams.remove(each)
                return each
        bus.run(0.0005)
    raise TimeoutError(f"no {start}... among {[each.hex for each in bus.telegrams[-9:]]}")


def read(bus, identifier, attribute):
    bus.telegrams.clear()
    bus.send(explicit(1, identifier, attribute))
    return heard(bus, explicit(1, identifier, attribute)).data


def commission(bus, identifier, keys, attributes, times=1):
    """Write these attributes as a device file would have them, and read each back."""
    words = devices.from_keys(keys, "test").words
    for number in attributes:
        for _ in range(times):
            bus.send(write(identifier, number, f"{words[number]:09X}"))
        assert read(bus, identifier, number) == f"{words[number]:09X}"


def ask(chip, expression):
    """Have the REPL print something."""
    chip.console.clear()
    chip.type(f"print('<' * 2, {expression}, '>' * 2, '.')\r".encode())
    chip.run_until(lambda: b">> ." in chip.console, within_s=1)
    return chip.console.decode().rpartition("<< ")[2].partition(" >> .")[0]
