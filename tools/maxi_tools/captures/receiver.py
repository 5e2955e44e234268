"""What `pio.receiver` does, edge by edge: for a capture, and for each simulated node."""

from array import array
from collections.abc import Callable
from typing import Protocol

from maxi.link import symbols
from maxi.wire import timing
from maxi.wire.identifier import LONGEST_HEADER

# How many pulses a telegram has had at the end of its priority bit, and of the longest header.
PRIORITY_PULSES = 2
HEADER_PULSES = PRIORITY_PULSES + 8 * LONGEST_HEADER

_GLITCH_T = 1 / 6


class Deadline(Protocol):
    def set(self, time: float) -> None: ...
    def cancel(self) -> None: ...


class Timeline(Protocol):
    """Virtual time, in nanoseconds."""

    now: float

    def alarm(self, action: Callable[[], object]) -> Deadline: ...


class EdgeReceiver:
    """Accepts pulses (§1.7.1), and reports their timing in a ring (§1.9)."""

    def __init__(
        self,
        timeline: Timeline,
        speed: int,
        clock_error: float,
        on_news: Callable[[], object],
    ) -> None:
        self.ring = array("H", bytes(2 * symbols.RING_WORDS))
        self._countdown = symbols.POSITIONS
        self._hold = 0
        self._start_bit_ns = 0.0
        self._clock_error = clock_error
        self._timeline = timeline
        self._on_news = on_news

        self._edge: float | None = None  # of a pulse that is not yet accepted
        self._dropout = 0.0
        self._acceptance = timeline.alarm(self._accept)
        self._silence = timeline.alarm(self._on_silence)
        self._restart(speed)

    @property
    def start_bit_ns(self) -> float:
        """When the last telegram began, once it has ended."""
        return self._start_bit_ns

    def _restart(self, speed: int) -> None:
        self._speed = speed
        self._t = timing.t_ns(speed) / (1 + self._clock_error)
        self._last_edge = self._timeline.now - timing.PULSE_T * self._t
        # The pulses of this telegram, the word that is not yet full, and a 1 with the header's bits
        # behind it. With no start bit there is no header, and the next pulse begins a word.
        self._pulses, self._word, self._header = PRIORITY_PULSES, 0, 0
        self._saved = self._idle = False
        self._silence.set(self._after(timing.SAVE_T))

    def _after(self, length_t: float) -> float:
        return self._last_edge + length_t * self._t

    def take_level(self, level: int) -> None:
        now, t = self._timeline.now, self._t
        if level == self._hold:
            self._dropout = now
            self._acceptance.cancel()
            if self._edge is not None and now - self._edge < _GLITCH_T * t:
                self._edge = None
            self._on_dropout()
            return
        if self._edge is None or now - self._dropout >= _GLITCH_T * t:
            blind_until = self._last_edge + timing.PULSE_T * t
            self._edge = now if now > blind_until else blind_until
        self._acceptance.set(self._edge + timing.ACCEPT_T * t)

    def _accept(self) -> None:
        edge = self._edge
        assert edge is not None
        length_t = (edge - self._last_edge) / self._t
        self._last_edge, self._edge = edge, None
        self._hold ^= 1
        if self._idle:
            self._start_bit_ns = edge
            self._pulses, self._word, self._header = 1, symbols.START_MARK, 1
        elif self._saved:
            self._pulses, self._header = PRIORITY_PULSES, 0
        else:
            code = symbols.code(length_t)
            self._pulses = pulses = self._pulses + 1
            self._word = self._word << 2 | code
            if PRIORITY_PULSES < pulses <= HEADER_PULSES and self._header:
                self._header = self._header << 1 | (code == symbols.OVER_7T)
            if pulses % 8 == PRIORITY_PULSES:
                self._push(self._word)
                self._word = 0
        self._idle = self._saved = False
        self._silence.set(edge + timing.SAVE_T * self._t)
        self._on_pulse(length_t)

    def _on_silence(self) -> None:
        if self._saved:
            self._idle = True
            self._on_idle()
        else:
            self._saved = True
            self._push(self._word)
            self._word = 0
            self._silence.set(self._after(timing.RESET_T))
            self._on_news()

    def _push(self, word: int) -> None:
        self.ring[-self._countdown % symbols.RING_WORDS] = word
        self._countdown = self._countdown - 1 or symbols.POSITIONS

    def _on_pulse(self, length_t: float) -> None:
        """For the transmitter, which the receiver paces."""

    def _on_dropout(self) -> None:
        """Likewise."""

    def _on_idle(self) -> None:
        """Likewise."""
