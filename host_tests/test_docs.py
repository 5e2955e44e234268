"""The manual's tables against the code that they describe."""

import re

from maxi.attributes import fields
from maxi.link.counters import Counters
from maxi_tools import devices, sources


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


def test_every_key_of_a_device_file_is_described():
    assert {"format", *devices.KEYS} <= first_column(page("device-files.md"))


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
