"""Reads what a backup holds."""

from collections.abc import Callable, Container

from maxi_tools.errors import NodeError
from maxi_tools.files.busfiles import Entry, Section, by_node
from maxi_tools.files.devices import readback
from maxi_tools.installation import pairing, survey
from maxi_tools.installation.master import Master
from maxi_tools.notation import identifiers

_Object = tuple[Entry | None, dict[int, int]]  # with its settings


def collect(master: Master, entries: list[Entry], remark: Callable[[str], None]) -> list[Section]:
    """`entries` give what no node holds. One whose node is missing is kept, for its replacement."""
    found = survey.scan(master)
    nodes = survey.by_node(found)
    if not nodes or any(own[0].duplicate == "serial" for own in nodes.values()):
        raise NodeError("no node answers, or two have one serial number; try maxi scan")
    matches = pairing.pair(entries, pairing.ids_of([o for own in nodes.values() for o in own]))
    known = {matches[each.name].address: each for each in entries}
    taken = {name for each in entries for name in (each.node, each.name)}
    sections = []
    for serial, own in nodes.items():
        objects = [(known.get(o.address), master.read_all(o.address, survey.SETTINGS)) for o in own]
        made_up = _unused(f"{own[0].summary()['id'] or 'node'}-{serial.hex()}".lower(), taken, "+")
        name = next((entry.node for entry, _ in objects if entry), made_up)
        sections.append(_node(name, serial, objects))
    for name, node in by_node(entries).items():
        missing = [each for each in node if not matches[each.name].address]
        if len(missing) < len(node):
            for each in missing:
                remark(f"{each.name} is left out: {matches[each.name].misfit}.")
        elif node[0].serial not in nodes:
            remark(f"{name} is missing, so the backup has it as the file does.")
            objects = [(each, {n: each.object.words[n] for n in survey.SETTINGS}) for each in node]
            sections.append(_node(name, node[0].serial, objects))
    return sections


def _node(name: str, serial: bytes | None, objects: list[_Object]) -> Section:
    keys: dict[str, object] = {"serial": identifiers.spell(serial)} if serial else {}
    given = [entry.object.name if entry else "" for entry, _ in objects]
    first = objects[0][1]
    if given == [""]:
        return Section(name, {"object": _kind(first)} | keys | _keys(objects[0][0]), first)
    sections = [
        Section(
            given[place] or _unused(f"{_kind(words)}-{place + 1}", given, "_"),
            {"object": _kind(words)} | _keys(entry),
            {number: word for number, word in words.items() if number not in survey.SHARED},
        )
        for place, (entry, words) in enumerate(objects)
    ]
    return Section(name, keys, {number: first[number] for number in survey.SHARED}, sections)


def _kind(words: dict[int, int]) -> str:
    return readback.object_name(words) or "blank"


def _keys(entry: Entry | None) -> dict[str, object]:
    if not entry:
        return {}
    unit: dict[str, object] = {"unit": entry.unit} if entry.unit else {}
    return unit | entry.sharing.to_keys()


def _unused(name: str, taken: Container[str], mark: str) -> str:
    while name in taken:
        name += mark
    return name
