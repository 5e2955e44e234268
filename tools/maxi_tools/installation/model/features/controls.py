"""What people press and turn. Its messages are events, and leave no state to ask for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

from maxi.attributes import fields
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.model.features.base import Feature, boolean_in
from maxi_tools.installation.model.place import Place
from maxi_tools.installation.model.profile import SECOND_BUTTON, Profile
from maxi_tools.notation.telegrams import Telegram


class Control(NamedTuple):
    """One button or a pair of them, or a knob."""

    identifier: str
    is_all_off: bool
    is_global: bool

    def command_in(self, telegram: Telegram) -> str | None:
        """Like `on`, `night light` or `level 146`."""
        is_its = telegram.id == self.identifier and telegram.type == "LAMPCTRL"
        value = telegram.value
        return value.removesuffix(" slowly") if is_its and isinstance(value, str) else None


@dataclass(frozen=True, kw_only=True)
class Buttons(Feature):
    controls: Mapping[int, Control]  # by the first input of each
    has_knob: bool  # on inputs 0 and 1
    are_pairs: bool
    inputs: frozenset[int]  # those that may be connected

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        if not node.has_buttons:
            return None
        is_global = bool(node.attributes[fields.GLOBAL])
        inputs = place.wiring.inputs
        controls = {
            first: Control(identifier, node.is_all_off(first), is_global)
            for first, identifier in ((0, node.id), (SECOND_BUTTON, node.subscribe))
            if identifier and not inputs.isdisjoint(range(first, first + SECOND_BUTTON))
        }
        if place.wiring.is_known and not controls:
            return None
        return cls(
            shareable={"button": place.controls_lamps} if node.id or place.wiring.is_known else {},
            controls=controls,
            has_knob=node.has_knob and inputs >= {0, 1},
            are_pairs=not node.attributes[fields.LAMP_ONE_BUTTON],
            inputs=inputs,
        )

    def control_on(self, number: int) -> Control:
        return self.controls[0 if number < SECOND_BUTTON else SECOND_BUTTON]


@dataclass(frozen=True, kw_only=True)
class Keys(Feature):
    identifier: str
    rows: int
    columns: int

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        if not (node.kind == "keypad" and node.id and place.wiring.inputs):
            return None
        rows, columns = (4, 4) if node.attributes[fields.KEYPAD_4_BY_4] else (6, 2)
        return cls(shareable={"keys": True}, identifier=node.id, rows=rows, columns=columns)

    @property
    def codes(self) -> range:
        return range(self.rows * self.columns)

    def code_in(self, telegram: Telegram) -> int | None:
        code = boolean_in(telegram) if telegram.id == self.identifier else None
        return code if code in self.codes else None
