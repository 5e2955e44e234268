"""A blind, with the one decoding of its attribute 2."""

from dataclasses import dataclass
from typing import ClassVar, Self

from maxi.objects import lampctrl
from maxi.objects.blind import layout
from maxi.objects.outputs import FULL_LEVEL
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.model.features.base import Output
from maxi_tools.installation.model.place import Place
from maxi_tools.installation.model.profile import Profile

_MOTIONS = {lampctrl.UP: "opening", lampctrl.DOWN: "closing"}


@dataclass(frozen=True, kw_only=True)
class Blind(Output):
    data_type: ClassVar[str] = "LAMPCTRL"
    travels: ClassVar[bool] = True
    STOP: ClassVar[str] = "back"

    skipped_levels: int  # of a message, before its own
    # Where a command may be sent, if it does not matter that other blinds obey too.
    command_id: str | None

    @classmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        if not node.is_blind:
            return None
        return cls(
            shareable={"blind": not node.takes_safety_serials},
            skipped_levels=node.delay,
            # A common telegram would close the blinds that share it.
            command_id=None if node.delay else node.id or node.subscribe,
        )

    def decode(self, word: int) -> list[float]:
        return [float(self.motion(word) == each) for each in _MOTIONS.values()]

    def position(self, word: int, before: float | None) -> float:
        return round(_level(word) / FULL_LEVEL, 3)

    def motion(self, word: int) -> str | None:
        return _MOTIONS.get(word & 0xF)

    def go_to(self, position: float) -> object:
        """A level, also for the ends: under a wall switch's `id`, On or Off may only stop it."""
        return {"levels": [0] * self.skipped_levels + [round(FULL_LEVEL * position)] * 4}

    def word_after(self, word: int, command: object) -> int:
        """A write can only give a position, so it stops the blind by giving the present one."""
        level = command["levels"][-1] if isinstance(command, dict) else _level(word)
        return int.from_bytes(bytes([level] * 4)) << 4


def _level(word: int) -> int:
    return (word >> 4).to_bytes(4)[layout.POSITION]
