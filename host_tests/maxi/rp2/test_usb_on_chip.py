"""Tier 4: all that goes through the Pico's USB port. A boot is slow, so one test does it all."""

import os
import threading
import tty
from contextlib import suppress

import pytest

from host_tests.chips import TX_ENABLE, ask, boot, heard, run
from host_tests.reference import TIME, message, quick
from host_tests.rig import Rig
from maxi.attributes import store
from maxi_tools.build import flash
from maxi_tools.errors import MaxiError
from maxi_tools.sim import Bus

pytestmark = pytest.mark.chip

ON = message(quick(1), "F")
COMMISSIONED = store.encode({14: 0x123456789})


def test_an_adapter_with_a_script_is_used_then_stopped_then_updated(stock_uf2, tmp_path):
    (tmp_path / "echo.py").write_text(
        'def setup(node): node.subscribe("given", lambda n: node.publish("taken", n + 1))'
    )
    keys = {"object": "modem", "host": "usb", "speed": "1M", "script": tmp_path / "echo.py"}
    keys["values"] = {"given": "Q0003 SFIX:7", "taken": "Q0004 TIME"}
    bus = Bus("1M")
    others = {"notes.txt": b"", "attributes.bin": COMMISSIONED}
    chip = boot(bus._cable, stock_uf2, keys, others, usb=True)
    heard(bus, "FFFE", within_s=5)
    check_both_ways_and_a_host_that_stops_reading(bus, chip)
    check_ctrl_c_stops_a_telegram_and_opens_the_repl(bus, chip)
    chip.type(b"from maxi.rp2.startup import run; run()\r")
    bus.telegrams.clear()
    heard(bus, "FFFE")
    check_mpremote_replaces_the_firmware_and_nothing_else(bus._cable, chip)


def check_both_ways_and_a_host_that_stops_reading(bus, chip):
    chip.type(f":H\n:T{ON}\n".encode())
    assert heard(bus, quick(1)).hex == ON
    bus.send(message(quick(2), "8", TIME))
    chip.run_until(lambda: message(quick(2), "8", TIME).encode() + b"\n" in chip.console, 0.1)
    assert chip.console.startswith(b":H0104")
    chip.run_until(lambda: b":D01\n" in chip.console, within_s=0.1)

    for _ in range(20):
        bus.send(ON)
    bus.publish("Q0003", "SFIX:7", 5)
    assert heard(bus, quick(4), within_s=0.3).hex == message(quick(4), "6", TIME)
    bus.run(0.02)
    assert len(chip.console) == 256
    chip.type(b":A0100\n")
    chip.run_until(lambda: len(chip.console) == 512, within_s=0.1)


def check_ctrl_c_stops_a_telegram_and_opens_the_repl(bus, chip):
    pulses = []
    chip.watchers[TX_ENABLE] = lambda _, level: pulses.extend([level] * level)
    chip.type(f":S0E\n:T{ON}\n".encode())
    chip.run_until(lambda: len(pulses) == 3, within_s=0.5)
    loaded = [list(block.instructions) for block in chip.mcu.pio]
    chip.type(b"\x03\x03")
    chip.run_until(lambda: b">>> " in chip.console, within_s=0.1)
    count = len(pulses)
    chip.type(b"from maxi.rp2.startup import node\r")
    assert ask(chip, "node.link.counters.sent") == "3"
    bus.run(0.02)
    assert len(pulses) == count < 10
    assert not chip.levels[TX_ENABLE]

    # The PIO tier's assembler and MicroPython's agree.
    engine = Rig("pio", "1.2k").station().engine
    assert loaded == [block.instructions for block in engine.mcu.pio]


def flash_through_usb(cable, chip, files):
    """Run mpremote against the emulated Pico's USB port, which a pty stands in for."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    errors = []

    def update():
        try:
            flash.to_port(os.ttyname(theirs), files)
        except MaxiError as error:
            errors.append(error)

    thread = threading.Thread(target=update, daemon=True)
    chip.console.clear()
    thread.start()
    while thread.is_alive():
        with suppress(BlockingIOError):
            chip.type(os.read(ours, 64))
        run(cable, 0.0005)
        os.write(ours, chip.console)
        chip.console.clear()
    os.close(ours)
    os.close(theirs)
    assert errors == []


def check_mpremote_replaces_the_firmware_and_nothing_else(cable, chip):
    flash_through_usb(cable, chip, {"main.py": b"pass", "maxi.bin": b"new"})
    filesystem = chip.filesystem()
    assert sorted(filesystem.listdir("/")) == [
        "attributes.bin", "board.json", "device.json", "main.py", "maxi.bin", "maxi.mpy",
        "notes.txt", "script.mpy",
    ]  # fmt: skip
    assert filesystem.open("maxi.bin").read() == "new"
    assert filesystem.open("main.py").read() == "pass"
    assert filesystem.open("attributes.bin", "rb").read() == COMMISSIONED
