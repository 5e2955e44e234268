"""Keeps one node's state true, by asking the node whenever something may have changed it.

The questions leave the installation as it is: a poll of the value under its identifier would reach
the subscribers, and a read of attribute 1 would end forcing, so it polls under the serial number.

Only a node's first object answers that, and the file may have been reordered since the node was
flashed. So an object with neighbours is asked for attribute 1 after all, unless it is being forced.
"""

import math
from collections import deque
from enum import Enum
from typing import Protocol

from maxi.attributes import errors, fields, serial
from maxi_tools.connections.connection import Connection
from maxi_tools.errors import NodeError
from maxi_tools.installation.address import Address
from maxi_tools.installation.master import Master, Writer, has_bit
from maxi_tools.installation.model.features import Measurement
from maxi_tools.installation.model.news import News, word_in
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.pace import Backoff
from maxi_tools.notation import telegrams
from maxi_tools.notation.telegrams import Telegram

_REST_S = 0.25  # between the checks that a stream of messages causes
_TRAVEL_S = 0.5  # between the checks of something that is on its way
_LAPSE_MARGIN_S = 0.1
_FORCING_S = 600  # §6a.3.2


class Observer(Protocol):
    def show_state(self, node: KnownNode) -> None:
        """It may have changed."""

    def show_message(self, node: KnownNode, telegram: Telegram) -> None:
        """One that the node publishes or obeys, and that the follower did not send."""

    def remark(self, text: str) -> None: ...


class _Question(Enum):
    """Each by the attribute that answers it."""

    OUTPUTS = fields.CONSUMED_VALUE  # any node answers this, so it is also the test for life
    SERIAL = fields.SERIAL_NUMBER
    VALIDITY = fields.ERROR_WORD  # attribute 1 has a value even while that is out of range
    VALUE = fields.PUBLISHED_VALUE


