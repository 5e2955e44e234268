"""A wheel carries all that the command needs outside the checkout, and no more."""

import os
import re
import subprocess
import sys
import tarfile
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement

from maxi_tools import sources
from maxi_tools.build import image, uf2
from maxi_tools.files import boards, devices

PROJECT = tomllib.loads((sources.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
WHERE = """
from maxi_tools import sources
from maxi_tools.build import selftest
assert selftest.PROGRAM.is_file()
assert "installed" in sources.ROOT.parts and "installed" in sources.PACKAGE.parts
"""


def build(target, project, folder):
    command = [sys.executable, "-m", "hatchling", "build", "-t", target, "-d", folder]
    subprocess.run(command, cwd=project, check=True, capture_output=True)
    return next(folder.iterdir())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """From the sdist, with the litter that running the code leaves, and no git to ignore it."""
    scratch = tmp_path_factory.mktemp("packaging")
    with tarfile.open(build("sdist", sources.ROOT, scratch / "sdist")) as sdist:
        sdist.extraction_filter = getattr(tarfile, "data_filter", None)
        sdist.extractall(scratch / "unpacked")
    project = next((scratch / "unpacked").iterdir())
    (project / ".gitignore").unlink()
    for folder in {path.parent for path in project.rglob("*.py")}:
        (folder / "__pycache__").mkdir()
        (folder / "__pycache__" / "litter.cpython-311.pyc").touch()
    with zipfile.ZipFile(build("wheel", project, scratch / "wheel")) as built:
        yield built


def test_a_wheel_has_no_emulator_rig_no_benchmarks_and_no_bytecode(wheel):
    names = wheel.namelist()
    tops = {name.partition("/")[0] for name in names}
    assert tops == {"maxi", "maxi_tools", f"maxi_node-{PROJECT['version']}.dist-info"}
    unwanted = re.compile(r"maxi_emulator|maxi_bench|__pycache__|\.pyc$")
    assert [name for name in names if unwanted.search(name)] == []


def test_the_editable_install_reaches_the_emulator_rig_and_the_benchmarks(tmp_path):
    command = [sys.executable, "-I", "-c", "import maxi_bench, maxi_emulator"]
    subprocess.run(command, cwd=tmp_path, check=True)


def test_from_a_wheel_the_demo_runs_and_an_example_becomes_an_image(wheel, tmp_path):
    wheel.extractall(tmp_path / "installed")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
        # A file that is opened without an encoding would be read in a code page on Windows.
        strict = ["-X", "warn_default_encoding", "-W", "error::EncodingWarning"]
        command = [sys.executable, *strict, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    def maxi(arguments):
        return python("-m", "maxi_tools", *arguments.split())

    python("-c", WHERE)
    assert "maxi_tools/web/static/parts/lamp.js" in wheel.namelist()
    assert "LAMPCTRL temporary off" in maxi("demo")
    assert "Wrote" in maxi("new lamp.toml")
    maxi("examples house thermostat")
    assert "door-lock" in maxi("check house/house.toml")

    family = boards.load("pico2").uf2_family
    stock = uf2.write({0x10000000: b"MicroPython v1.28.0".ljust(256)}, family)
    (tmp_path / "stock.uf2").write_bytes(stock)
    maxi("image thermostat.toml --board pico2 --micropython stock.uf2 -o node.uf2")
    flashed = (tmp_path / "node.uf2").read_bytes()
    assert all(name in flashed for name in (b"maxi.mpy", b"maxi.bin", b"script.mpy", b"main.py"))


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.11", True),
        ("darwin", "arm64", "3.14", True),
        ("linux", "x86_64", "3.15", False),
        ("linux", "aarch64", "3.11", False),
        ("darwin", "x86_64", "3.11", False),
        ("win32", "AMD64", "3.11", False),
    ],
)
def test_the_unix_port_is_required_only_where_it_has_a_wheel(system, machine, python, has_wheel):
    [port] = [each for each in PROJECT["optional-dependencies"]["dev"] if "micropython" in each]
    there = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    assert Requirement(port).marker.evaluate(there) == has_wheel


def test_nothing_sends_a_user_to_a_checkout_or_to_the_package_index_for_this_package():
    wrong = re.compile(r"""project.{1,2}s folder|install "?(\.\[|maxi-node(?!(\[.*?\])? @))""")
    files = [sources.ROOT / "README.md", *sources.DOCS.glob("*.md")]
    files += [*(sources.ROOT / "tools" / "maxi_tools").rglob("*.py")]
    files += [*sources.EXAMPLES.rglob("*.py"), *sources.EXAMPLES.rglob("*.toml")]
    assert [path.name for path in files if wrong.search(path.read_text(encoding="utf-8"))] == []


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
