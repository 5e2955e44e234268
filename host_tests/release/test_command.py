"""Programs that call `maxi` or `make`, install the package, or use its bridges keep working."""

import importlib
import inspect
import re
import tomllib
from pathlib import Path

import pytest

from host_tests.reference import TEMPORARY_OFF
from host_tests.release import internals
from host_tests.release.records import SITE, assert_as_released, assert_callable_as_released

ROOT = Path(__file__).parents[2]
# Their values are the moment, or words for people.
FREE_FIELDS = ("time", "load", "differences")


def commands(command, name):
    """An option goes by each of its spellings, and an argument by its place."""
    parameters = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        about = {} if each.required else {"default": repr(each.default)}
        about |= {"variable": each.envvar} if each.envvar else {}
        about |= {"repeats": True} if each.multiple or each.nargs == -1 else {}
        if each in arguments:
            parameters[f"argument {arguments.index(each) + 1}"] = about
        else:
            spellings = each.opts + each.secondary_opts
            parameters |= dict.fromkeys(spellings, about | {"flag": each.is_flag})
    found = {name: parameters}
    for word, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{name} {word}")
    return found


def test_commands_keep_their_options_arguments_variables_and_defaults():
    assert_callable_as_released("commands", commands(internals.command_tree(), "maxi"))


@pytest.mark.parametrize(
    "name", ["MAXI_SIM_PORT", "MAXI_WEB_TOKEN", "MAXI_MQTT_PASSWORD", "MICROPYTHON_UF2"]
)
def test_a_variable_that_belongs_to_no_option_keeps_its_name(name):
    assert any(f'"{name}"'.encode() in each.read_bytes() for each in ROOT.glob("tools/**/*.py"))


def test_reports_keep_their_json_fields_and_values(maxi, rows, site, monkeypatch):
    reports = {}

    def run(line, *more, status=0):
        reports[line] = [
            {key: type(row[key]).__name__ if key in FREE_FIELDS else row[key] for key in row}
            for row in rows(*line.split(), *more, status=status)
        ]

    internals.pass_the_selftest(monkeypatch)
    monkeypatch.setenv("MAXI_NEW_PASSWORD", "7")
    maxi("encode", TEMPORARY_OFF, "000FF01D80", "--speed", "250k", "--vcd", "two.vcd")
    run("decode two.vcd")
    run("selftest --port none")
    run("scan")
    reports["scan"].sort(key=lambda row: row["serial"])
    for node in ("Q0101", "DR12Z1", "DR12K1", "serial:00280002", "Q0601@5"):
        run(f"get {node}")
    run("send switch 40%", "--file", SITE)
    run("poll thermometer", "--file", SITE)
    run("time --at 2026-03-04T05:06:07")
    run("monitor --load --seconds 0.5")
    run("set Q0101 group=4")
    run("verify", SITE, status=1)
    run("apply --yes", SITE)
    run("backup saved.toml")
    run("password 1")
    run("speed 1M")
    assert_as_released("reports", reports)


def test_a_missing_node_is_status_1_and_a_mistake_2(maxi, site):
    maxi("get", "Q0999", status=1)
    maxi("check", "absent.toml", status=2)
    maxi("scan", "--no-such-option", status=2)


def test_a_bus_that_cannot_be_reached_is_status_3(maxi, tmp_path):
    maxi("scan", "--bus", f"usb:{tmp_path / 'absent'}", status=3)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_passwords_come_from_their_variables_and_a_wrong_one_is_status_4(
    maxi, bus, monkeypatch, number
):
    bus.add(object="lamp", id="Q0101", line_hold=True, **{f"password_{number}": 5})
    monkeypatch.setenv(f"MAXI_PASSWORD_{number}", "5")
    monkeypatch.setenv("MAXI_NEW_PASSWORD", "6")
    maxi("password", number)
    maxi("password", number, status=4)


def test_the_package_keeps_its_name_extras_entry_points_and_make_targets():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    names = {
        "extras": project["optional-dependencies"],
        "scripts": project["scripts"],
        "targets": re.findall(r"^(\w+):", makefile, re.M),
        "variables": re.findall(r"\$\((ARGS|BOARD|DEVICE|PORT|PYTHON|SEED)\)", makefile),
    }
    offered = {kind: dict.fromkeys(each, True) for kind, each in names.items()}
    assert_as_released("package", offered | {key: project[key] for key in ("name", "entry-points")})


def test_python_can_keeps_its_interface_and_its_telegrams(bus):
    can = pytest.importorskip("can")
    interface = importlib.import_module("maxi_tools.bridges.can").MaxiBus
    with interface(channel="sim", can_filters=None, speed="250k", check_identifiers=False) as port:
        port.send(can.Message(arbitration_id=0x181, is_extended_id=False, data=b"\x11\x22\x33"))
        port.send(can.Message(arbitration_id=0x1ABCDEF0, data=bytes(range(8))))
        port.send(can.Message(arbitration_id=0x701, is_remote_frame=True, dlc=1))
    defaults = {
        name: repr(each.default)
        for name, each in inspect.signature(interface).parameters.items()
        if each.default is not each.empty
    }
    telegrams = [(each.hex, each.type) for each in bus.telegrams]
    assert_as_released("can", {"defaults": defaults, "telegrams": telegrams})


def test_mqtt_keeps_its_topics_payloads_and_the_names_that_home_assistant_knows():
    orders = {
        "lamp/light": {"state": "ON", "brightness": 99},
        "relay/output-0": "ON",
        "lock/lock": "UNLOCK",
    }
    messages = internals.mqtt_messages(SITE, orders)
    for announcement in messages["announced"].values():
        announcement["origin"].pop("sw_version", None)
    assert_as_released("mqtt", messages)
