"""Telegrams for people to watch: with names and units, and without passwords."""

from dataclasses import asdict, replace
from typing import Any

from maxi.attributes import fields
from maxi.wire import timing
from maxi.wire.signature import UNDEF, expand_type
from maxi_tools.captures import waveform
from maxi_tools.errors import MaxiError
from maxi_tools.files.busfiles import BusFile, by_node
from maxi_tools.files.devices.values import either
from maxi_tools.installation.address import Address, spelled_in
from maxi_tools.installation.model.values import Value, values_in
from maxi_tools.installation.reports import report_in
from maxi_tools.installation.survey import error_names
from maxi_tools.notation import datatypes, identifiers, telegrams
from maxi_tools.notation.telegrams import HIDDEN, Telegram

_PASSWORD_NAMES = {identifiers.spell(each) for each in telegrams.PASSWORD_IDS}


class Names:
    """What a bus file says about each identifier."""

    def __init__(self, described: BusFile | None) -> None:
        self._nodes = by_node(described.entries if described else ())
        self._names: dict[str, str] = {}  # by identifier
        self._sections: dict[str, str] = {}  # by address
        self._units: dict[str, str] = {}
        self._ids: dict[str, str] = {}
        self._types: dict[str, str] = {}
        self._blinds: set[str] = set()
        by_owner = values_in(described.entries if described else [])
        self._values = {each.identifier: each for own in by_owner.values() for each in own}
        self._named_values = {each.full_name: each for own in by_owner.values() for each in own}
        for entry in described.entries if described else ():
            attributes = entry.attributes
            own, followed = (
                identifiers.spell(found) if (found := attributes.identifier(number)) else None
                for number in (fields.PUBLISHER_ID, fields.SUBSCRIBER_ID)
            )
            if entry.serial:
                self._names[identifiers.spell(entry.serial)] = entry.node
            if entry.object.name:
                by_serial = Address.in_node(entry.serial, entry.place) if entry.serial else None
                for address in filter(None, (by_serial, Address.by_id(entry.object.words))):
                    self._sections.setdefault(str(address), entry.name)
            if own:
                self._names.setdefault(own, entry.name)
                self._ids[entry.name], self._units[own] = own, entry.unit
                self._blinds |= {own} if entry.object.kind == "blind" else set()
                sign = attributes[fields.PUBLISHER_UNSIGNED]
                self._note_type(own, attributes[fields.PUBLISHER_TYPE], sign)
            if followed:
                self._note_type(followed, attributes[fields.SUBSCRIBER_TYPE], 1)

    def identifier(self, name: str) -> str:
        """From the name of a node or an object, or from any spelling of an identifier."""
        first, *others = self._find(name)
        if others:
            names = [each.name for each in self._nodes[name.lower()] if each.name in self._ids]
            raise MaxiError(f"{name} has several objects; use {either(names)}")
        return first

    def identifiers(self, name: str) -> list[str]:
        """A node's name stands for its objects and sensors, and a sensor's for its quantities."""
        prefix = f"{name.lower()}."
        values = [each for each in self._named_values.values() if each.measured]
        found = [each.identifier for each in values if each.full_name.startswith(prefix)]
        try:
            return list(dict.fromkeys(self._find(name) + found))
        except MaxiError:
            if not found:
                raise
        return found

    def _find(self, name: str) -> list[str]:
        key = name.lower()
        names = [each.name for each in self._nodes.get(key, ())] or [key]
        if found := [self._ids[each] for each in names if each in self._ids]:
            return found
        if value := self._named_values.get(key):
            return [value.identifier]
        try:
            return [identifiers.spell(identifiers.parse(name))]
        except MaxiError:
            node = self._nodes.get(key) or next(
                (own for each, own in self._nodes.items() if key.startswith(f"{each}.")), None
            )
            if not node:
                raise
        if key in (node[0].node, *(each.name for each in node)):
            raise MaxiError(f"{name} has no id in the file")
        choices = [each.name for each in node if not each.is_bare]
        choices += [full for full, each in self._named_values.items() if each.node == node[0].node]
        raise MaxiError(f"the file has no {name}; use {either(choices or [node[0].node])}")

    def data_type(self, identifier: str) -> str | None:
        value = self._values.get(identifier)
        if value and (value.measured or identifier not in self._types):
            return value.data_type
        return self._types.get(identifier)

    def bits(self, identifier: str) -> int | None:
        """Of a sensor's quantity."""
        value = self._values.get(identifier)
        return value.measured.bits if value and value.measured else None

    def is_blind(self, identifier: str) -> bool:
        return identifier in self._blinds

    def record(self, telegram: Telegram) -> dict[str, Any]:
        is_value = isinstance(telegram.value, float)
        unit = self._units.get(telegram.id or "") if is_value else None
        name = self._sections.get(spelled_in(telegram)) or self._names.get(telegram.id or "")
        if value := self._value_in(telegram):
            name, unit = value.full_name, value.unit if is_value else None
        name = None if telegram.is_can else name
        return asdict(telegram) | {"name": name, "unit": unit or None}

    def line(self, telegram: Telegram) -> str:
        record = self.record(telegram)
        notes = [record["name"], *(errors_in(telegram) or ()), str(report_in(telegram) or "")]
        text = " ".join(filter(None, [str(telegram), record["unit"]]))
        return f"{text}  ({', '.join(filter(None, notes))})" if any(notes) else text

    def _value_in(self, telegram: Telegram) -> Value | None:
        """An object may have its identifier too, and then has the explicit messages."""
        return self._values.get(telegram.id or "") if telegram.kind == "implicit" else None

    def _note_type(self, identifier: str, stored: int, sign: int) -> None:
        name = datatypes.stored_name(stored, sign)
        if name and expand_type(stored) != UNDEF:
            self._types.setdefault(identifier, name)


def errors_in(telegram: Telegram) -> list[str] | None:
    """None unless it carries an error word."""
    is_error_word = telegram.kind == "read" and telegram.attribute == fields.ERROR_WORD
    if not (is_error_word and telegram.ok and telegram.data):
        return None
    return error_names(int(telegram.data[:9], 16))


def without_password(telegram: Telegram) -> Telegram:
    """A write is signed with a password, and a network message may hold a new one (§2.8.2)."""
    plain = bytes.fromhex(telegram.hex)
    header = 2 * telegrams.header_length(plain)
    is_password = telegram.id in _PASSWORD_NAMES
    if telegram.kind == "write" and telegram.ok:
        return replace(telegram, hex=telegram.hex[:-5] + HIDDEN * 5)
    # After an error in its header, a write looks like any other damaged telegram of its length.
    if (is_password and not telegram.poll) or (not telegram.ok and len(plain) >= 7):
        hidden = telegram.hex[:header].ljust(len(telegram.hex), HIDDEN)
        return replace(telegram, hex=hidden, data=None, value=None)
    return telegram


def seconds_on_line(telegram: Telegram, speed: int) -> float:
    length_t = max(waveform.edge_times_t([bytes.fromhex(telegram.hex)], telegram.priority))
    return length_t * timing.t_ns(speed) / 1e9
