"""The simulator's `maxi.port.Line`: what `pio.transmitter` does, on top of the receiver."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from maxi.link import symbols
from maxi.wire import timing
from maxi_tools.captures.receiver import HEADER_PULSES
from maxi_tools.captures.waveform import symbol_lengths
from maxi_tools.sim.cable import Cable, ignore
from maxi_tools.sim.listener import Listener
from maxi_tools.sim.scheduler import Alarm

_LIMITS_T = {
    timing.ZERO_T: 0,
    timing.SHORT_ONE_T: timing.SHORT_LIMIT_T,
    timing.LONG_ONE_T: timing.LONG_LIMIT_T,
}


@dataclass(slots=True)
class _Attempt:
    lengths: bytes
    needs_silence: bool = False
    done: int = 0  # pulses that are over, the start bit included
    outcome: int = symbols.PENDING


def _attempt(line_bytes: bytearray, header_length: int, priority: int) -> _Attempt:
    lengths = symbol_lengths(line_bytes, header_length, priority)
    return _Attempt(lengths, needs_silence=len(line_bytes) != header_length)


class SimLine(Listener):
    def __init__(
        self,
        cable: Cable,
        speed: int,
        place_ns: float = 0,
        clock_error: float = 0,
        on_news: Callable[[], object] = ignore,
    ) -> None:
        super().__init__(cable, speed, place_ns, clock_error, on_news)
        self._own = _Attempt(b"", outcome=symbols.SENT)
        self._next: _Attempt | None = None
        self._has_sent = False  # the attempt before `_own`, and `outcome` has yet to say so
        self._playing: _Attempt | None = None  # its own attempt, or an answer to a poll
        self._offers: dict[int, bytes] = {}  # the symbols of each offer, by `Reading.header`
        self._offered_since = self._withdrawn_at = -math.inf
        self._was_asked = False  # to pull the line low, when it was not idle
        self._driving = False
        self._self_hold_due: float | None = None  # from driving a pulse until it is accepted
        self._step = Alarm(self._scheduler, self._drive)
        self._check = Alarm(self._scheduler, self._check_self_hold)
        self._success = Alarm(self._scheduler, lambda: self._finish(symbols.SENT))
        self._pulse_end = Alarm(self._scheduler, self._release)

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> None:
        self._own, self._next = _attempt(line_bytes[:length], header_length, priority), None
        if self._is_idle_or_await_it():
            self._start()

    def send_next(
        self, line_bytes: bytearray, length: int, header_length: int, priority: int
    ) -> bool:
        if self._own.outcome != symbols.PENDING:
            return False
        self._next = _attempt(line_bytes[:length], header_length, priority)
        return True

    def pull_low(self) -> bool:
        self._is_watchful = True  # any telegram may leave the line high
        if not self._is_idle_or_await_it():
            self._was_asked = True
            return False
        if not self._hold:
            return False
        self._own, self._next = _Attempt(b""), None
        self._start()
        return True

    def outcome(self) -> int:
        has_sent, self._has_sent = self._has_sent, False
        if has_sent and self._own.outcome != symbols.PENDING:
            self._on_news()  # the next attempt is over too, as a Pico's loop would see
        return symbols.SENT if has_sent else self._own.outcome

    def bits_sent(self) -> int:
        return max(0, self._own.done - 2)

    def offer(self, local: int, line_bytes: bytearray, length: int, header_length: int) -> bool:
        header = int.from_bytes(b"\1" + line_bytes[:header_length])
        self._shared.wake_at(header, self)
        if not self._offers and self._withdrawn_at != self._scheduler.now:
            self._offered_since = self._scheduler.now
        self._offers[header] = symbol_lengths(line_bytes[:length], header_length, 0)
        return True

    def withdraw(self) -> None:
        if self._offers:
            self._withdrawn_at = self._scheduler.now
            self._offers.clear()

    def trim(self) -> None:
        """It keeps no buffer."""

    def set_speed(self, speed: int) -> None:
        if speed != self._speed:
            self._shared.remove(self)
            self.withdraw()
            self._release()
            self._finish(symbols.LOST)
            if self._own.outcome == symbols.PENDING:
                self._own.outcome = symbols.LOST
            self._restart(speed)

    def close(self) -> None:
        self._shared.remove(self)
        self._release()
        for alarm in (self._step, self._check, self._success, self._acceptance, self._silence):
            alarm.cancel()
        self.tap.unplug()

    def _restart(self, speed: int) -> None:
        super()._restart(speed)
        self._self_hold_ns = timing.self_hold_t(speed) * self._t

    def _is_idle_or_await_it(self) -> bool:
        if not (self._is_asleep and self._shared.is_inside_telegram()) and self.idle:
            return True
        self._needs_idle = True
        return False

    def _on_idle(self) -> None:
        self._needs_idle = False
        if self._own.outcome == symbols.PENDING:
            self._start()
        if self._was_asked:
            self._was_asked = False
            self._on_news()

    def _start(self) -> None:
        self._playing = self._own
        self._step.set(self._scheduler.now + (timing.START_T - timing.RESET_T) * self._t)

    def _on_pulse(self, length_t: float) -> None:
        self._self_hold_due = None
        self._check.cancel()
        if self._driving:
            self._pulse_end.set(self._after(timing.PULSE_T))
        if self._playing:
            self._follow(self._playing, length_t)
        if self._playing:
            return
        # A first offer holds from the next start bit on.
        answer = self._pulses <= HEADER_PULSES and self._offers.get(self._header)
        if answer and self._offered_since <= self._start_bit_ns + timing.ACCEPT_T * self._t:
            self._playing = _Attempt(answer, done=self._pulses)
            self._step.set(self._after(answer[self._pulses - 1]))
        else:
            self._sleep()

    def _follow(self, attempt: _Attempt, length_t: float) -> None:
        lengths, done = attempt.lengths, attempt.done
        if done > len(lengths) or (done and length_t < _LIMITS_T[lengths[done - 1]]):
            self._finish(symbols.LOST)
            return
        attempt.done += 1
        if done < len(lengths):
            self._step.set(self._last_edge + lengths[done] * self._t)
        else:
            self._step.cancel()
            self._success.set(
                self._after(timing.SAVE_T if attempt.needs_silence else timing.PULSE_T)
            )

    def _drive(self) -> None:
        tap = self.tap
        self._driving = tap.on_driver is not ignore  # if not, the pulse's end needs no event
        self._self_hold_due = self._scheduler.now + self._self_hold_ns
        tap.drive(1 - self._hold)
        if tap.level == self._hold:
            self._on_dropout()

    def _on_dropout(self) -> None:
        """§1.7.2: a line that does not follow is looked at when the self-hold ends, and each T."""
        if self._self_hold_due is not None:
            late = max(0, self._scheduler.now - self._self_hold_due)
            self._check.set(self._self_hold_due + math.ceil(late / self._t) * self._t)

    def _check_self_hold(self) -> None:
        if self._self_hold_due is not None and self.tap.level == self._hold:
            self._release()
            self._finish(symbols.SHORTED)

    def _release(self) -> None:
        if self._driving:
            self._driving = False
            self.tap.release()

    def _finish(self, outcome: int) -> None:
        self._self_hold_due = None
        self._step.cancel()
        self._success.cancel()
        if self._playing:
            self._playing.outcome = outcome
            if self._playing is self._own and outcome == symbols.SENT and self._next:
                self._own, self._next = self._next, None
                self._has_sent = self._needs_idle = True
            self._playing = None
            self._on_news()