class Inquiry:
    """It asks only for what the bus file shares. Times are the connection's."""

    by_serial: Address | None  # asked for only if it is needed, since that makes the LED flash

    def __init__(
        self, node: KnownNode, observer: Observer, interval_s: float, writer: Writer
    ) -> None:
        self.node = node
        self._output = node.offer.shared_output
        self._input = node.offer.shared_input
        self._has_neighbours = node.described.has_neighbours
        self._observer = observer
        self._interval_s = interval_s
        self._writer = writer
        self.reset()

    def reset(self) -> None:
        """For a new connection, or none."""
        self.node.answers = None
        self.node.backoff.reset()
        self._questions: deque[_Question] = deque()
        self._polled: Address | None = None  # where its value was last asked
        self._error_word: int | None = None  # as last read
        self._awaited = ""  # how the answer begins
        self._patience_s = self._deadline_s = math.inf
        self._checked_s = -math.inf
        self._routine_s = 0.0
        self._urgent_s = math.inf
        self._forced_until_s = -math.inf
        self._lapses_s: list[float] = []
        self._is_overtaken = False  # by a command, since the question was put
        self._forget()

    def urgency(self, now_s: float) -> float | None:
        """None if there is nothing to ask it now. The lowest goes first."""
        if now_s >= self._deadline_s:
            self._time_out(now_s)
        if self._awaited or not self.node.backoff.allows(now_s):
            return None
        if self._questions:
            return self._checked_s
        if (urgent_s := min([self._urgent_s, *self._lapses_s])) <= now_s:
            return urgent_s
        # Routine waits for what is urgent, but not for ever.
        return self._routine_s + self._interval_s if self._routine_s <= now_s else None

    def question(self, now_s: float) -> bytes:
        """The header to send."""
        if not self._questions:
            self._questions.append(_Question.OUTPUTS)
            self._checked_s, self._urgent_s = now_s, math.inf
            self._lapses_s = [each for each in self._lapses_s if each > now_s]
        if self._questions[0] is _Question.VALUE and self.by_serial and not self._has_neighbours:
            header, self._polled = self.by_serial.identifier, self.by_serial
        else:
            header = self.node.address.read_header(self._questions[0].value)
        self._awaited, self._is_overtaken = header.hex().upper(), False
        return header

    def await_answer(self, now_s: float, patience_s: float) -> None:
        """The question has been on the line, which may have been busy for long before."""
        if self._awaited:
            self._patience_s, self._deadline_s = patience_s, now_s + patience_s

    def check_soon(self, now_s: float) -> None:
        self._urgent_s = min(self._urgent_s, max(now_s, self._checked_s + _REST_S))

    def note_life(self, now_s: float) -> None:
        if self.node.answers is False and not self._awaited:
            self.node.backoff.reset()
            self.check_soon(now_s)

    def hear(self, telegram: Telegram, news: News, now_s: float) -> None:
        if News.REPORTED in news:
            if self._output:
                self.check_soon(now_s)
            return
        if News.ALIVE in news:
            self.note_life(now_s)
        if telegram.attribute == fields.PUBLISHED_VALUE:
            self._note_forcing(telegram, now_s)
        if self._awaited and telegram.hex.startswith(self._awaited):
            self._take_answer(telegram, now_s)
            return
        if News.SUBSCRIBED in news:
            self.node.take_subscribed(telegram)
        if News.OUTPUTS_STALE in news and self._output:
            self._expect_change(now_s, restarts=News.WATCHDOGS_RESTARTED in news)
        # Two followers must not keep each other reading an error word that stays the same.
        if News.VALUE_STALE in news and self._input and word_in(telegram) != self._error_word:
            self.check_soon(now_s)
        if News.PUBLISHED in news:
            self._take_published(telegram, now_s)
        if telegram.attribute is None:
            self._observer.show_state(self.node)

    def command(self, values: list[object], connection: Connection) -> list[bytes]:
        """The implicit messages that carry it out. A node that has no route is written here."""
        assert self._output
        node, data_type = self.node, self._output.data_type
        if self._output.travels and not node.offer.route:  # a stop needs the present position
            reader = Master(connection, password=lambda _: 0)
            node.take_consumed(reader.read(node.address, fields.CONSUMED_VALUE))
        node.expect(values[-1])
        self._is_overtaken = True
        self._expect_change(connection.now(), restarts=True)
        if route := node.offer.route:
            return [bytes.fromhex(telegrams.compose(route, data_type, each)) for each in values]
        if not (address := node.address if self._has_neighbours else self.by_serial):
            raise NodeError("its serial number is not known")
        self._writer.write(connection, address, fields.CONSUMED_VALUE, node.consumed)
        if not self._output.travels:
            node.take_consumed(node.consumed)
        return []

    def _note_forcing(self, telegram: Telegram, now_s: float) -> None:
        is_forced = self._has_neighbours and telegram.kind == "write"
        self._forced_until_s = now_s + _FORCING_S if is_forced else -math.inf
        if is_forced and not self._awaited:
            self._questions.clear()
            self.check_soon(now_s)

    def _expect_change(self, now_s: float, restarts: bool) -> None:
        """Unless it `restarts` all of the watchdogs, the earlier times stand."""
        self.check_soon(now_s)
        lapses_s = [now_s + each + _LAPSE_MARGIN_S for each in self.node.known.lapses_s]
        self._lapses_s = lapses_s if restarts else self._lapses_s[: len(lapses_s)] + lapses_s

    def _take_published(self, telegram: Telegram, now_s: float) -> None:
        self._error_word = None  # the value is valid, so the same error would be a new one
        may_be_anothers = self.node.offer.place.shares_id
        if not may_be_anothers:
            self._value_backoff.reset()
        if not self.node.answers or (self._input and may_be_anothers):
            self.check_soon(now_s)
        else:
            self._take_value(telegram, now_s)

    def _take_value(self, telegram: Telegram, now_s: float) -> None:
        if self._input and self._input.fits(telegram):
            self.node.take_published(telegram, now_s)

    def _take_answer(self, telegram: Telegram, now_s: float) -> None:
        question = self._questions[0]
        if question is _Question.VALUE:
            self._value_backoff.reset()
            self._take_value(self.node.known.as_published(telegram), now_s)
        elif (word := word_in(telegram)) is None:
            return
        elif question is _Question.SERIAL:
            self.by_serial = None
            if serial.is_usable(word):
                place = self.node.described.place
                self.by_serial = Address.in_node(serial.to_identifier(word), place)
            if self.by_serial != self._polled:
                self._value_backoff.reset()
        elif question is _Question.VALIDITY:
            self._error_word = word
            if has_bit(word, errors.VALUE_TOO_LOW) or has_bit(word, errors.VALUE_TOO_HIGH):
                self.node.forget_value()
                self._questions.pop()
        else:
            if not self._is_overtaken:
                self.node.take_consumed(word)
                if self._output and self.node.motion:
                    self._urgent_s = min(self._urgent_s, now_s + _TRAVEL_S)
            if not self.by_serial and (self._input or self.node.offer.is_written):
                self._questions.append(_Question.SERIAL)
        self.node.backoff.reset()
        self._move_on(now_s)

    def _time_out(self, now_s: float) -> None:
        self._awaited, self._deadline_s = "", math.inf
        is_value = self._questions[0] is _Question.VALUE
        backoff = self._value_backoff if is_value else self.node.backoff
        backoff.miss(now_s, self._patience_s)
        if backoff.allows(now_s):
            return
        if is_value:
            # §2.6: a value that is not valid is not sent. Or else another node has its place.
            if self.node.value is not None:
                self.by_serial = None
                self.check_soon(now_s)
            self.node.forget_value()
            self._move_on(now_s)
        else:
            self._questions.clear()
            self._finish(now_s, answers=False)

    def _move_on(self, now_s: float) -> None:
        self._awaited, self._deadline_s = "", math.inf
        done = self._questions.popleft()
        is_next = not self._questions and done in (_Question.OUTPUTS, _Question.SERIAL)
        if is_next and self._input and self.by_serial and self._value_backoff.allows(now_s):
            if self._has_neighbours and isinstance(self._input, Measurement):
                self._questions.append(_Question.VALIDITY)
            self._questions.append(_Question.VALUE)
        if now_s < self._forced_until_s and _Question.VALUE in self._questions:
            self._questions.clear()
        if self._questions:
            self._observer.show_state(self.node)
        else:
            self._finish(now_s, answers=True)

    def _finish(self, now_s: float, answers: bool) -> None:
        if answers != (self.node.answers is not False):
            what = "answers again" if answers else "does not answer"
            self._observer.remark(f"{self.node.name} {what}.")
        self.node.answers = answers
        self._routine_s = now_s + self._interval_s
        if answers:
            self._observer.show_state(self.node)
        else:
            self._forget()

    def _forget(self) -> None:
        self._value_backoff = Backoff()
        self.by_serial = None
        self.node.forget_outputs()
        self.node.forget_value()
        for each in self.node.values:
            each.value = None
        self._observer.show_state(self.node)
