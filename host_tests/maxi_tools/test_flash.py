import os
import subprocess
import sys
import threading
import tty
from contextlib import suppress
from types import SimpleNamespace

import pytest

from host_tests.chips import boot, run
from host_tests.rig import BOARD
from maxi.attributes import store
from maxi_tools import flash, sources, uf2
from maxi_tools.errors import MaxiError
from maxi_tools.sim.cable import Cable


@pytest.fixture
def drive(tmp_path):
    (tmp_path / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nBoard-ID: RPI-RP2\n")
    return tmp_path


def plug_in(monkeypatch, drives=(), usb_ids=()):
    ports = [SimpleNamespace(device=f"COM{n}", vid=v, pid=p) for n, (v, p) in enumerate(usb_ids)]
    monkeypatch.setattr(flash, "_mount_points", lambda: [*drives, sources.BOARDS])
    monkeypatch.setattr(flash, "comports", lambda: ports)


def test_finds_the_one_pico_among_other_drives_and_ports(monkeypatch, drive):
    plug_in(monkeypatch, [drive], [(0x0403, 0x6001)])
    assert flash.find_pico() == drive
    plug_in(monkeypatch, [], [(0x0403, 0x6001), (0x2E8A, 5)])
    assert flash.find_pico() == "COM1"


def test_does_not_guess_among_none_or_several(monkeypatch, drive):
    plug_in(monkeypatch)
    with pytest.raises(MaxiError, match="no Pico found"):
        flash.find_pico()
    plug_in(monkeypatch, [drive], [(0x2E8A, 5)])
    with pytest.raises(MaxiError, match="--port or --drive"):
        flash.find_pico()


@pytest.mark.chip
def test_a_bootsel_drive_gets_the_whole_image(drive, stock_uf2):
    device = sources.ROOT / "examples" / "relay.toml"
    command = [sys.executable, "-m", "maxi_tools", "flash", device, "--drive", drive]
    subprocess.run([*command, "--micropython", stock_uf2], check=True)
    pages = uf2.read((drive / "maxi-node.uf2").read_bytes(), BOARD.uf2_family)
    assert (min(pages), max(pages)) == (0x10000000, 0x101FFF00)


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


@pytest.mark.chip
def test_mpremote_replaces_the_firmware_of_a_running_node_and_nothing_else(stock_uf2):
    cable = Cable()
    commissioned = store.encode({14: 0x123456789})
    others = {"notes.txt": b"", "attributes.bin": commissioned}
    chip = boot(cable, stock_uf2, {"object": "lamp"}, others, usb=True)
    chip.run_until(lambda: chip.output(0), within_s=5)
    flash_through_usb(cable, chip, {"main.py": b"pass", "maxi.bin": b"new"})
    filesystem = chip.filesystem()
    assert sorted(filesystem.listdir("/")) == [
        "attributes.bin", "board.json", "device.json", "main.py", "maxi.bin", "maxi.mpy",
        "notes.txt",
    ]  # fmt: skip
    assert filesystem.open("maxi.bin").read() == "new"
    assert filesystem.open("main.py").read() == "pass"
    assert filesystem.open("attributes.bin", "rb").read() == commissioned
