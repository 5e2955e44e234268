"""The modules beside a script: which go into an image, and what is refused."""

import os
import subprocess
import sys

import pytest

from host_tests.programs import micropython
from host_tests.rig import BOARD
from maxi_tools.build import flash, scripts
from maxi_tools.errors import MaxiError
from maxi_tools.files import boards, devices


@pytest.fixture
def device(tmp_path):
    def device(script, beside=None, **keys):
        for name, text in {"logic.py": script, **(beside or {})}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return devices.from_keys({"script": "logic.py", **keys}, "test", tmp_path)

    return device


def test_an_image_has_what_is_imported_directly_or_not_and_nothing_else(device):
    beside = {
        "a.py": "def late():\n    from kit import b",
        "kit/__init__.py": "",
        "kit/b.py": "from .c import x\nimport a",
        "kit/c.py": "x = 1",
        "kit/unused.py": "(",
        "test_logic.py": "import pytest",
    }
    assert sorted(scripts.files(device("import a", beside), BOARD)) == [
        *(f"maxi-modules/{name}.mpy" for name in ("a", "kit/__init__", "kit/b", "kit/c")),
        "script.mpy",
    ]


@pytest.mark.parametrize(
    "script",
    [
        "import machine, ujson, rp2, asyncio.event\nfrom maxi.native import const",
        "try:\n    import typing\nexcept (OSError, ImportError):\n    pass",
        "TYPE_CHECKING = False\nif TYPE_CHECKING:\n    from typing import Any",
        "try:\n    from typing import TYPE_CHECKING\nexcept ImportError: TYPE_CHECKING = False",
    ],
)
def test_stock_and_optional_imports_need_no_file(device, script):
    assert list(scripts.files(device(script), BOARD)) == ["script.mpy"]


@pytest.mark.parametrize(
    ("script", "beside", "complaint"),
    [
        ("import a", {"a.py": "\nx = ("}, r"a\.py, line 2: '\(' was never closed"),
        ("\nmatch 1:\n    case 1: pass", {}, r"logic\.py, line 2: MicroPython cannot"),
        ("import a", {"a.py": "\n\nimport oled"}, r'a\.py, line 3: .*on_pico = \["oled"\]'),
        ("from kit import b", {"kit/a.py": ""}, "line 1: there is no module 'kit.b'"),
        ("import Oled", {"oled.py": ""}, "no module 'Oled'"),
        ("import maxi.nothing", {}, "the firmware has none"),
        ("import network", {}, "only a Pico W"),
        ("import time", {"time.py": ""}, r"line 1: .*time\.py would hide MicroPython's"),
        ("import maxi_core", {"maxi_core.py": ""}, "would hide the firmware's"),
        ("from . import a", {"a.py": ""}, "line 1: this is in no package"),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_line(device, script, beside, complaint):
    with pytest.raises(MaxiError, match=complaint):
        scripts.files(device(script, beside), BOARD)


def test_a_module_may_be_on_the_pico_already(device):
    described = device("import oled.fonts, network", on_pico=["oled"])
    assert list(scripts.files(described, boards.load("pico_w"))) == ["script.mpy"]


@pytest.mark.parametrize(
    ("script", "published"),
    [
        ("node.publish('a', 1); node.subscribe('b', print)", "a"),
        ("node.publish(value=1, name='b')", "b"),
        ("import helper", "b"),
        ("node.publish(name, 1)", "ab"),
        ("say = node.publish", "ab"),
        ("import copied_by_hand", "ab"),
    ],
)
def test_a_value_counts_as_published_unless_the_source_rules_it_out(device, script, published):
    values = {"a": "Q0001 BOOL", "b": "Q0002 sfix:7 °C"}
    found = device(script, {"helper.py": "node.publish('b', 1)"}, values=values).script_values
    assert "".join(each.name for each in found if each.is_published) == published
    assert [(v.data_type, v.is_bool, v.unit) for v in found] == [
        ("TIME", True, ""),
        ("SFIX:7", False, "°C"),
    ]


def test_flashing_removes_an_earlier_scripts_modules_and_none_of_the_users_files(tmp_path):
    for name in ("maxi-modules/kit/old.mpy", "maxi-update/script.mpy", "oled.py", "lib/old.mpy"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    # On littlefs, `os.remove` takes an empty folder too.
    littlefs = (
        "import os as real\n"
        "class os:\n"
        "    listdir, rename, stat = real.listdir, real.rename, real.stat\n"
        "    remove = lambda p: (real.rmdir if real.stat(p)[0] & 0x4000 else real.remove)(p)\n"
    )
    subprocess.run([micropython(), "-c", littlefs + flash._REMOVE + flash._INSTALL], cwd=tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["lib", "oled.py", "script.mpy"]


@pytest.mark.parametrize(
    ("command", "script", "status"),
    [(["check"], "\nimport absent", 2), (["sim", "--port", "0"], "def setup(node):\n 1 / 0", 1)],
)
def test_a_command_shows_the_scripts_line_and_none_of_ours(tmp_path, command, script, status):
    (tmp_path / "logic.py").write_text(script)
    (tmp_path / "node.toml").write_text('format = 1\nscript = "logic.py"')
    command = [sys.executable, "-m", "maxi_tools", *command, tmp_path / "node.toml"]
    done = subprocess.run(command, capture_output=True, text=True, input="", timeout=60)
    assert done.returncode == status
    assert ", line 2" in done.stderr
    assert "maxi_tools" not in done.stderr
