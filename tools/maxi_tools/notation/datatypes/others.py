"""Text (§6b.5.6), TIME (§6b.5.7) and PATTERN (§6b.5.8)."""

import re
from collections.abc import Callable
from datetime import time
from typing import Any


def text(
    encoding: str,
) -> tuple[Callable[[str, int], object], Callable[[object, int, int | None], str]]:
    """The standard defines no code page but Latin. A zero fills a string up to an even length."""

    def decode(data: str, _: int) -> str:
        return bytes.fromhex(data[:-1]).decode(encoding, "replace").rstrip("\0")

    def encode(value: object, _: int, bits: int | None) -> str:
        content = str(value).encode(encoding)
        size = bits // 8 if bits else max(2, len(content) + len(content) % 2)
        if len(content) > size:
            raise ValueError(f"it is longer than {bits} bits")
        return content.ljust(size, b"\0").hex() + "0"

    return decode, encode


def decode_time(data: str, _: int) -> dict[str, object]:
    state, stamp = int(data[-1], 16), int(data[:-1], 16)
    if len(data) == 5:
        return {"state": state, "display": data[:-1]}
    if len(data) != 9:
        raise ValueError("not a length of TIME")
    hour, minute, second, ms = stamp >> 22 & 31, stamp >> 16 & 63, stamp >> 10 & 63, stamp & 1023
    of_day = time(hour, minute, second, 1000 * ms)
    return {"state": state, "day": stamp >> 27, "time": of_day.isoformat("milliseconds")}


def encode_time(value: Any, _: int, bits: int | None) -> str:  # noqa: ANN401
    if not isinstance(value, dict):
        return digit(value)
    if "display" in value:
        return f"{within(int(value['display'], 16), 0, 0xFFFF):04X}{digit(value['state'])}"
    at = time.fromisoformat(value["time"])
    high = (within(value["day"], 0, 31) << 5 | at.hour) << 6 | at.minute
    return f"{high:04X}{at.second << 10 | at.microsecond // 1000:04X}{digit(value['state'])}"


def decode_pattern(data: str, _: int) -> str:
    return data


def encode_pattern(value: object, _: int, bits: int | None) -> str:
    if not re.fullmatch(r"([0-9a-fA-F]{4})*[0-9a-fA-F]", str(value)):
        raise ValueError("use 1, 5, 9 or 4 more hex digits each time")
    return str(value)


def digit(value: int) -> str:
    return f"{within(value, 0, 15):X}"


def within(value: int, lowest: int, highest: int) -> int:
    if not (isinstance(value, int) and lowest <= value <= highest):
        raise ValueError(f"use a whole number from {lowest} to {highest}")
    return value
