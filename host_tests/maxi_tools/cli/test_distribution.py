"""`maxi --version`, shell completion, and the advice on a missing extra."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tomllib

import pytest

from host_tests.programs import program
from maxi_tools import sources
from maxi_tools.cli import distribution

PROJECT = tomllib.loads((sources.ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
METADATA = """Name: maxi-node
Version: 7
Requires-Dist: base
Requires-Dist: absent<2,>=1.2; extra == 'dmx'
Requires-Dist: pytest>=1; extra == 'dmx'
Requires-Dist: other; extra == "web"
Requires-Dist: pytest>=2; extra == 'can'
"""


@pytest.fixture
def installed_by(monkeypatch, tmp_path):
    def installed_by(installer, folder="my env", *files):
        prefix = tmp_path / folder
        record = prefix / "maxi_node-7.dist-info"
        record.mkdir(parents=True)
        (record / "METADATA").write_text(METADATA)
        (record / "INSTALLER").write_text(f"{installer}\n")
        for name in files:
            (prefix / name).touch()
        monkeypatch.syspath_prepend(prefix)
        monkeypatch.setattr(sys, "prefix", str(prefix))
        monkeypatch.setattr(sys, "executable", "/my env/python")

    return installed_by


def command_for(extra):
    return shlex.split(distribution.how_to_add(extra).splitlines()[-1])


def test_the_version_is_the_projects(maxi):
    assert maxi("--version") == f"maxi {PROJECT['version']}\n"


@pytest.mark.parametrize(
    ("how", "command"),
    [
        (["pip"], "'/my env/python' -m pip install"),
        (["uv"], "uv pip install --python '/my env/python'"),
        (["pip", "venvs/maxi-node", "pipx_metadata.json"], "pipx inject maxi-node"),
        (["uv", "venvs/maxi-node-2", "pipx_metadata.json"], "pipx inject maxi-node-2"),
        (["pip", "cache/1f3a", "pipx_metadata.json"], "'/my env/python' -m pip install"),
    ],
)
def test_the_advice_suits_the_installer_and_names_only_what_is_missing(installed_by, how, command):
    installed_by(*how)
    assert command_for("dmx") == [*shlex.split(command), "absent<2,>=1.2"]
    assert command_for("web")[-1] == "other"


def test_if_a_package_of_the_extra_lacks_something_it_is_installed_again(installed_by):
    installed_by("pip")
    assert command_for("can")[-2:] == ["install", "pytest>=2"]


def test_on_windows_the_advice_has_double_quotes(installed_by, monkeypatch):
    installed_by("pip")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "executable", r"C:\env\python.exe")
    assert distribution.how_to_add("dmx").endswith(
        r' C:\env\python.exe -m pip install "absent<2,>=1.2"'
    )
    monkeypatch.setattr(sys, "executable", r"C:\my env\python.exe")
    assert 'with & before it):\n  "C:\\my env\\python.exe" -m' in distribution.how_to_add("dmx")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("ex", "examples"),
        ("bridge m", "mqtt"),
        ("flash --fo", "--forget"),
        ("examples ho", "house"),
    ],
)
def test_bash_completes_commands_options_and_examples(typed, offered):
    script = f"""
        eval "$(_MAXI_COMPLETE=source_bash maxi)"
        COMP_WORDS=(maxi {typed}) COMP_CWORD={len(typed.split())}
        _maxi_completion maxi
        echo "${{COMPREPLY[@]}}"
    """
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    command = [program("bash"), "-c", script]
    printed = subprocess.check_output(command, env=os.environ | {"PATH": path}, text=True)
    assert offered in printed.split()
