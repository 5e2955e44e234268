"""The files that users keep on a PC open whole, and mean what they meant."""

import json
from itertools import pairwise

import pytest

from host_tests.release import internals
from host_tests.release.records import RELEASE, SITE, assert_as_released

BACKUP = RELEASE / "written" / "backup.toml"
LOG = RELEASE / "written" / "monitor.log"


def test_device_and_bus_files_stand_for_the_same_attributes_and_options(rows, monkeypatch):
    monkeypatch.chdir(RELEASE)
    paths = [each.relative_to(RELEASE) for each in sorted(RELEASE.rglob("*.toml"))]
    names = [each.as_posix() for each in paths if each.parts[0] != "boards"]
    assert_as_released("check", {name: rows("check", name) for name in names})


def test_board_files_give_an_image_the_same_pins():
    device = RELEASE / "examples" / "relay.toml"
    documents = {
        board.name: json.loads(internals.image_files(device, board)["board.json"])
        for board in sorted(RELEASE.glob("boards/*.toml"))
    }
    assert_as_released("boards", documents)


def test_a_backup_verifies_against_the_bus_that_it_was_taken_from(rows, site_keys):
    found = rows("verify", BACKUP, "--bus", f"sim:{SITE}")
    assert {row["name"]: row["state"] for row in found} == dict.fromkeys(site_keys, "ok")


def test_a_backup_restores_blank_nodes_for_good(maxi, bus, site_keys):
    nodes = {
        name: bus.add(object="blank", serial=keys["serial"]) for name, keys in site_keys.items()
    }
    maxi("verify", BACKUP, status=1)
    maxi("apply", BACKUP, "--yes")
    for node in nodes.values():
        node.power_cycle()
    maxi("verify", BACKUP)
    nodes["switch"].press()
    bus.run(0.5)
    assert nodes["lamp"].level == 146  # on_level = 57


def test_a_log_replays_its_sound_telegrams_with_their_timing(rows, bus):
    _, *logged = map(json.loads, LOG.read_bytes().splitlines())
    sound = [each for each in logged if each["ok"] and "x" not in each["hex"]]
    [summary] = rows("replay", LOG)
    assert (summary["sent"], summary["left_out"]) == (len(sound), 2)  # one damaged, one hidden
    assert [each.hex for each in bus.telegrams] == [each["hex"] for each in sound]
    gaps = [later.time - earlier.time for earlier, later in pairwise(bus.telegrams)]
    logged_gaps = [later["time"] - earlier["time"] for earlier, later in pairwise(sound)]
    assert gaps == pytest.approx(logged_gaps, abs=0.005)
