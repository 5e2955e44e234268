"""Compares the objects on the bus with a file's, and makes the one like the other."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from maxi.attributes import fields, words
from maxi_tools.errors import MaxiError, PasswordError
from maxi_tools.files import devices
from maxi_tools.files.busfiles import Entry, by_node
from maxi_tools.files.devices import readback
from maxi_tools.files.devices.keys import OBJECTS
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master, password_number
from maxi_tools.installation.pairing import Matches
from maxi_tools.installation.survey import SETTINGS, SHARED, Found
from maxi_tools.notation import identifiers

# So that after an interruption a node is either still a spare, or is known by its identifier.
_ORDER = (14, 15, 9, 10, 11, 5, 7, 8, 6, 4, 12)

# Options that have another name than their key.
_KEYS = {
    "inputs": "pins",
    "outputs": "pins",
    "pwm_hz": "pwm",
    "colour_order": "strip",
    "script_pins": "script",
    "interlock": "the blind's interlock",
}
_USUAL_ORDERS = ("grb", "grbw")  # `strip` alone gives these


@dataclass
class Change:
    name: str
    address: Address | None  # under the serial number, or None if it is missing
    wanted: Mapping[int, int]
    found: Mapping[int, int] = field(default_factory=dict)
    is_swapped: bool = False
    misfit: str = ""  # then nothing is written, since it might go to the wrong pins
    rewrite: bool = False

    @property
    def attributes(self) -> list[int]:
        """Those to write."""
        if not self.address or self.misfit:
            return []
        # After an interruption a value may be in RAM only, which no read can tell.
        unfinished = [n for n in _ORDER if _journal(self.address, n).exists()]
        return [
            number
            for number in _ORDER
            if (number not in SHARED or self.wanted[number] != words.ALL_ONES)
            and (self.wanted[number] != self.found[number] or self.rewrite or number in unfinished)
        ]

    @property
    def by_id(self) -> Address | None:
        return Address.by_id(self.wanted)

    @property
    def moves(self) -> bool:
        return self.by_id not in (None, Address.by_id(self.found))

    @property
    def state(self) -> str:
        if not self.address:
            return "missing"
        differs = self.attributes or self.misfit
        return "swapped" if self.is_swapped else "changed" if differs else "ok"

    def differences(self) -> list[str]:
        """By key where keys can say it, and otherwise by attribute."""
        if not self.attributes:
            return [self.misfit] if self.misfit else []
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
        address = self.address
        return {
            "name": self.name,
            "serial": identifiers.spell(address.identifier) if address else None,
            "address": str(address) if address else None,
            "state": self.state,
            "differences": self.differences(),
        }


def show(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def compare(master: Master, entries: list[Entry], matches: Matches) -> list[Change]:
    """What a node's objects share is left to the first of them."""
    changes, seen = [], set()
    for entry in entries:
        (address, misfit), wanted = matches[entry.name], entry.object.words
        found = master.read_all(address, SETTINGS) if address else {}
        is_swapped = bool(address and entry.serial not in (None, address.identifier))
        if entry.node in seen:
            wanted = wanted | dict.fromkeys(SHARED, words.ALL_ONES)
        seen.add(entry.node)
        changes.append(Change(entry.name, address, wanted, found, is_swapped, misfit))
    return changes


def refuse_twins(changes: list[Change], objects: list[Found]) -> None:
    """Two objects with one id and base would answer together, and be written together."""
    moved = {each.address: each for each in changes if each.address and not each.misfit}
    ids = {each.address: each.by_id for each in objects} | {a: c.by_id for a, c in moved.items()}
    for address, change in moved.items():
        twins = [
            other for other, by_id in ids.items() if by_id == change.by_id and other != address
        ]
        if change.moves and twins:
            raise MaxiError(
                f"{change.name}: {twins[0]} would have the same id and base; "
                "unplug it, or give one another base"
            )


def ask_for_passwords(master: Master, changes: list[Change]) -> None:
    """All at once, so that no question comes in the middle of the work."""
    for number in sorted({password_number(n) for each in changes for n in each.attributes}):
        master.password(number)


def carry_out(master: Master, changes: list[Change], on_saved: Callable[[], object]) -> None:
    work = [(each.address, each.wanted, each.attributes) for each in changes if each.address]
    for address, wanted, numbers in work:
        if not numbers:
            continue
        master.refuse_if_locked(address)
        for number in numbers:
            journal = _journal(address, number)
            was_unfinished = journal.exists()
            try:
                journal.parent.mkdir(parents=True, exist_ok=True)
                journal.touch()
            except OSError as error:
                raise MaxiError(f"cannot write {journal}: {error.strerror}") from None
            try:
                master.save(address, number, wanted[number])
            except PasswordError:
                if not was_unfinished:
                    journal.unlink(missing_ok=True)
                raise
            journal.unlink(missing_ok=True)
            on_saved()


def only_by_flashing(entries: list[Entry]) -> dict[str, list[str]]:
    """For each node that has any, the keys that no attribute write can carry."""
    found = {name: set().union(*map(_flashed_keys, own)) for name, own in by_node(entries).items()}
    return {name: sorted(keys) for name, keys in found.items() if keys}


def _flashed_keys(entry: Entry) -> set[str]:
    options = entry.object.options.keys() - {"values"}
    names = {"source" if name.startswith("adc_") else _KEYS.get(name, name) for name in options}
    names -= {"pins"} if entry.is_bare else set()
    names |= {"script"} if entry.device.script else set()
    names |= {"sensors"} if entry.device.sensors else set()
    if entry.object.options.get("colour_order") not in (None, *_USUAL_ORDERS):
        names.add("colour_order")
    return names | (set() if entry.attributes[fields.FAST_POLL] else {"fast_poll"})


def _defaults(name: str) -> dict[int, int]:
    return devices.from_keys({"object": name}, name).words if name in OBJECTS else {}


def _journal(address: Address, attribute: int) -> Path:
    """An empty file that is there while the attribute is being saved."""
    owner = Address(address.identifier) if attribute in SHARED else address
    name = f"{str(owner).removeprefix('serial:')}-{attribute}"
    return user_state_path("maxi-node") / "unfinished" / name
