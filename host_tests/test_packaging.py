"""A wheel carries all that the command needs outside the checkout."""

import os
import subprocess
import sys
import zipfile

import pytest

from maxi_tools import sources
from maxi_tools.build import image, uf2
from maxi_tools.files import boards, devices

BUILD = """
from maxi_tools import boards, devices, image, selftest, sources
assert selftest.PROGRAM.is_file()
assert "installed" in sources.ROOT.parts and "installed" in sources.PACKAGE.parts
print(*image.node_files(devices.load(sources.EXAMPLES / "thermostat.toml"), boards.load("pico2")))
"""


def test_from_a_wheel_the_demo_runs_and_a_nodes_files_are_built(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=sources.ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert "LAMPCTRL temporary off" in python("-m", "maxi_tools", "demo")
    package = tmp_path / "installed" / "maxi_tools"
    assert (package / "web" / "static" / "parts" / "lamp.js").is_file()
    house = package / "bundled" / "examples" / "house" / "house.toml"
    assert "door-lock" in python("-m", "maxi_tools", "check", house)
    assert "Wrote" in python("-m", "maxi_tools", "new", "lamp.toml")
    assert {"maxi.mpy", "maxi.bin", "script.mpy", "main.py"} < set(python("-c", BUILD).split())


@pytest.mark.parametrize(
    ("name", "family", "flash_mb", "storage_kb"),
    [("pico", 0xE48BFF56, 2, 1408), ("pico_w", 0xE48BFF56, 2, 848), ("pico2", 0xE48BFF59, 4, 3072)],
)
def test_each_boards_files_lie_where_its_micropython_looks(
    tmp_path, name, family, flash_mb, storage_kb
):
    """MICROPY_HW_FLASH_STORAGE_BYTES, at the end of the flash."""
    board = boards.load(name)
    stock = tmp_path / "stock.uf2"
    stock.write_bytes(uf2.write({0x10000000: b"MicroPython v1.28.0".ljust(256)}, family))
    files = image.node_files(devices.from_keys({"object": "blank"}, "test"), board)
    pages = uf2.read(image.build(files, board, stock), family)
    end = 0x10000000 + (flash_mb << 20)
    filesystem = image.new_filesystem(board)
    filesystem.context.buffer[:] = b"".join(
        pages[address] for address in range(end - 1024 * storage_kb, end, uf2.PAGE)
    )
    filesystem.mount()
    assert sorted(filesystem.listdir("/")) == sorted(files)
