"""From a line's edges to telegrams, through the firmware's own receiver."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from operator import attrgetter
from typing import Any

from maxi.link import receiver
from maxi.wire import timing
from maxi.wire.telegram import MAX_DATA
from maxi_tools.captures.receiver import EdgeReceiver, Timeline
from maxi_tools.notation.telegrams import FAULTS, Telegram, describe

# It is never late, so only an endless telegram can overrun its ring.
_ERRORS = FAULTS | {receiver.OVERRUN: f"has far more than {MAX_DATA} data bytes"}


class Reader:
    """Takes every telegram from the ring of `line`: an `EdgeReceiver` with a `countdown`."""

    def __init__(self, line: Any, timeline: Timeline) -> None:  # noqa: ANN401
        self._line = line
        self._timeline = timeline
        self._receiver = receiver.Receiver(line)
        self._receiver.filter.add(b"", b"")

    def telegrams(self) -> Iterator[Telegram]:
        """Call it at each piece of news, since the line knows only its last start bit."""
        while found := self._receiver.poll():
            if found in (receiver.NO_START_BIT, receiver.OVERRUN):
                time_ns, priority, plain = self._timeline.now, 0, b""
            else:
                time_ns, priority = self._line.start_bit_ns, self._receiver.priority()
                plain = bytes(self._receiver.telegram[: self._receiver.length()])
            yield describe(round(time_ns) / 1e9, priority, plain, _ERRORS[found])


def decode(edges_ns: Iterable[float], speed: int) -> Iterator[Telegram]:
    """The line is taken to be idle before and after."""
    rest_ns = timing.START_T * timing.t_ns(speed)
    edges_ns = iter(edges_ns)
    first = list(islice(edges_ns, 1))
    playback = _Playback(min([0, *first]) - rest_ns)  # a capture may begin before its trigger
    found: list[Telegram] = []
    line = _CapturedLine(playback, speed, lambda: found.extend(reader.telegrams()))
    reader = Reader(line, playback)
    for count, time_ns in enumerate(chain(first, edges_ns), 1):
        playback.run_until(time_ns)
        line.take_level(count & 1)
        yield from found
        found.clear()
    playback.run_until(playback.now + rest_ns)
    yield from found


class _CapturedLine(EdgeReceiver):
    def __init__(self, timeline: Timeline, speed: int, on_news: Callable[[], object]) -> None:
        super().__init__(timeline, speed, 0, on_news)
        self.countdown = [self._countdown]

    def _push(self, word: int) -> None:
        super()._push(word)
        self.countdown[0] = self._countdown


class _Alarm:
    def __init__(self, action: Callable[[], object]) -> None:
        self.action = action
        self.due = math.inf

    def set(self, time: float) -> None:
        self.due = time

    def cancel(self) -> None:
        self.due = math.inf


class _Playback:
    """The time of a capture, in which nothing happens but its edges and one receiver's alarms."""

    def __init__(self, now: float) -> None:
        self.now = now
        self._alarms: list[_Alarm] = []

    def alarm(self, action: Callable[[], object]) -> _Alarm:
        self._alarms.insert(0, _Alarm(action))  # so that silence wins a tie with a pulse
        return self._alarms[0]

    def run_until(self, time: float) -> None:
        while (first := min(self._alarms, key=attrgetter("due"))).due <= time:
            self.now = max(self.now, first.due)
            first.cancel()
            first.action()
        self.now = max(self.now, time)
