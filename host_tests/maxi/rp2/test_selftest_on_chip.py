"""Tier 4: `maxi selftest`, through mpremote and the emulated Pico's USB port."""

import json
import os
import subprocess
import sys
import tty
from contextlib import suppress

import pytest

from host_tests.chips import TX_ENABLE, boot, run
from host_tests.reference import SPEEDS_T_NS, quick
from host_tests.rig import BOARD
from maxi.attributes import store
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

RX, JUMPER = BOARD.line["rx"], 16
SENT = f"{quick(3999)}00FF55330F96AFFF00"
UNTIL_USB_IS_UP_S = 0.1
ALL_SPEEDS = bool(os.environ.get("MAXI_ALL_SPEEDS"))  # which takes minutes


def selftest(cable, chip, *options):
    """The command's exit status and its results. A pty stands in for the USB port."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    command = [sys.executable, "-m", "maxi_tools", "selftest", "--port", os.ttyname(theirs)]
    chip.console.clear()
    with subprocess.Popen([*command, "--json", *options], stdout=subprocess.PIPE) as process:
        for _ in range(30_000):
            if process.poll() is not None:
                break
            with suppress(BlockingIOError):
                chip.type(os.read(ours, 64))
            run(cable, 0.0005)
            os.write(ours, chip.console)
            chip.console.clear()
        process.kill()
        results = [json.loads(line) for line in process.stdout]
    os.close(ours)
    os.close(theirs)
    return process.returncode, {each["check"]: each["fault"] for each in results}


def test_it_passes_on_a_line_and_on_a_jumper_and_names_a_short_circuit(stock_uf2):
    bus = Bus("1M")
    cable = bus._cable
    others = {"attributes.bin": store.encode({14: 0x123456789})}
    chip = boot(cable, stock_uf2, {"object": "blank"}, others, usb=True)
    chip.set_input(RX, 0)  # the cable drives it only from its first edge on
    flash = bytes(chip.mcu.flash)
    resets = []
    reset = chip.mcu.watchdog.on_watchdog_trigger
    chip.mcu.watchdog.on_watchdog_trigger = lambda: (resets.append(chip.levels[TX_ENABLE]), reset())

    def check(*options):
        run(cable, UNTIL_USB_IS_UP_S)
        count = len(resets)
        outcome = selftest(cable, chip, *options)
        chip.run_until(lambda: len(resets) > count, within_s=0.2)
        return outcome

    assert check("--speed", "4M", "--speed", "1M") == (0, {"wiring": None, "1M": None, "4M": None})
    assert [each.hex for each in bus.telegrams if each.hex.startswith(quick(3999))] == [SENT] * 4

    cable.shorted = True
    status, faults = check()
    assert (status, list(faults)) == (1, ["wiring"])
    assert "the line is shorted" in faults["wiring"]

    chip.tap.unplug()
    chip.set_input(RX, 0)
    chip.watchers[JUMPER] = lambda ns, level: cable.scheduler.at(ns, chip.set_input, RX, level)
    options = [] if ALL_SPEEDS else ["--speed", "4M"]
    passed = dict.fromkeys(["wiring", *(SPEEDS_T_NS if ALL_SPEEDS else ["4M"])])
    assert check("--jumper", *options) == (0, passed)

    assert resets == [0, 0, 0]  # each time, the node was started again with its driver off
    assert bytes(chip.mcu.flash) == flash
