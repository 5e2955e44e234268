"""Finds the nodes on a bus by a group poll (§2.7), and says what each is."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from maxi.attributes import errors, fields, serial
from maxi.wire.identifier import EVERY_GROUP, group
from maxi_tools.connections.connection import Connection
from maxi_tools.errors import MaxiError, NodeError
from maxi_tools.files import devices
from maxi_tools.files.devices import readback
from maxi_tools.installation.master import Master, has_bit
from maxi_tools.notation import identifiers

SETTINGS = (4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 15)
OUTLINE = (fields.PUBLISHER_ID, fields.OBJECT_BASE[0], fields.OBJECT_SPECIFICATION)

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
    return [name for bit, name in sorted(_ERRORS.items()) if has_bit(word, bit)]


@dataclass
class Found:
    serial: bytes
    words: dict[int, int] = field(default_factory=dict)  # none, if it did not answer in time
    duplicate: str | None = None  # what it shares with another node
    is_own: bool = False

    @property
    def address(self) -> tuple[bytes, int] | None:
        return devices.address(devices.to_attributes(self.words))

    @property
    def is_adapter(self) -> bool:
        identifier = self.address[0] if self.address else None
        return self.is_own or identifier == identifiers.parse(identifiers.ADAPTER_ID)

    @property
    def is_blank(self) -> bool:
        return self.summary()["object"] == "blank" and not (self.address or self.is_adapter)

    def __str__(self) -> str:
        return identifiers.spell(self.serial)

    def summary(self) -> dict[str, Any]:
        address, words = self.address, self.words
        return {
            "serial": str(self),
            "id": identifiers.spell(address[0]) if address else None,
            "base": address[1] if address else None,
            "object": (readback.object_name(words) or "unknown") if words else None,
            "errors": error_names(words[fields.ERROR_WORD]) if words else ["no answer"],
            "duplicate": self.duplicate,
        }


def _call_the_roll(connection: Connection, end: float) -> Counter[bytes]:
    """How often each serial number answers."""
    connection.pause(0)
    connection.send(group(EVERY_GROUP))
    answers: Counter[bytes] = Counter()
    gap_s = connection.patience_s(_ANSWER_BYTES)
    quiet_at = connection.now() + gap_s
    while (left_s := min(quiet_at, end) - connection.now()) > 0:
        for heard in connection.listen(left_s):
            is_answer = heard.kind == "read" and heard.attribute == fields.SERIAL_NUMBER
            if heard.ok and is_answer and heard.data and serial.is_usable(int(heard.data, 16)):
                answers[serial.to_identifier(int(heard.data, 16))] += 1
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
    nodes = [Found(each, is_own=each == connection.serial) for each in sorted(answers)]
    for node in nodes:
        if connection.now() < end:
            try:
                node.words = master.read_all(node.serial, (fields.ERROR_WORD, *OUTLINE))
            except NodeError:
                continue
    addresses = Counter(node.address for node in nodes if not node.is_adapter)
    for node in nodes:
        if answers[node.serial] > 1:
            node.duplicate = "serial"
        elif node.address and addresses[node.address] > 1:
            node.duplicate = "id"
    return nodes


def find(master: Master, name: str) -> bytes:
    """The serial number's identifier, from `serial:…`, an identifier, or one with `@BASE`."""
    spelled, at, base = name.partition("@")
    identifier = identifiers.parse(spelled)
    if at and not (base.isdecimal() and int(base) < 64):
        raise MaxiError(f"{name!r}: a base runs from 0 to 63, like Q0001@2")
    if identifiers.is_serial(identifier):
        return identifier
    matches = [
        node
        for node in scan(master)
        if node.address
        and node.address[0] == identifier
        and (not at or node.address[1] == int(base))
    ]
    if not matches:
        raise NodeError(f"no node has the id {name}; try maxi scan")
    if len(matches) > 1:
        raise MaxiError(f"{', '.join(map(str, matches))} all have the id {name}; name one of those")
    return matches[0].serial
