"""What a node drives, with the one decoding of attribute 2 for each."""

from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from maxi.attributes import fields, words
from maxi.objects import lampctrl
from maxi.objects.lamp.light import is_rgb
from maxi.objects.outputs import FULL_LEVEL
from maxi.wire import signature
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.model.features.base import Output, pin_bit, pins_among
from maxi_tools.installation.model.place import Place
from maxi_tools.installation.model.profile import Profile

# Layer 7d
_OPEN = pin_bit(0)
_SHUT = pin_bit(1)


@dataclass(frozen=True, kw_only=True)
class Light(Output):
    data_type: ClassVar[str] = "LAMPCTRL"

    colours: Literal["white", "rgb", "rgbw", "rgba"]
    dims: bool
    has_eye_curve: bool  # annex C.4
    on_level: int
    level_count: int  # that it takes from a message
    skipped_levels: int  # of a message, before its own
    # Where a level may be sent, if it does not matter that its wall switch's other lamps obey too.
    level_id: str | None

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        if not (node.is_lamp and place.wiring.outputs):
            return None
        given, is_colour = node.attributes, node.is_colour_lamp
        four: Literal["rgbw", "rgba"] = "rgbw" if given[fields.LAMP_HAS_WHITE] else "rgba"
        # A common telegram would darken the lamps that share it.
        followed = None if node.delay else node.subscribe
        return cls(
            shareable={"light": not place.is_only_a_control},
            is_on_card=is_colour or not place.is_mainly_a_control,
            colours=("rgb" if is_rgb(given) else four) if is_colour else "white",
            dims=is_colour or not given[fields.SWITCHED_OUTPUTS] & 1,
            has_eye_curve=bool(given[fields.GAMMA]),
            on_level=lampctrl.expand_3_bits(given[fields.LAMP_ON_LEVEL]),
            level_count=2 if given.takes_20_bits() else 4,
            skipped_levels=node.delay,
            level_id=node.id if node.has_buttons and node.id else followed,
        )

    @staticmethod
    def levels(word: int) -> bytes:
        """Red, green, blue, and white or amber (§6b.5.9.3)."""
        return (word >> 4).to_bytes(4)

    def decode(self, word: int) -> list[float]:
        return [round(level / FULL_LEVEL, 3) for level in self.levels(word)]


@dataclass(frozen=True, kw_only=True)
class Lock(Output):
    pins: tuple[int, ...]  # of the one that opens it and the one that shuts it

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        pins = pins_among(place.wiring.outputs & {0, 1})
        if not (node.kind == "keypad" and pins):
            return None
        is_boolean = node.subscribed == signature.TIME
        return cls(shareable={"lock": _is_for_anyone(node, place)} if is_boolean else {}, pins=pins)

    def position(self, word: int, before: float | None) -> float | None:
        """With both outputs low the pawl stays where it was."""
        return {0: before, _OPEN: 1.0, _SHUT: 0.0}.get(word & (_OPEN | _SHUT))

    def command(self, word: int, opens: bool) -> int:
        return word & 0xF & ~(_OPEN | _SHUT) | (_OPEN if opens else _SHUT)


@dataclass(frozen=True, kw_only=True)
class OnOffOutputs(Output):
    can_flash: bool
    pins: tuple[int, ...]

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        pins, is_wired = pins_among(place.wiring.outputs), place.wiring.is_known
        if node.kind not in ("boolean", "adda") or _has_analog_output(node) or not pins:
            return None
        return cls(
            shareable={
                f"output-{pin}": (is_wired or pin == 0) and _is_for_anyone(node, place)
                for pin in pins
                if node.subscribed == signature.TIME
            },
            is_on_card=bool(is_wired or node.subscribe or node.has_group),
            pins=pins,
            can_flash=node.kind == "boolean" and signature.is_pattern(node.subscribed),
        )

    def decode(self, word: int) -> list[float]:
        if self.can_flash:  # Fig. 6b.18: a lamp that flashes counts as on
            return [float(bool(word >> shift & 0b11)) for shift in (10, 8, 6, 4)]
        return super().decode(word)

    def command(self, word: int, pin: int, is_on: bool) -> int:
        """It leaves the other pins as `word` has them."""
        return word & 0xF & ~pin_bit(pin) | pin_bit(pin) * is_on


@dataclass(frozen=True, kw_only=True)
class AnalogOutput(Output):
    data_type: ClassVar[str] = "URAW"

    bits: int

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        if not (_has_analog_output(node) and place.wiring.outputs & {6, 7}):
            return None
        return cls(bits=16 if node.attributes[fields.ADDA_16_BIT] else 20)

    def decode(self, word: int) -> list[float]:
        return [round((word >> words.BITS - self.bits) / (1 << self.bits), 4)]


def _has_analog_output(node: Profile) -> bool:
    return node.kind == "adda" and node.subscribed == signature.RAW


def _is_for_anyone(node: Profile, place: Place) -> bool:
    """An output with safety serial numbers is nothing to switch by a slip of the finger."""
    return bool(node.subscribe or place.wiring.is_known) and not node.takes_safety_serials
