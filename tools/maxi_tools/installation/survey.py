"""Finds the objects on a bus by a group poll (§2.7), and says what each is."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from maxi.attributes import errors, fields, words
from maxi.wire.identifier import EVERY_GROUP, group
from maxi_tools.connections.connection import Connection
from maxi_tools.errors import MaxiError, NodeError
from maxi_tools.files.devices import MOST_OBJECTS, readback
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master, has_bit
from maxi_tools.installation.roll_call import RollCall, up_to
from maxi_tools.notation import identifiers

SHARED = (14, 15)  # the maker's own, which a node has once for all its objects (§6a.1)
SETTINGS = (4, 5, 6, 7, 8, 9, 10, 11, 12, *SHARED)
OUTLINE = (fields.PUBLISHER_ID, fields.OBJECT_BASE[0], fields.OBJECT_SPECIFICATION)

SENSOR_FAILED = "sensor failed"

_ANSWER_BYTES = 13
_SPREAD_S = 0.75

# Fig. 6a.8
_ERRORS = {
    0: "oscillator",
    errors.VALUE_TOO_LOW: "value too low",
    2: "output disconnected",
    3: "too cold",
    **{number: f"parity of attribute {number}" for number in range(4, 14)},
    14: "supply too low",
    errors.WRONG_PASSWORD: "wrong password",
    errors.SHORT_CIRCUIT: "short circuit",
    errors.VALUE_TOO_HIGH: "value too high",
    18: "output overloaded",
    19: "too hot",
    **{errors.PASSWORD_1_PARITY + n: f"parity of password {n + 1}" for n in range(3)},
    errors.TIMEOUT: "timeout",
    errors.GROUP_TIMEOUT: "group timeout",
    errors.RESET_BY_WATCHDOG: "restarted by watchdog",
    errors.SERIAL_FRAMING: "serial framing",
    errors.SERIAL_OVERRUN: "serial overrun",
    errors.STORE_DAMAGED: "store damaged",
    errors.SAVE_FAILED: "save failed",
    errors.SCRIPT_FAILED: "script failed",
    31: "line too long",
    **{errors.FIRST_INPUT + n: f"input {n + 4}" for n in range(4)},
}


def error_names(word: int) -> list[str]:
    names = {bit: name for bit, name in sorted(_ERRORS.items()) if has_bit(word, bit)}
    # No value is both, so that is how a sensor's driver says that it has none.
    if names.keys() >= {errors.VALUE_TOO_LOW, errors.VALUE_TOO_HIGH}:
        del names[errors.VALUE_TOO_HIGH]
        names[errors.VALUE_TOO_LOW] = SENSOR_FAILED
    return list(names.values())


@dataclass
class Found:
    """One object."""

    address: Address  # under the serial number
    words: dict[int, int] = field(default_factory=dict)  # none, if it did not answer in time
    duplicate: str | None = None  # what it shares with another
    is_own: bool = False  # it is the PC's way onto the bus

    @property
    def serial(self) -> bytes:
        return self.address.identifier

    @property
    def by_id(self) -> Address | None:
        return Address.by_id(self.words)

    @property
    def kind(self) -> str | None:
        return (readback.object_name(self.words) or "unknown") if self.words else None

    @property
    def is_adapter(self) -> bool:
        identifier = self.by_id.identifier if self.by_id else None
        return self.is_own or identifier == identifiers.parse(identifiers.ADAPTER_ID)

    def __str__(self) -> str:
        return str(self.address)

    def summary(self) -> dict[str, Any]:
        by_id, known = self.by_id, self.words
        return {
            "serial": identifiers.spell(self.serial),
            "id": identifiers.spell(by_id.identifier) if by_id else None,
            "base": by_id.base if by_id else None,
            "object": self.kind,
            "errors": error_names(known[fields.ERROR_WORD]) if known else ["no answer"],
            "duplicate": self.duplicate,
            "address": str(self),
        }


def by_node(objects: Iterable[Found]) -> dict[bytes, list[Found]]:
    """By serial number, less the nodes that are nothing but an adapter."""
    nodes = defaultdict(list)
    for each in objects:
        nodes[each.serial].append(each)
    return {serial: own for serial, own in nodes.items() if not all(o.is_adapter for o in own)}


def _call_the_roll(connection: Connection, end: float) -> Counter[Address]:
    """How often each object answers."""
    connection.pause(0)
    connection.send(group(EVERY_GROUP))
    roll_call, answers = RollCall(), Counter[Address]()
    gap_s = connection.patience_s(_ANSWER_BYTES)
    quiet_at = connection.now() + gap_s
    while (left_s := min(quiet_at, end) - connection.now()) > 0:
        for heard in connection.listen(left_s):
            if address := roll_call.answerer(heard):
                answers[address] += 1
                quiet_at = max(quiet_at, connection.now() + gap_s - _SPREAD_S)  # they may queue
    return answers


def scan(master: Master, limit_s: float = 120) -> list[Found]:
    """After `limit_s`, those that have been heard but not yet read are listed without words."""
    connection = master.connection
    end = connection.now() + limit_s
    answers = _call_the_roll(connection, end)
    if max(answers.values(), default=0) > 1:  # it may have been a log-on, or another's poll
        again = _call_the_roll(connection, end)
        answers = Counter({each: min(count, again[each] or 1) for each, count in answers.items()})
    addresses = {each for address in answers for each in up_to(address)}
    objects: list[Found] = []
    for address in sorted(addresses, key=lambda each: (each.identifier, each.place)):
        if not address.place:
            first = Found(address)
        elif first.by_id and first.by_id.identifier == first.serial and not answers[first.address]:
            continue  # the answer was the first object's, whose `id` is the serial number
        objects.append(found := Found(address) if address.place else first)
        if connection.now() < end:
            with suppress(NodeError):
                found.words = master.read_all(address, (fields.ERROR_WORD, *OUTLINE))
    own = [each for each in objects if each.serial == connection.serial]
    for each in own:
        each.is_own = len(own) == 1 or each.kind == "modem"
    _mark_duplicates(objects, {each.identifier for each, count in answers.items() if count > 1})
    return objects


def _mark_duplicates(objects: list[Found], doubled_serials: set[bytes]) -> None:
    holders = Counter(each.by_id for each in objects if not each.is_adapter)
    for each in objects:
        if each.serial in doubled_serials:
            each.duplicate = "serial"
        elif each.by_id and holders[each.by_id] > 1:
            each.duplicate = "id"


def find(master: Master, name: str) -> Address:
    """The address under the serial number, from `serial:…` or an `id`, with `@BASE` or without."""
    spelled, at, digits = name.partition("@")
    identifier = identifiers.parse(spelled)
    if at and not (digits.isdecimal() and int(digits) < 64):
        raise MaxiError(f"{name!r}: a base runs from 0 to 63, like Q0001@2")
    wanted = Address(identifier, int(digits)) if at else Address(identifier)
    if identifiers.is_serial(identifier):
        return _in_node(master, wanted) if wanted.place else wanted
    matches = [
        each
        for each in scan(master)
        if each.by_id and each.by_id.identifier == identifier and (not at or each.by_id == wanted)
    ]
    if not matches:
        raise NodeError(f"no node has the id {name}; try maxi scan")
    if len(matches) > 1:
        raise MaxiError(f"{', '.join(map(str, matches))} all have the id {name}; name one of those")
    return matches[0].address


def _in_node(master: Master, wanted: Address) -> Address:
    """An answer at that base would not prove an object: a node's only one has its own base too."""
    own = [each for each in scan(master) if each.serial == wanted.identifier]
    if any(each.address == wanted for each in own):
        return wanted
    if not (own and own[0].words):
        raise NodeError(f"{wanted} does not answer; try maxi scan")
    own_base = words.get(own[0].words[fields.OBJECT_BASE[0]], fields.OBJECT_BASE)
    if len(own) == 1 and (wanted.base == own_base or wanted.place >= MOST_OBJECTS):
        return own[0].address
    raise NodeError(f"there is no object {wanted}; that node has {', '.join(map(str, own))}")
