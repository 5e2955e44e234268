"""Reads what a backup holds."""

from collections.abc import Callable

from maxi_tools.errors import NodeError
from maxi_tools.files.busfiles import Entry, Section
from maxi_tools.files.devices import readback
from maxi_tools.installation import plan, survey
from maxi_tools.installation.master import Master
from maxi_tools.notation import identifiers


def collect(master: Master, entries: list[Entry], remark: Callable[[str], None]) -> list[Section]:
    """`entries` give what no node holds. One whose node is missing is kept, for its replacement."""
    nodes = [node for node in survey.scan(master) if not node.is_adapter]
    if not nodes or any(node.duplicate == "serial" for node in nodes):
        raise NodeError("no node answers, or two have one serial number; try maxi scan")
    pairs = plan.pair(entries, nodes)
    known = {found.serial: each for each in entries if (found := pairs[each.name])}
    taken = {each.name for each in entries}
    sections = []
    for node in nodes:
        entry = known.get(node.serial)
        name = f"{node.summary()['id'] or 'node'}-{node.serial.hex()}".lower()
        while name in taken:
            name += "+"
        words = master.read_all(node.serial, survey.SETTINGS)
        sections.append(_section(entry.name if entry else name, entry, node.serial, words))
    for entry in entries:
        if not pairs[entry.name] and entry.serial not in {node.serial for node in nodes}:
            remark(f"{entry.name} is missing, so the backup has it as the file does.")
            words = {number: entry.object.words[number] for number in survey.SETTINGS}
            sections.append(_section(entry.name, entry, entry.serial, words))
    return sections


def _section(
    name: str, entry: Entry | None, serial: bytes | None, words: dict[int, int]
) -> Section:
    keys: dict[str, object] = {"object": readback.object_name(words) or "blank"}
    keys |= {"serial": identifiers.spell(serial)} if serial else {}
    keys |= {"unit": entry.unit} if entry and entry.unit else {}
    keys |= entry.sharing.to_keys() if entry else {}
    return name, keys, words
