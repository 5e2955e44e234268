"""`state.bin`, and the allowance that keeps its saves within the flash's endurance."""

import zlib

import pytest

from host_tests.faults.port import Memory
from maxi.attributes.errors import SAVE_FAILED, STORE_DAMAGED, ErrorWord
from maxi.attributes.saved_state import SavedState
from maxi.clock import Clock


class Rig:
    def __init__(self, content=None):
        self.storage, self.clock, self.now_s = Memory(content), Clock(0), 0
        self.errors = ErrorWord(lambda: None)
        self.state = SavedState(self.storage, self.clock, self.errors)

    def wait(self, seconds):
        self.now_s += seconds
        self.clock.advance(round(self.now_s * 1e6) % 2**30)

    @property
    def saves(self):
        return len(self.storage.versions) - 1

    def after_a_power_cut(self, key):
        return Rig(self.storage.read()).state.get(key, None)


def format_1(text):
    """As docs/attributes.md describes it."""
    return b"MXK\x01" + zlib.crc32(text).to_bytes(4) + text


def test_changes_within_a_second_share_a_save_and_none_that_is_undone_needs_one():
    rig = Rig(format_1(b'{"kept": [1, 2]}'.ljust(64)))
    for level in range(9):
        rig.state.put("level", level)
        rig.wait(0.12)
    assert rig.storage.versions[1:] == [format_1(b'{"kept": [1, 2], "level": 8}'.ljust(64))]
    rig.state.put("level", 0)
    rig.state.put("level", 8)
    rig.wait(2)
    assert rig.saves == 1


def test_a_day_of_ceaseless_change_makes_144_saves_after_the_first_30():
    rig = Rig()
    for count in range(24 * 60 * 6 + 1):
        rig.state.put("level", count)
        rig.wait(10)
    assert rig.saves == 30 + 144
    for _ in range(10):
        rig.wait(60)
    assert rig.after_a_power_cut("level") == count


def test_a_running_meter_leaves_saves_for_a_lamp():
    rig = Rig()
    for count in range(1000):
        rig.state.put("total", count, is_urgent=False)
        rig.wait(10)
    assert count - 60 <= rig.after_a_power_cut("total") <= count
    for level in range(15):
        rig.state.put("level", level)
        rig.wait(1.1)
        assert rig.after_a_power_cut("level") == level


@pytest.mark.parametrize(
    "content", [b"", format_1(b'{"a": 1}')[:-1], b"MXK\x02" + format_1(b"{}")[4:]]
)
def test_a_damaged_file_gives_the_defaults_and_an_error_until_the_next_save(content):
    rig = Rig(content)
    assert (rig.state.get("a", 7), rig.errors[STORE_DAMAGED]) == (7, True)
    rig.state.put("a", 2)
    rig.wait(1)
    assert (rig.after_a_power_cut("a"), rig.errors[STORE_DAMAGED]) == (2, False)


def test_what_would_not_fit_is_an_error_and_leaves_the_last_save():
    rig = Rig(format_1(b'{"a": 1}'))
    rig.state.put("a", "x" * 2048)
    rig.wait(1)
    assert (rig.after_a_power_cut("a"), rig.errors[SAVE_FAILED]) == (1, True)
