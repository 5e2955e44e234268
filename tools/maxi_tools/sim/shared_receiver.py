"""Reads a telegram once, for all the receivers of one speed that only listen to it.

Giving every edge to every receiver costs edges times nodes. But most telegrams keep so far from
the limits of §1.9 that each receiver, whatever its place and its clock, is bound to read the same.
The shared receiver checks that for each wave before it arrives anywhere. While it holds, listeners
sleep and copy its words. When it does not, they are woken, and take the edges themselves.
"""

import math
from array import array
from typing import NamedTuple, Protocol

from maxi.link import symbols
from maxi.wire import timing
from maxi.wire.identifier import header_length
from maxi.wire.scrambler import descramble
from maxi.wire.telegram import MAX_LENGTH
from maxi_tools.captures.receiver import HEADER_PULSES, PRIORITY_PULSES
from maxi_tools.sim.pulse import Pulse
from maxi_tools.sim.scheduler import Scheduler

_LONGEST_SYMBOL_T = timing.SAVE_T - timing.ACCEPT_T
_ROUNDING = 1e-4  # of T
_MOST_UNREAD_WORDS = symbols.RING_WORDS // 8


class Reading(NamedTuple):
    """The state of a receiver that has just accepted a pulse."""

    pulse: Pulse
    pulses: int  # in this telegram
    word: int  # that is not yet full
    words: int  # that have gone to the ring, counted as `SharedReceiver.total`
    header: int  # a 1, and the line's bits after the priority bit, up to the longest header


class Member(Protocol):
    """A receiver that can sleep while this one reads for it."""

    def wake(self) -> None: ...
    def foresee_end(self, last: Pulse, header: bytes) -> None: ...


