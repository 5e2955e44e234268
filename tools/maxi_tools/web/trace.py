"""A telegram's ideal waveform and its fields, for the page to draw."""

from typing import Any

from maxi.wire import timing
from maxi_tools.captures import drawing, waveform
from maxi_tools.notation import telegrams
from maxi_tools.notation.telegrams import HIDDEN

_LONGEST_VALUE = 16  # in hex digits


def trace(shown_hex: str, priority: int, speed: int) -> dict[str, Any]:
    """`shown_hex` is the log's, and the waveform ends where its hidden digits begin."""
    plain = telegrams.parse_hex(shown_hex.replace(HIDDEN, "0"), check_length=False)
    telegram = telegrams.describe(0, priority, plain)
    bits = drawing.bits_of(telegram)
    known = len(bits) - 4 * len(shown_hex[len(shown_hex.partition(HIDDEN)[0]) :])
    marked, at = [], 0
    for name, count in drawing.fields_of(telegram):
        end = min(at + count, len(bits))
        value = _value(bits[at:end]) if end <= known else "hidden"
        marked.append({"name": name, "first": at, "count": end - at, "value": value})
        at = end
    return {
        "t_ns": timing.t_ns(speed),
        "edges": list(waveform.edge_times_t([plain], priority))[:known],
        "bits": bits[:known],
        "fields": [each for each in marked if each["count"]],
    }


def _value(bits: str) -> str:
    if len(bits) <= 1:
        return bits.strip()
    digits = f"{int(bits, 2):0{-(-len(bits) // 4)}X}"
    return digits if len(digits) <= _LONGEST_VALUE else f"{digits[:_LONGEST_VALUE]}…"
