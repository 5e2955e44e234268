"""`maxi new`: a device file with every key as a comment, in the words of the manual."""

import json
import re
import textwrap
from collections.abc import Mapping

from maxi_tools import sources
from maxi_tools.files import devices
from maxi_tools.files.devices.keys import OBJECTS
from maxi_tools.files.devices.values import word


def commented(keys: Mapping[str, object]) -> str:
    """`keys` are set, and must include `object`."""
    name = devices.from_keys(keys, "maxi new").objects[0].kind
    lines = [f"format = {devices.FORMAT}", f'object = "{name}"']
    for names, default, meaning in _rows(name):
        if not set(names) <= {*OBJECTS[name].keys, "script", "values"}:
            continue
        lines += ["", *textwrap.wrap(meaning, 98, initial_indent="# ", subsequent_indent="# ")]
        examples = re.findall("`(.+?)`", default)
        for key in names:
            if key in keys:
                lines.append(f"{key} = {json.dumps(keys[key])}")
            else:
                lines.append(f"#{key} = {examples[0] if len(examples) == 1 else ''}".rstrip())
    return "\n".join(lines) + "\n"


def _rows(name: str) -> list[tuple[list[str], str, str]]:
    common = (sources.DOCS / "device-files.md").read_text(encoding="utf-8")
    text = common.partition("## Identifiers")[0]
    if word(name) != "blank":
        own = (sources.DOCS / f"{name}.md").read_text(encoding="utf-8")
        text += own.partition("## Keys")[2].partition("\n## ")[0]
    return [
        (re.findall("`(\\w+)`", names), default, re.sub(r"\[(.+?)\]\(.+?\)|`", r"\1", meaning))
        for names, default, meaning in re.findall(r"^\| (`.*?) \|(.*?)\| (.*) \|$", text, re.M)
    ]
