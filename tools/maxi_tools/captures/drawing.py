"""One telegram's waveform as SVG, with its bits and its fields marked (Fig. 2.5)."""

from xml.sax.saxutils import escape

from maxi.wire import identifier, timing
from maxi.wire.telegram import TRAILER
from maxi_tools.notation import speeds, telegrams
from maxi_tools.notation.telegrams import Telegram

_PIXELS_PER_T = 4
_MARGIN = 10
_HIGH, _LOW, _BITS, _FIELDS, _HEIGHT = 45, 85, 105, 130, 160
_COLOURS = ("#dbeafe", "#fef3c7")
_SIGNATURE_BITS = 20


def edge_count(telegram: Telegram) -> int:
    """The start bit, the priority bit, and four bits for each hex digit."""
    return 2 + 4 * len(telegram.hex)


def to_svg(telegram: Telegram, edges_ns: list[float], speed: int) -> bytes:
    """A bit is the time from one edge to the next. The bits shown are those after descrambling."""
    scale = _PIXELS_PER_T / timing.t_ns(speed)
    first = _MARGIN + timing.START_T * _PIXELS_PER_T
    xs = [_MARGIN, *(round(first + (each - edges_ns[0]) * scale, 1) for each in edges_ns)]
    width = max(xs[-1] + timing.RESET_T * _PIXELS_PER_T, 700)

    parts = [f'<rect width="{width}" height="{_HEIGHT}" fill="white"/>']
    at = 0
    for place, (name, count) in enumerate(fields_of(telegram)):
        left, right = xs[min(at, len(xs) - 1)], xs[min(at + count, len(xs) - 1)]
        parts.insert(  # under all labels
            1,
            f'<rect x="{left}" y="35" width="{right - left:.1f}" height="{_HEIGHT - 40}" '
            f'fill="{_COLOURS[place % 2]}"/>',
        )
        parts.append(_text((left + right) / 2, _FIELDS + 16 * (place % 2), name))
        at += count
    for bit, left, right in zip(bits_of(telegram), xs, xs[1:], strict=False):
        parts.append(_text((left + right) / 2, _BITS, bit))
    steps = "".join(f"H{x}V{_LOW if place % 2 else _HIGH}" for place, x in enumerate(xs[1:]))
    parts.append(f'<path d="M{_MARGIN} {_LOW}{steps}H{width}" fill="none" stroke="black"/>')
    title = f"{telegram.id or '?'} {telegram.meaning()[:100]}, at {speeds.name(speed)}"
    title += "; the bits are descrambled"
    parts.append(_text(_MARGIN, 22, title, "start"))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{_HEIGHT}" '
        f'font-family="sans-serif" font-size="12">{"".join(parts)}</svg>\n'
    ).encode()


def bits_of(telegram: Telegram) -> str:
    """A character for each, descrambled. The start bit has no value, and is a space."""
    return f" {telegram.priority}" + "".join(f"{byte:08b}" for byte in bytes.fromhex(telegram.hex))


def fields_of(telegram: Telegram) -> list[tuple[str, int]]:
    """The name and the number of bits of each, from the start bit on."""
    plain = bytes.fromhex(telegram.hex)
    header = min(telegrams.header_length(plain), len(plain))
    fields = [("start", 1), ("priority", 1)]
    if header > 2 and identifier.is_explicit(plain):
        fields += [("read", 1), ("explicit", 6), ("base", 6), ("attribute", 4)]
        fields += [("identifier", 8 * header - 17)]
    elif header:
        fields += [("local", 1), ("identifier", 8 * header - 1)]
    if len(plain) >= header + TRAILER:
        fields += [("data", 8 * (len(plain) - header) - _SIGNATURE_BITS)]
        is_signed = telegram.type or not telegram.ok
        fields += [("data type", 13), ("ID check", 7)] if is_signed else [("password", 20)]
    return fields


def _text(x: float, y: int, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'
