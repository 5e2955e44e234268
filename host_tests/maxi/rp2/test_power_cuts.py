"""Tier 3: the Pico's own storage code on MicroPython's own littlefs, in a node's file system."""

from host_tests.rig import BOARD
from host_tests.unix_port import run_script
from maxi_tools.build import image
from maxi_tools.files import devices

SAVES = 50
UNPROGRAMMED = 2**36 - 1


def test_a_cut_at_any_program_or_erase_leaves_the_old_values_or_the_new(tmp_path):
    files = image.node_files(devices.from_keys({"object": "lamp", "id": "Q0001"}, "test"), BOARD)
    (tmp_path / "flash").write_bytes(image.filesystem_bytes(files, BOARD))
    saves = run_script("maxi/rp2/cut_the_power.py", tmp_path / "flash", str(SAVES))["saves"]

    old = (UNPROGRAMMED, UNPROGRAMMED, False)
    for value, save in enumerate(saves):
        new = (old[0], value, False) if value % 2 else (value, old[1], False)
        assert {tuple(found) for found, _ in save["cuts"]} == {old, new}
        assert {tuple(saved_again) for _, saved_again in save["cuts"]} == {new}
        old = new
    # The ring holds a full bus for as long as one erase can take, and not for two.
    assert {save["operations"].count("erase") for save in saves} == {0, 1}
