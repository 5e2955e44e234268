"""Booting emulated Picos for the chip tier."""

from host_tests.rig import BOARD
from maxi_tools import devices, image
from maxi_tools.emulator.chip import Chip

TX_ENABLE = BOARD.line["tx_enable"]


def boot(cable, stock_uf2, keys, main=None, **options):
    """A Pico with this device on it. `main` takes the place of main.py."""
    files = image.node_files(devices.from_keys(keys, "test"), BOARD)
    if main:
        files["main.py"] = main.encode()
    return Chip(cable, BOARD, image.build(files, BOARD, stock_uf2), **options)


def run(cable, seconds):
    cable.scheduler.run_until(cable.scheduler.now + seconds * 1e9)


def share_high(cable, chip, output, seconds):
    """The share of the next `seconds` for which an output pin is high."""
    changes = [(cable.scheduler.now, chip.output(output))]
    chip.watchers[BOARD.outputs[output]] = lambda *change: changes.append(change)
    run(cable, seconds)
    del chip.watchers[BOARD.outputs[output]]
    ends = [time_ns for time_ns, _ in changes[1:]] + [cable.scheduler.now]
    high_ns = sum((end - start) * level for (start, level), end in zip(changes, ends, strict=True))
    return high_ns / (seconds * 1e9)


def ask(chip, expression):
    """Have the REPL print something."""
    chip.console.clear()
    chip.type(f"print('<' * 2, {expression}, '>' * 2, '.')\r".encode())
    chip.run_until(lambda: b">> ." in chip.console, within_s=1)
    return chip.console.decode().rpartition("<< ")[2].partition(" >> .")[0]