class SharedReceiver:
    def __init__(self, scheduler: Scheduler) -> None:
        self.sleepers: dict[Member, None] = {}  # an ordered set
        # Of the last telegram. There are no readings if it may not be the same to all.
        self.readings: list[Reading] = []
        self.has_ended = False
        self.total = 0  # words in all telegrams so far
        self.words = array("H")  # the last of those, as far back as any listener may lack them
        self._has_high_priority = False
        self._members: dict[Member, float] = {}  # each with its own T
        self._awaiting: dict[int, list[Member]] = {}
        self._shortest_t = self._longest_t = 0.0  # 0 until they are needed
        self._code = 0  # of the last pulse
        self._longest_gap = 0.0  # before it
        self._short_from = math.inf  # the pulses before the 1-bits turn short
        self._end = scheduler.alarm(self._on_end)

    def add(self, listener: Member, t_ns: float) -> None:
        self.wake_all()
        self._members[listener] = t_ns
        self._longest_t = 0

    def remove(self, listener: Member) -> None:
        self.wake_all()
        self._members.pop(listener, None)
        self._longest_t = 0
        for listeners in self._awaiting.values():
            if listener in listeners:
                listeners.remove(listener)

    def wake_at(self, header: int, listener: Member) -> None:
        """From now on, wake it in time for the last pulse of this header."""
        if listener not in self._awaiting.setdefault(header, []):
            self._awaiting[header].append(listener)
            listener.wake()  # that pulse may be on its way

    def wake_all(self) -> None:
        """Leave the rest of this telegram to each receiver."""
        for listener in list(self.sleepers):
            listener.wake()
        self.readings = []
        self._end.cancel()

    def is_inside_telegram(self) -> bool:
        """Whether every listener has accepted the start bit, and none has seen the end."""
        return len(self.readings) > PRIORITY_PULSES and not self.has_ended

    def hear(self, pulse: Pulse, last: Pulse, cable_ns: float) -> None:
        """A new pulse's first wave, on a cable of this length."""
        if not self._longest_t:
            if not self._members:
                return
            self._shortest_t = min(self._members.values()) * (1 - _ROUNDING)
            self._longest_t = max(self._members.values()) * (1 + _ROUNDING)
        time, place_ns = pulse.time, pulse.place_ns
        settled_for = time - last.waves[-1][0] - cable_ns
        if pulse.level == last.level:
            self.wake_all()
        if settled_for >= timing.RESET_T * self._longest_t:
            self._begin(pulse)
        elif self.readings and not self.has_ended and settled_for > 0:
            self._longest_gap = last.longest_gap(time, place_ns)
            self._code = self._common_code(self.readings[-1], time, place_ns)
            self._add(pulse)
        else:
            self.wake_all()
        if self.readings:
            self._end.set(time + timing.SAVE_T * self._shortest_t)

    def hear_again(self, time: float, place_ns: float) -> None:
        """Another wave of the last pulse, which brings it sooner to some."""
        readings = self.readings
        if self.has_ended or (
            len(readings) > 1 and self._common_code(readings[-2], time, place_ns) != self._code
        ):
            self.wake_all()

    def _begin(self, pulse: Pulse) -> None:
        self.readings = [Reading(pulse, 1, symbols.START_MARK, self.total, 1)]
        if len(self.words) > _MOST_UNREAD_WORDS:
            self.words = array("H")
        self.has_ended = False
        self._short_from = math.inf

    def _add(self, pulse: Pulse) -> None:
        if not self._code or len(self.readings) > 8 * (MAX_LENGTH + 2):
            self.wake_all()
            return
        _, pulses, word, _, header = self.readings[-1]
        pulses += 1
        word = word << 2 | self._code
        if PRIORITY_PULSES < pulses <= HEADER_PULSES:
            header = header << 1 | (self._code == symbols.OVER_7T)
        if pulses % 8 != PRIORITY_PULSES:
            self.readings.append(Reading(pulse, pulses, word, self.total, header))
            return
        for listener in self._awaiting.get(header, ()):
            listener.wake()
        if pulses == PRIORITY_PULSES:
            self._has_high_priority = self._code != symbols.OVER_7T
        elif pulses == HEADER_PULSES:
            first_short_byte = header_length(_plain(header)) + timing.SHORT_ONES_FROM
            self._short_from = PRIORITY_PULSES + 8 * first_short_byte
        self.words.append(word)
        self.total += 1
        self.readings.append(Reading(pulse, pulses, 0, self.total, header))

    def _common_code(self, before: Reading, time: float, place_ns: float) -> int:
        """The code that all give the next pulse, with this wave in it. 0 if they may differ."""
        least_t = before.pulse.shortest_gap(time, place_ns) / self._longest_t
        most_t = self._longest_gap / self._shortest_t
        if least_t < timing.PULSE_T or most_t >= _LONGEST_SYMBOL_T:
            return 0
        if most_t < timing.SHORT_LIMIT_T:
            return symbols.UNDER_5T
        if least_t < timing.SHORT_LIMIT_T:
            return 0
        # A short 1-bit lies on the 7T limit, and both codes mean the same there.
        if least_t >= timing.LONG_LIMIT_T or before.pulses >= self._short_from:
            return symbols.OVER_7T
        return symbols.UNDER_7T if most_t < timing.LONG_LIMIT_T else 0

    def _on_end(self) -> None:
        """The first receiver is about to find 15T of silence."""
        self.has_ended = True
        last = self.readings[-1]
        self.words.append(last.word)
        self.total += 1
        # A low priority bit concerns every node (§1.10).
        concerns_all = not self._has_high_priority or len(self.words) > _MOST_UNREAD_WORDS
        header = b"" if concerns_all else _plain(last.header)
        for listener in list(self.sleepers):
            listener.foresee_end(last.pulse, header)


def _plain(header: int) -> bytes:
    """The whole bytes of a `Reading.header`, descrambled."""
    length, odd_bits = divmod(header.bit_length() - 1, 8)
    plain = bytearray(length)
    descramble((header >> odd_bits).to_bytes(1 + length)[1:], plain, length)
    return bytes(plain)
