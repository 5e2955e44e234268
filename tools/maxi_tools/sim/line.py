"""The simulator's `maxi.port.Line`: what the PIO programs do, edge by edge."""

from array import array
from collections.abc import Callable, Iterator

from maxi.link import symbols
from maxi.wire import timing
from maxi_tools.sim.cable import Cable, Tap
from maxi_tools.sim.scheduler import Alarm

_GLITCH_T = 1 / 6


def symbol_lengths(line_bytes: bytes, header_length: int, priority: int) -> Iterator[int]:
    """The T from pulse to pulse, for the priority bit and each scrambled bit (§1.9)."""
    yield timing.LONG_ONE_T if priority else timing.ZERO_T
    for index, byte in enumerate(line_bytes):
        short = index >= header_length + timing.SHORT_ONES_FROM
        one = timing.SHORT_ONE_T if short else timing.LONG_ONE_T
        for place in reversed(range(8)):
            yield one if byte >> place & 1 else timing.ZERO_T


class SimReceiver:
    """Accepts pulses (§1.7.1), and reports their timing in a ring (§1.9)."""

    def __init__(
        self,
        cable: Cable,
        speed: int,
        place_ns: float = 0,
        clock_error: float = 0,
        on_news: Callable[[], object] = lambda: None,
    ) -> None:
        self.ring = array("H", bytes(2 * symbols.RING_WORDS))
        self.countdown = array("I", [symbols.POSITIONS])
        self.hold = 0
        self.idle = False
        self.start_bit_ns = 0.0
        self._t = timing.t_ns(speed) / (1 + clock_error)
        self._scheduler = cable.scheduler
        self._on_news = on_news
        self.tap = Tap(cable, place_ns, self._on_level)

        self._edge: float | None = None  # of a pulse that is not yet accepted
        self._dropout = 0.0
        self._last_edge = self._scheduler.now - timing.PULSE_T * self._t
        self._word = self._codes = 0
        self._saved = False
        self._acceptance = Alarm(self._scheduler, self._accept)
        self._silence = Alarm(self._scheduler, self._on_silence)
        self._silence.set(self._after(timing.SAVE_T))

    def _after(self, length_t: float) -> float:
        return self._last_edge + length_t * self._t

    def _on_level(self, level: int) -> None:
        now = self._scheduler.now
        glitch = _GLITCH_T * self._t
        if level == self.hold:
            self._dropout = now
            self._acceptance.cancel()
            if self._edge is not None and now - self._edge < glitch:
                self._edge = None
            return
        if self._edge is None or now - self._dropout >= glitch:
            self._edge = max(now, self._after(timing.PULSE_T))
        self._acceptance.set(self._edge + timing.ACCEPT_T * self._t)

    def _accept(self) -> None:
        assert self._edge is not None
        length_t = (self._edge - self._last_edge) / self._t
        self._last_edge, self._edge = self._edge, None
        self.hold ^= 1
        was_idle = self.idle
        if was_idle:
            self.start_bit_ns = self._last_edge
            self._word, self._codes = symbols.START_MARK, 7
        elif not self._saved:
            self._word = self._word << 2 | symbols.code(length_t)
            self._codes += 1
            if self._codes == 8:
                self._push()
        self.idle = self._saved = False
        self._silence.set(self._after(timing.SAVE_T))
        self._on_pulse(length_t, was_idle)

    def _on_silence(self) -> None:
        if self._saved:
            self.idle = True
            self._on_idle()
        else:
            self._saved = True
            self._push()
            self._silence.set(self._after(timing.RESET_T))
        self._on_news()

    def _push(self) -> None:
        self.ring[-self.countdown[0] % symbols.RING_WORDS] = self._word
        self.countdown[0] = self.countdown[0] - 1 or symbols.POSITIONS
        self._word = self._codes = 0

    def _on_pulse(self, length_t: float, was_idle: bool) -> None:
        """For the transmitter, which the receiver paces."""

    def _on_idle(self) -> None:
        """Likewise."""


_LIMITS_T = {
    timing.ZERO_T: 0,
    timing.SHORT_ONE_T: timing.SHORT_LIMIT_T,
    timing.LONG_ONE_T: timing.LONG_LIMIT_T,
}


class SimLine(SimReceiver):
    """Adds the transmitter (§1.7.2) and its arbitration."""

    def __init__(
        self,
        cable: Cable,
        speed: int,
        place_ns: float = 0,
        clock_error: float = 0,
        on_news: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(cable, speed, place_ns, clock_error, on_news)
        self._self_hold_t = timing.self_hold_t(speed)
        self._outcome = symbols.SENT
        self._lengths: list[int] = []
        self._done = 0  # pulses of the attempt that are over, the start bit included
        self._needs_silence = False
        self._driving = False
        self._next_step: Callable[[], None] = self._drive
        self._step = Alarm(self._scheduler, lambda: self._next_step())
        self._pulse_end = Alarm(self._scheduler, self._release)

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> None:
        lengths = symbol_lengths(bytes(line_bytes[:length]), header_length, priority)
        self._begin(list(lengths), needs_silence=length != header_length)

    def pull_low(self) -> bool:
        if not (self.idle and self.hold):
            return False
        self._begin([], needs_silence=False)
        return True

    def outcome(self) -> int:
        return self._outcome

    def bits_sent(self) -> int:
        return max(0, self._done - 2)

    def _begin(self, lengths: list[int], needs_silence: bool) -> None:
        self._outcome = symbols.PENDING
        self._lengths = lengths
        self._needs_silence = needs_silence
        self._done = 0
        if self.idle:
            self._on_idle()

    def _on_idle(self) -> None:
        if self._outcome == symbols.PENDING and not self._done:
            wait_t = timing.START_T - timing.RESET_T
            self._then(self._scheduler.now + wait_t * self._t, self._drive)

    def _on_pulse(self, length_t: float, was_idle: bool) -> None:
        if self._driving:
            self._pulse_end.set(self._after(timing.PULSE_T))
        if self._outcome != symbols.PENDING or not (self._done or was_idle):
            return
        lengths, done = self._lengths, self._done
        if done > len(lengths) or (done and length_t < _LIMITS_T[lengths[done - 1]]):
            self._finish(symbols.LOST)
            return
        self._done += 1
        if done < len(lengths):
            self._then(self._after(lengths[done]), self._drive)
        else:
            end_t = timing.SAVE_T if self._needs_silence else timing.PULSE_T
            self._then(self._after(end_t), lambda: self._finish(symbols.SENT))

    def _then(self, time: float, step: Callable[[], None]) -> None:
        self._next_step = step
        self._step.set(time)

    def _drive(self) -> None:
        self._driving = True
        self.tap.drive(1 - self.hold)
        self._then(self._scheduler.now + self._self_hold_t * self._t, self._check_self_hold)

    def _check_self_hold(self) -> None:
        if self.tap.level == self.hold:
            self._release()
            self._finish(symbols.SHORTED)
        else:
            # Its acceptance is due, and cancels this. If noise prevents it, look again.
            self._then(self._scheduler.now + self._t, self._check_self_hold)

    def _release(self) -> None:
        self._driving = False
        self.tap.release()

    def _finish(self, outcome: int) -> None:
        self._step.cancel()
        self._outcome = outcome
        self._on_news()
