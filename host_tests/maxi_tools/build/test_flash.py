import subprocess
import sys
from types import SimpleNamespace

import pytest

from host_tests.rig import BOARD
from maxi_tools import sources
from maxi_tools.build import flash, uf2
from maxi_tools.errors import MaxiError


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
