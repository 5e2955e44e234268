"""Subscribers whose data type can never match that of a publisher in the same file (§2.8.1)."""

from collections import defaultdict
from collections.abc import Iterator

from maxi.attributes import fields
from maxi.objects.boolean import takes_lamp_commands
from maxi.wire import signature
from maxi.wire.signature import LAMPCTRL, PATTERN, TIME, UNDEF
from maxi_tools.files.busfiles import BusFile, Entry
from maxi_tools.notation import datatypes, identifiers

_KEY_VALUES = {TIME: "time", PATTERN: "pattern", LAMPCTRL: "lampctrl"}


def remarks(described: BusFile) -> Iterator[str]:
    publishers: dict[bytes | None, list[Entry]] = defaultdict(list)
    for entry in described.entries:
        if _published(entry) != UNDEF and entry.object.kind != "blind":
            publishers[entry.attributes.identifier(fields.PUBLISHER_ID)].append(entry)
    by_scripts = {each.identifier for node in described.nodes for each in node.device.script_values}
    for node in described.nodes:
        yield from _script_remarks(node, publishers)
    for entry in described.entries:
        followed = entry.attributes.identifier(fields.SUBSCRIBER_ID)
        if not followed or followed in by_scripts or _subscribed(entry) == UNDEF:
            continue
        others = [each for each in publishers[followed] if each is not entry]
        if others and not any(_obeys(entry, each) for each in others):
            publisher = others[0]
            given = _type_name(publisher, fields.PUBLISHER_TYPE, _is_unsigned(publisher))
            yield (
                f"{entry.name} will ignore {identifiers.spell(followed)}: it takes "
                f"{_type_name(entry, fields.SUBSCRIBER_TYPE, 1)}, and {publisher.name} publishes "
                f"{given}; {_advice(entry, publisher)}"
            )


def _script_remarks(node: Entry, publishers: dict[bytes | None, list[Entry]]) -> Iterator[str]:
    """A script may have several names for an identifier, of which one is enough."""
    taken = [each for each in node.device.script_values if not each.is_published]
    for value in taken:
        accepted = {each.signature >> 8 for each in taken if each.identifier == value.identifier}
        others = publishers[value.identifier]
        if others and not any(_published(each) in accepted for each in others):
            given = _type_name(others[0], fields.PUBLISHER_TYPE, _is_unsigned(others[0]))
            yield (
                f"the script of {node.node} will ignore {identifiers.spell(value.identifier)}: "
                f"{others[0].name} publishes {given}; give {value.name} that type under [values]"
            )


def _published(entry: Entry) -> int:
    return signature.expand_type(entry.attributes[fields.PUBLISHER_TYPE])


def _subscribed(entry: Entry) -> int:
    return signature.expand_type(entry.attributes[fields.SUBSCRIBER_TYPE])


def _is_unsigned(entry: Entry) -> int:
    return entry.attributes[fields.PUBLISHER_UNSIGNED]


def _type_name(entry: Entry, field: tuple[int, int, int], unsigned: int) -> str:
    return datatypes.stored_name(entry.attributes[field], unsigned) or "UNDEF"


def _obeys(entry: Entry, publisher: Entry) -> bool:
    accepted = {_subscribed(entry)}
    if entry.object.kind == "boolean" and takes_lamp_commands(entry.attributes):
        accepted.add(LAMPCTRL)
    return bool(_is_unsigned(publisher)) and _published(publisher) in accepted


def _advice(entry: Entry, publisher: Entry) -> str:
    wanted, given = _KEY_VALUES.get(_subscribed(entry)), _KEY_VALUES.get(_published(publisher))
    if entry.object.kind in ("boolean", "spi") and given:
        return f'give {entry.name} data_type = "{given}"'
    if publisher.object.kind in ("boolean", "spi") and wanted:
        return f'give {publisher.name} publishes = "{wanted}"'
    return "subscribe to another identifier, or let a script translate"
