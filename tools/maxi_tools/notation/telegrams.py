"""Telegrams as text: reading hex, and saying what one on the line means."""

from dataclasses import asdict, dataclass, replace

from maxi.link import receiver
from maxi.wire import identifier as wire
from maxi.wire import telegram as frame
from maxi_tools.errors import MaxiError
from maxi_tools.notation import canframes, datatypes, identifiers

# By what the firmware's receiver found.
FAULTS = {
    receiver.TELEGRAM: None,
    receiver.RAGGED: "ends inside a byte",
    receiver.TOO_LONG: f"has more than {frame.MAX_DATA} data bytes",
    receiver.NO_START_BIT: "has no start bit",
    receiver.OVERRUN: "was overwritten before it could be read",
}

HIDDEN = "x"  # in place of a hex digit that may give a password away
PASSWORD_IDS = {wire.network(attribute) for attribute in (1, 2, 3)}


@dataclass(frozen=True, kw_only=True)
class Telegram:
    """One telegram as a listener saw it. docs/command-line.md describes the fields."""

    time: float
    hex: str
    priority: int
    id: str | None = None
    ok: bool = False
    kind: str | None = None
    poll: bool = False
    local: bool = False
    base: int | None = None
    attribute: int | None = None
    type: str | None = None
    data: str | None = None
    value: object = None
    error: str | None = None

    def __str__(self) -> str:
        place = f"{self.time:11.6f}  p{self.priority}"
        return f"{place}  {self.hex:<10}  {self.id or '?':<9} {self.meaning()}"

    @property
    def is_can(self) -> bool:
        """Then it is nothing to a node, whatever its `id`."""
        return self.type == canframes.TYPE_NAME

    def meaning(self) -> str:
        words = [self.kind if self.kind in ("read", "write") else None]
        if self.attribute is not None:
            words.append(f"attribute {self.attribute}")
        words += ["poll"] if self.poll else [self.type, self._value_text()]
        return " ".join(filter(None, words)) if self.ok else f"BAD: {self.error}"

    def _value_text(self) -> str | None:
        value = self.value
        if isinstance(value, dict) and self.is_can:
            content = "remote" if value["remote"] else bytes.fromhex(value["data"]).hex(" ").upper()
            return f"{value['id']} [{value['dlc']}] {content}".rstrip()
        if isinstance(value, dict):
            return ", ".join(f"{name} {each}" for name, each in value.items())
        if isinstance(value, float):
            return f"{value:.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:g}"  # a meter's digits
        if isinstance(value, str):
            # Text from the bus must not be able to steer a terminal.
            return repr(value) if (self.type or "").startswith(("ASCII", "UNICODE")) else value
        return self.data if value is None else f"{value:04b}"


def parse_hex(text: str, *, check_length: bool = True) -> bytes:
    digits = "".join(text.split())
    try:
        plain = bytes.fromhex(digits.removeprefix("0x"))
    except ValueError:
        raise MaxiError(f"{text!r} is not whole bytes in hex, like 000FF01D80") from None
    if not plain:
        raise MaxiError("a telegram cannot be empty; write it like 000FF01D80")
    if check_length and (problem := _length_problem(plain)):
        raise MaxiError(f"{text[:40]!r} {problem}")
    return plain


def compose(identifier: str, data_type: str, value: object, bits: int | None = None) -> str:
    """An implicit, group or network message, in hex."""
    parsed = identifiers.parse(identifier)
    signature, data = datatypes.encode(data_type, value, bits)
    return f"{parsed.hex().upper()}{data}{signature | identifiers.id_check(parsed):05X}"


def header_length(plain: bytes) -> int:
    """As the firmware reckons it, also for a telegram that is cut off."""
    return wire.header_length(plain.ljust(wire.LONGEST_HEADER, b"\0"))


def describe(time: float, priority: int, plain: bytes, error: str | None = None) -> Telegram:
    """`ok` is all that a bystander can check: the length, the data type and the ID check."""
    seen = Telegram(time=time, hex=plain.hex().upper(), priority=priority)
    header = header_length(plain)
    if len(plain) >= header:
        seen, identifier = _with_header(seen, plain[:header])
    if error := error or _length_problem(plain):
        return replace(seen, error=error)
    if len(plain) == header:
        return replace(seen, ok=True, poll=True)

    nibble = frame.read_nibble(plain, len(plain))
    data = f"{plain[header : -frame.TRAILER].hex().upper()}{nibble:X}"
    seen = replace(seen, data=data)
    if seen.kind == "write" or (seen.kind == "network" and identifier in PASSWORD_IDS):
        return replace(seen, ok=True)  # signed with a password, which only the node knows

    signature = frame.read_signature(plain, len(plain))
    # §2.8.1: under its serial number, a node still signs with its publisher's ID check.
    if signature & 0x7F != identifiers.id_check(identifier) and not identifiers.is_serial(
        identifier
    ):
        return replace(seen, error="has a signature that does not fit its identifier")
    if signature >> 8 == canframes.DATA_TYPE:
        return _as_can(seen, plain)
    if not (decoded := datatypes.decode(signature, data)):
        return replace(seen, error="has a signature with no known data type")
    return replace(seen, ok=True, type=decoded[0], value=decoded[1])


def _as_can(seen: Telegram, plain: bytes) -> Telegram:
    if not (carried := canframes.decode(plain)):
        return replace(seen, error="has the data type of a CAN frame, but not the form of one")
    value = asdict(carried) | {"id": carried.id_text(), "data": carried.data.hex().upper()}
    return replace(seen, ok=True, type=canframes.TYPE_NAME, value=value)


def _with_header(seen: Telegram, header: bytes) -> tuple[Telegram, bytes]:
    explicit = wire.is_explicit(header)
    tail = header[wire.EXPLICIT_IDENTIFIER_AT :] if explicit else header
    identifier = bytes([tail[0] & ~wire.LOCAL_BIT]) + tail[1:]
    name = identifiers.spell(identifier)
    if explicit:
        base, attribute = divmod(wire.attribute_address(header), 16)
        kind = "read" if header[0] & wire.READ_BIT else "write"
        return replace(seen, id=name, kind=kind, base=base, attribute=attribute), identifier
    kind = name.partition(":")[0] if name.startswith(("group:", "network:")) else "implicit"
    return replace(seen, id=name, kind=kind, local=bool(header[0] & wire.LOCAL_BIT)), identifier


def _length_problem(plain: bytes) -> str | None:
    header = header_length(plain)
    if frame.is_whole(len(plain), header):
        return None
    return (
        f"has {len(plain)} bytes; with this header a poll has {header}, and a message an odd "
        f"number from {header + frame.TRAILER} to {header + frame.MAX_DATA + frame.TRAILER}"
    )
