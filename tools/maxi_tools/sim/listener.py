"""A receiver that sleeps while a `SharedReceiver` reads for it, and catches up when needed."""

from collections.abc import Callable

from maxi.link import symbols
from maxi.wire import timing
from maxi_tools.captures.receiver import EdgeReceiver
from maxi_tools.sim.cable import Cable, Tap
from maxi_tools.sim.pulse import Pulse


class Listener(EdgeReceiver):
    """While it sleeps, the state that it inherits is stale. It is always safe to `wake` it."""

    def __init__(
        self,
        cable: Cable,
        speed: int,
        place_ns: float,
        clock_error: float,
        on_news: Callable[[], object],
    ) -> None:
        self.countdown = _Countdown(self)
        # If set, a telegram whose first plain bytes it refuses may wait in the ring without news.
        self.accepts: Callable[[bytes], object] | None = None
        self.has_backlog = False  # whether one has, until its reader clears this
        self._cable = cable
        self._is_watchful = False  # if set, it gets news of every telegram all the same
        self._ignores_last = False
        self._is_asleep = False
        self._copied = 0  # of the shared receiver's total of words
        self._needs_idle = False  # `_on_idle` is called only for those who say so, or are awake
        self._scheduler = cable.scheduler
        self.tap = Tap(cable, place_ns, self.take_level)
        super().__init__(cable.scheduler, speed, clock_error, on_news)

    @property
    def hold(self) -> int:
        self.wake()
        return self._hold

    @property
    def idle(self) -> bool:
        self.wake()
        return self._idle

    @property
    def start_bit_ns(self) -> float:
        if self._is_asleep:
            return self._shared.readings[0].pulse.arrival(self.tap.place_ns)
        return self._start_bit_ns

    def wake(self) -> None:
        """Take on the state that it would have if it had had every edge."""
        if not self._is_asleep:
            return
        shared, now, place_ns = self._shared, self._scheduler.now, self.tap.place_ns
        readings, accepted = shared.readings, self._catch_up()
        if accepted:
            pulse, self._pulses, self._word, words, self._header = readings[accepted - 1]
            self._start_bit_ns = self.start_bit_ns
            self._last_edge = pulse.arrival(place_ns)
            self._hold = pulse.level
            self._saved = self._copied > words
            self._idle = self._saved and now >= self._after(timing.RESET_T)
            if self._saved:
                self._word = 0
            if not self._idle:
                self._silence.set(self._after(timing.RESET_T if self._saved else timing.SAVE_T))
        else:
            self._word, self._hold = 0, 1 - readings[0].pulse.level
            self._saved = self._idle = True

        self._is_asleep = False
        del shared.sleepers[self]
        level = self._hold
        for pulse, *_ in readings[accepted:]:
            if (arrival := pulse.arrival(place_ns)) > now:
                self.tap.expect(arrival, pulse.level)
            else:
                level, self._edge = pulse.level, arrival
                self._acceptance.set(arrival + timing.ACCEPT_T * self._t)
        self.tap.attend(level)

    def foresee_end(self, last: Pulse, header: bytes) -> None:
        """`header` is empty if the telegram concerns all."""
        self._ignores_last = False
        if self._needs_idle:
            self.wake()
        elif header and self.accepts and not (self._is_watchful or self.accepts(header)):
            self._ignores_last = self.has_backlog = True
        else:
            self._scheduler.at(self._end_of(last), self._on_end)

    def _end_of(self, last: Pulse) -> float:
        return last.arrival(self.tap.place_ns) + timing.SAVE_T * self._t

    def _restart(self, speed: int) -> None:
        super()._restart(speed)
        self._shared = self._cable.shared_receiver(speed)
        self._shared.add(self, self._t)

    def _sleep(self) -> None:
        """If the pulse that it has just accepted leaves it in the shared receiver's state."""
        shared = self._shared
        if not shared.readings or shared.has_ended:
            return
        pulse, pulses, word, words, header = shared.readings[-1]
        if (
            (pulses, word, header, pulse.level)
            == (self._pulses, self._word, self._header, self._hold)
        ) and self._last_edge == pulse.arrival(self.tap.place_ns):
            self._is_asleep, self._copied = True, words
            self._silence.cancel()
            self.tap.sleep(self.wake)
            shared.sleepers[self] = None

    def _catch_up(self) -> int:
        """Copy the words that are due by now. Returns how many pulses it would have accepted."""
        shared, place_ns = self._shared, self.tap.place_ns
        readings, now, delay = shared.readings, self._scheduler.now, timing.ACCEPT_T * self._t
        accepted = len(readings)
        while accepted and readings[accepted - 1].pulse.arrival(place_ns) + delay > now:
            accepted -= 1
        total = readings[max(accepted - 1, 0)].words
        if shared.has_ended and self._ignores_last and now >= self._end_of(readings[-1].pulse):
            total = shared.total
        if total > self._copied:
            self._copy(total)
        return accepted

    def _copy(self, total: int) -> None:
        shared = self._shared
        first, count = len(shared.words) - (shared.total - self._copied), total - self._copied
        words = shared.words[first : first + count]
        self._copied = total
        at = -self._countdown % symbols.RING_WORDS
        if at + count < symbols.RING_WORDS:
            self.ring[at : at + count] = words
            self._countdown -= count
        else:
            for word in words:
                self._push(word)

    def _on_end(self) -> None:
        if self._is_asleep:
            self._copy(self._shared.total)
            self._on_news()


class _Countdown:
    """`maxi.port.Line.countdown`. To read it is to ask for all that the ring should hold."""

    __slots__ = ("_line",)

    def __init__(self, line: Listener) -> None:
        self._line = line

    def __getitem__(self, index: int) -> int:
        line = self._line
        if line._is_asleep and line._copied != line._shared.total:
            line._catch_up()
        return line._countdown

    def __setitem__(self, index: int, value: int) -> None:
        self._line.wake()
        self._line._countdown = value
