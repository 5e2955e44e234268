"""Which desk a universe follows, when several send it or one falls silent."""

from collections.abc import Hashable
from dataclasses import dataclass

_MOST_DESKS = 16
_LATE_PACKETS = 20  # E1.31's rule: a sequence number further back means that the desk has restarted


@dataclass(frozen=True, kw_only=True)
class Frame:
    universe: int
    desk: Hashable
    address: str  # the desk's, for people
    slots: bytes
    sequence: int | None = None
    priority: int = 0
    is_farewell: bool = False


class Desks:
    """The highest priority leads, and among equals the first to come. Levels are never merged."""

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._newest: dict[Hashable, tuple[Frame, float]] = {}

    def hear(self, frame: Frame, now_s: float) -> None:
        known = self._newest.get(frame.desk)
        if known and _is_late(frame, known[0]):
            return
        if frame.is_farewell:
            self._newest.pop(frame.desk, None)
        elif known or len(self._newest) < _MOST_DESKS:
            self._newest[frame.desk] = frame, now_s

    def leading(self, now_s: float) -> Frame | None:
        """The leading desk's newest frame."""
        self._newest = {
            desk: (frame, heard_s)
            for desk, (frame, heard_s) in self._newest.items()
            if now_s - heard_s < self._timeout_s
        }
        frames = (frame for frame, _ in self._newest.values())
        return max(frames, key=lambda frame: frame.priority, default=None)


def _is_late(frame: Frame, newest: Frame) -> bool:
    if frame.sequence is None or newest.sequence is None:
        return False
    return 0 < (newest.sequence - frame.sequence) % 256 < _LATE_PACKETS
