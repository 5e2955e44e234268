"""The manual's tables against the code that they describe."""

import re

import pytest

from maxi.attributes import fields
from maxi.link.counters import Counters
from maxi_tools import sources
from maxi_tools.files import busfiles
from maxi_tools.files.devices import WHOLE_FILE_KEYS
from maxi_tools.files.devices.keys import OBJECTS


def page(name):
    return (sources.ROOT / "docs" / name).read_text(encoding="utf-8")


def first_column(text):
    return {
        name
        for row in re.findall(r"^\| (`.*?) \|", text, re.M)
        for name in re.findall(r"`(\w+)`", row)
    }


def field_table():
    rows = ["| Attribute | Bits | Field |", "| --- | --- | --- |"]
    named = [(value, name) for name, value in vars(fields).items() if isinstance(value, tuple)]
    for (number, first, width), name in sorted(named):
        place = f"network {number - fields.NETWORK}" if number >= fields.NETWORK else number
        bits = f"{first}-{first + width - 1}" if width > 1 else first
        rows.append(f"| {place} | {bits} | `{name}` |")
    return "\n".join(rows)


def test_the_table_of_fields_is_the_firmwares():
    assert f"<!-- fields -->\n{field_table()}\n<!-- /fields -->" in page("attributes.md")


@pytest.mark.parametrize("name", sorted(set(OBJECTS) - {"blank"}))
def test_an_objects_keys_are_the_ones_described(name):
    common = page("device-files.md").partition("## Identifiers")[0]
    own = page(f"{name}.md").partition("## Keys")[2].partition("\n## ")[0]
    assert first_column(common + own) == {"format", "object", *WHOLE_FILE_KEYS, *OBJECTS[name].keys}


@pytest.mark.parametrize("name", ["../README.md", "boolean.md", "bus-files.md", "rooms.md"])
def test_a_file_in_the_manual_is_valid(tmp_path, name):
    (tmp_path / "device.toml").write_text(re.search(r"```toml\n(.*?)```", page(name), re.S)[1])
    assert busfiles.load(tmp_path / "device.toml").entries[0].object.kind in OBJECTS


def test_every_counter_is_described():
    assert {"foreign", *vars(Counters())} == first_column(page("link.md"))


def test_no_link_is_broken():
    pages = [sources.ROOT / "README.md", *(sources.ROOT / "docs").glob("*.md")]
    targets = [
        path.parent / target
        for path in pages
        for target in re.findall(r"\]\(([^)#]+)", path.read_text(encoding="utf-8"))
    ]
    assert targets
    assert [target for target in targets if not target.exists()] == []
