"""Pairs the nodes of a file with those on the bus, and makes the one like the other."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from maxi.attributes import fields, words
from maxi_tools.errors import MaxiError, PasswordError
from maxi_tools.files import devices
from maxi_tools.files.busfiles import Entry
from maxi_tools.files.devices import readback
from maxi_tools.files.devices.keys import OBJECTS
from maxi_tools.installation.master import Master, password_number
from maxi_tools.installation.survey import SETTINGS, Found
from maxi_tools.notation import identifiers

# So that after an interruption a node is either still a spare, or is known by its identifier.
_ORDER = (14, 15, 9, 10, 11, 5, 7, 8, 6, 4, 12)
_MAKERS_OWN = (14, 15)


@dataclass
class Change:
    name: str
    serial: bytes | None  # None if it is missing
    wanted: Mapping[int, int]
    found: Mapping[int, int] = field(default_factory=dict)
    is_swapped: bool = False
    rewrite: bool = False

    @property
    def attributes(self) -> list[int]:
        """Those to write."""
        if not self.serial:
            return []
        # After an interruption a value may be in RAM only, which no read can tell.
        unfinished = [n for n in _ORDER if _journal(self.serial, n).exists()]
        return [
            number
            for number in _ORDER
            if (number not in _MAKERS_OWN or self.wanted[number] != words.ALL_ONES)
            and (self.wanted[number] != self.found[number] or self.rewrite or number in unfinished)
        ]

    @property
    def address(self) -> tuple[bytes, int] | None:
        return devices.address(devices.to_attributes(self.wanted))

    @property
    def moves(self) -> bool:
        return self.address not in (None, devices.address(devices.to_attributes(self.found)))

    @property
    def state(self) -> str:
        if not self.serial:
            return "missing"
        return "swapped" if self.is_swapped else "changed" if self.attributes else "ok"

    def differences(self) -> list[str]:
        """By key where keys can say it, and otherwise by attribute."""
        if not self.attributes:
            return []
        before, after = readback.to_keys(self.found), readback.to_keys(self.wanted)
        start = dict(self.found)
        if before["object"] != after["object"]:
            start |= _defaults(after["object"])
        known = readback.to_keys(start)
        before = known | before
        lines = [
            f"{key}: {show(before[key])} -> {show(value)}"
            for key, value in after.items()
            if before[key] != value
        ]
        keys = {key: value for key, value in after.items() if known.get(key, value) != value}
        keys.pop("object", None)
        explained = readback.with_keys(start, keys, self.name) if lines else {}
        return lines + [
            f"attribute {number}: {self.found[number]:09X} -> {self.wanted[number]:09X}"
            for number in sorted(self.attributes)
            if explained.get(number) != self.wanted[number]
        ]

    def summary(self) -> dict[str, Any]:
        serial = identifiers.spell(self.serial) if self.serial else None
        return {
            "name": self.name,
            "serial": serial,
            "state": self.state,
            "differences": self.differences(),
        }


def show(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def pair(entries: list[Entry], nodes: list[Found]) -> dict[str, Found | None]:
    """By serial number first. An entry that is left over gets the node with its id and base.

    Blank entries come last, so that a spare which has been given a job is not made blank again.
    """
    by_serial = {node.serial: node for node in nodes if node.words}
    places = {each.name: devices.address(each.attributes) for each in entries}
    named = [each for each in entries if places[each.name]]
    pairs = {each.name: by_serial.pop(each.serial or b"", None) for each in named}
    for entry in named:
        matches = [node for node in by_serial.values() if node.address == places[entry.name]]
        if not pairs[entry.name] and len(matches) == 1:
            pairs[entry.name] = by_serial.pop(matches[0].serial)
    rest = [each for each in entries if not places[each.name]]
    return pairs | {each.name: by_serial.pop(each.serial or b"", None) for each in rest}


def without_used_spares(entries: list[Entry], serials: Mapping[str, bytes | None]) -> list[Entry]:
    """Less the blank entries whose node has gone to another entry."""
    taken = {serials[each.name] for each in entries if each.object.kind != "blank"} - {None}
    return [each for each in entries if each.object.kind != "blank" or each.serial not in taken]


def compare(master: Master, entry: Entry, serial: bytes | None) -> Change:
    found = master.read_all(serial, SETTINGS) if serial else {}
    return Change(entry.name, serial, entry.object.words, found, entry.serial not in (None, serial))


def refuse_twins(changes: list[Change], nodes: list[Found]) -> None:
    """Two nodes with one id and base would answer together, and be written together."""
    moved = {each.serial: each.address for each in changes if each.serial}
    places = {node.serial: node.address for node in nodes} | moved
    for change in changes:
        twins = [s for s, place in places.items() if place == change.address and s != change.serial]
        if change.serial and change.moves and twins:
            raise MaxiError(
                f"{change.name}: {identifiers.spell(twins[0])} would have the same id and base; "
                "unplug it, or give one another base"
            )


def ask_for_passwords(master: Master, changes: list[Change]) -> None:
    """All at once, so that no question comes in the middle of the work."""
    for number in sorted({password_number(n) for each in changes for n in each.attributes}):
        master.password(number)


def carry_out(master: Master, changes: list[Change], on_saved: Callable[[], object]) -> None:
    work = [(each.serial, each.wanted, each.attributes) for each in changes if each.serial]
    for serial, wanted, numbers in work:
        if not numbers:
            continue
        master.refuse_if_locked(serial)
        for number in numbers:
            journal = _journal(serial, number)
            was_unfinished = journal.exists()
            try:
                journal.parent.mkdir(parents=True, exist_ok=True)
                journal.touch()
            except OSError as error:
                raise MaxiError(f"cannot write {journal}: {error.strerror}") from None
            try:
                master.save(serial, number, wanted[number])
            except PasswordError:
                if not was_unfinished:
                    journal.unlink(missing_ok=True)
                raise
            journal.unlink(missing_ok=True)
            on_saved()


def only_by_flashing(entry: Entry) -> list[str]:
    """What the description has that no attribute write can carry."""
    options = entry.object.options
    names = {"source" if name.startswith("adc_") else name for name in options} - {"values"}
    names |= {"script"} if entry.device.script else set()
    names |= set() if entry.attributes[fields.FAST_POLL] else {"fast_poll"}
    return sorted(names)


def _defaults(name: str) -> dict[int, int]:
    return devices.from_keys({"object": name}, name).words if name in OBJECTS else {}


def _journal(serial: bytes, attribute: int) -> Path:
    """An empty file that is there while the attribute is being saved."""
    return user_state_path("maxi-node") / "unfinished" / f"{serial.hex().upper()}-{attribute}"
