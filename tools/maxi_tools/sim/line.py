"""The simulator's `maxi.port.Line`: what `pio.transmitter` does, on top of the receiver."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from maxi.link import symbols
from maxi.wire import timing
from maxi_tools.sim.cable import Cable
from maxi_tools.sim.receiver import SimReceiver
from maxi_tools.sim.scheduler import Alarm

_LIMITS_T = {
    timing.ZERO_T: 0,
    timing.SHORT_ONE_T: timing.SHORT_LIMIT_T,
    timing.LONG_ONE_T: timing.LONG_LIMIT_T,
}


def symbol_lengths(line_bytes: bytes, header_length: int, priority: int) -> Iterator[int]:
    """The T from pulse to pulse, for the priority bit and each scrambled bit (§1.9)."""
    yield timing.LONG_ONE_T if priority else timing.ZERO_T
    for index, byte in enumerate(line_bytes):
        short = index >= header_length + timing.SHORT_ONES_FROM
        one = timing.SHORT_ONE_T if short else timing.LONG_ONE_T
        for place in reversed(range(8)):
            yield one if byte >> place & 1 else timing.ZERO_T


@dataclass
class _Attempt:
    lengths: list[int]
    needs_silence: bool = False
    done: int = 0  # pulses that are over, the start bit included
    outcome: int = symbols.PENDING


class SimLine(SimReceiver):
    def __init__(
        self,
        cable: Cable,
        speed: int,
        place_ns: float = 0,
        clock_error: float = 0,
        on_news: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(cable, speed, place_ns, clock_error, on_news)
        self._own = _Attempt([], outcome=symbols.SENT)
        self._playing: _Attempt | None = None  # its own attempt, or an answer to a poll
        self._offers: dict[int, tuple[list[int], list[int]]] = {}  # header, and all symbols
        self._heard: list[int] | None = None  # this telegram so far, while there are offers
        self._driving = False
        self._next_step: Callable[[], None] = self._drive
        self._step = Alarm(self._scheduler, lambda: self._next_step())
        self._pulse_end = Alarm(self._scheduler, self._release)

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> None:
        lengths = symbol_lengths(bytes(line_bytes[:length]), header_length, priority)
        self._begin(_Attempt(list(lengths), needs_silence=length != header_length))

    def pull_low(self) -> bool:
        if not (self.idle and self.hold):
            return False
        self._begin(_Attempt([]))
        return True

    def outcome(self) -> int:
        return self._own.outcome

    def bits_sent(self) -> int:
        return max(0, self._own.done - 2)

    def offer(self, local: int, line_bytes: bytearray, length: int, header_length: int) -> bool:
        lengths = list(symbol_lengths(bytes(line_bytes[:length]), header_length, 0))
        self._offers[local] = lengths[1 : 1 + 8 * header_length], lengths
        return True

    def withdraw(self) -> None:
        self._offers.clear()

    def set_speed(self, speed: int) -> None:
        if speed != self._speed:
            self.withdraw()
            self._release()
            self._finish(symbols.LOST)
            if self._own.outcome == symbols.PENDING:
                self._own.outcome = symbols.LOST
            self._restart(speed)

    def close(self) -> None:
        self._release()
        for alarm in (self._step, self._acceptance, self._silence):
            alarm.cancel()
        self.tap.unplug()

    def _begin(self, attempt: _Attempt) -> None:
        self._own = attempt
        if self.idle:
            self._on_idle()

    def _on_idle(self) -> None:
        if self._own.outcome == symbols.PENDING:
            self._playing = self._own
            wait_t = timing.START_T - timing.RESET_T
            self._then(self._scheduler.now + wait_t * self._t, self._drive)

    def _on_pulse(self, length_t: float, was_idle: bool) -> None:
        if self._driving:
            self._pulse_end.set(self._after(timing.PULSE_T))
        if self._playing:
            self._follow(self._playing, length_t)
        if was_idle:
            self._heard = [] if self._offers else None
        elif self._heard is not None:
            self._hear(self._heard, length_t)

    def _hear(self, heard: list[int], length_t: float) -> None:
        heard.append(timing.ZERO_T if length_t < timing.LONG_LIMIT_T else timing.LONG_ONE_T)
        for header, lengths in self._offers.values():
            if len(heard) == 1 + len(header) and heard[1:] == header and not self._playing:
                self._playing = _Attempt(lengths, done=1 + len(heard))
                self._then(self._after(lengths[len(heard)]), self._drive)

    def _follow(self, attempt: _Attempt, length_t: float) -> None:
        lengths, done = attempt.lengths, attempt.done
        if done > len(lengths) or (done and length_t < _LIMITS_T[lengths[done - 1]]):
            self._finish(symbols.LOST)
            return
        attempt.done += 1
        if done < len(lengths):
            self._then(self._after(lengths[done]), self._drive)
        else:
            end_t = timing.SAVE_T if attempt.needs_silence else timing.PULSE_T
            self._then(self._after(end_t), lambda: self._finish(symbols.SENT))

    def _then(self, time: float, step: Callable[[], None]) -> None:
        self._next_step = step
        self._step.set(time)

    def _drive(self) -> None:
        self._driving = True
        self.tap.drive(1 - self.hold)
        self_hold_ns = timing.self_hold_t(self._speed) * self._t
        self._then(self._scheduler.now + self_hold_ns, self._check_self_hold)

    def _check_self_hold(self) -> None:
        if self.tap.level == self.hold:
            self._release()
            self._finish(symbols.SHORTED)
        else:
            # Its acceptance is due, and cancels this. If noise prevents it, look again.
            self._then(self._scheduler.now + self._t, self._check_self_hold)

    def _release(self) -> None:
        if self._driving:
            self._driving = False
            self.tap.release()

    def _finish(self, outcome: int) -> None:
        self._step.cancel()
        if self._playing:
            self._playing.outcome = outcome
            self._playing = None
            self._on_news()
