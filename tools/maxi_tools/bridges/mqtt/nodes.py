"""One node's state, kept true by asking the node whenever something may have changed it.

What a node does with a message depends on its settings, its watchdogs and all that came before,
so the bridge does not work that out. Its questions leave the installation as it is: a poll of the
value under its identifier would reach the subscribers, and a read of attribute 1 would end
forcing, so it polls under the serial number.
"""

import math
from collections import deque
from enum import Enum, auto
from typing import Protocol

from maxi.attributes import fields, serial, words
from maxi.wire.identifier import explicit_header
from maxi_tools.bridges.mqtt.catalogue import Listing
from maxi_tools.bridges.mqtt.discovery import OFFLINE, ONLINE, Topics
from maxi_tools.bridges.mqtt.entities import UNKNOWN, Input, Output
from maxi_tools.connections.connection import Connection
from maxi_tools.errors import NodeError
from maxi_tools.installation.backoff import Backoff
from maxi_tools.installation.master import Writer
from maxi_tools.notation import datatypes, telegrams
from maxi_tools.notation.telegrams import Telegram

_REST_S = 0.25  # between the checks that a stream of messages causes
_LAPSE_MARGIN_S = 0.1


class Sink(Protocol):
    def retain(self, topic: str, payload: str) -> None: ...
    def emit(self, topic: str, payload: str) -> None: ...
    def remark(self, text: str) -> None: ...


class _Question(Enum):
    OUTPUTS = auto()  # any node answers this, so it is also the test for life
    SERIAL = auto()
    VALUE = auto()


class Node:
    """Times are the connection's."""

    serial: bytes | None  # asked for only if it is needed, since that makes the LED flash
    _word: int  # attribute 2, as read or as last commanded

    def __init__(
        self,
        name: str,
        listing: Listing,
        topics: Topics,
        sink: Sink,
        interval_s: float,
        writer: Writer,
    ) -> None:
        self.name = name
        self.listing = listing
        self.outputs = [each for each in listing.entities if isinstance(each, Output)]
        self._inputs = [each for each in listing.entities if isinstance(each, Input)]
        self._topics = topics
        self._sink = sink
        self._interval_s = interval_s
        self._writer = writer
        self.reset()

    def reset(self) -> None:
        """For a new connection, or none."""
        self.is_online: bool | None = None
        self._questions: deque[_Question] = deque()
        self._backoff = Backoff()
        self._polled: bytes | None = None  # the serial number under which its value was last asked
        self._awaited = ""  # how the answer begins
        self._patience_s = self._deadline_s = math.inf
        self._checked_s = -math.inf
        self._routine_s = 0.0
        self._urgent_s = math.inf
        self._lapses_s: list[float] = []
        self._is_overtaken = False  # by a command, since the question was put
        self._forget()

    def urgency(self, now_s: float) -> float | None:
        """None if there is nothing to ask it now. The lowest goes first."""
        if now_s >= self._deadline_s:
            self._time_out(now_s)
        if self._awaited or not self._backoff.allows(now_s):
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
        if self._questions[0] is _Question.VALUE and self.serial:
            header = self._polled = self.serial
        else:
            is_outputs = self._questions[0] is _Question.OUTPUTS
            attribute = fields.CONSUMED_VALUE if is_outputs else fields.SERIAL_NUMBER
            header = explicit_header(*self.listing.address, attribute, True)
        self._awaited, self._is_overtaken = header.hex().upper(), False
        return header

    def await_answer(self, now_s: float, patience_s: float) -> None:
        """The question has been on the line, which may have been busy for long before."""
        if self._awaited:
            self._patience_s, self._deadline_s = patience_s, now_s + patience_s

    def check_soon(self, now_s: float) -> None:
        self._urgent_s = min(self._urgent_s, max(now_s, self._checked_s + _REST_S))

    def hear(self, telegram: Telegram, now_s: float) -> None:
        """A sound message that has one of its identifiers or groups."""
        profile = self.listing.profile
        if self.is_online is False and not self._awaited and self._has_sent(telegram):
            self._backoff.reset()
            self.check_soon(now_s)
        if self._awaited and telegram.hex.startswith(self._awaited):
            self._take_answer(telegram, now_s)
        elif telegram.kind == "write" and telegram.attribute == fields.CONSUMED_VALUE:
            self._expect_change(now_s, restarts=True)
        elif telegram.kind in ("read", "write"):
            # A value that leaves its range sends the error word, and nothing else.
            is_error = telegram.attribute == fields.ERROR_WORD and int(telegram.data or "0", 16)
            if is_error and self._inputs:
                self.check_soon(now_s)
        else:
            if telegram.id in profile.subscriptions:
                for output in self.outputs:
                    output.overhear(telegram)
            if self.outputs and telegram.id in profile.obeys:
                self._expect_change(now_s, restarts=telegram.id in profile.subscriptions)
            if telegram.id == profile.id:
                self._take_published(telegram, now_s)
            self._show()

    def command(self, output: Output, payload: str, connection: Connection) -> list[bytes]:
        """The implicit messages that carry it out. A node that has no route is written here."""
        listing = self.listing
        if not self.is_online:
            raise NodeError("it does not answer")
        values = output.command(payload, self._word)
        _, data = datatypes.encode(listing.data_type, values[-1])
        self._word = int(data, 16) if len(data) > 1 else self._word & ~0xF | int(data, 16)
        self._is_overtaken = True
        self._expect_change(connection.now(), restarts=True)
        if not listing.route:
            if not self.serial:
                raise NodeError("its serial number is not known")
            self._writer.write(connection, self.serial, fields.CONSUMED_VALUE, self._word)
            output.show(self._word)
            return []
        composed = (telegrams.compose(listing.route, listing.data_type, each) for each in values)
        return [bytes.fromhex(each) for each in composed]

    def _has_sent(self, telegram: Telegram) -> bool:
        """Whether no other node can have."""
        profile = self.listing.profile
        if telegram.kind == "read":
            is_by_serial = str(telegram.id).startswith("serial:")
            return is_by_serial or (telegram.id, telegram.base) == (profile.id, profile.base)
        is_alone = not (self.listing.shares_own or profile.id in profile.subscriptions)
        return telegram.kind == "implicit" and telegram.id == profile.id and is_alone

    def _expect_change(self, now_s: float, restarts: bool) -> None:
        """A group message `restarts` only one of the watchdogs, so the earlier times stand."""
        self.check_soon(now_s)
        lapses_s = [now_s + each + _LAPSE_MARGIN_S for each in self.listing.profile.lapses_s]
        self._lapses_s = lapses_s if restarts else self._lapses_s[: len(lapses_s)] + lapses_s

    def _take_published(self, telegram: Telegram, now_s: float) -> None:
        if not self.listing.shares_own:
            self._value_backoff.reset()
        if not self.is_online or (self._inputs and self.listing.shares_own):
            self.check_soon(now_s)
        else:
            for each in self._inputs:
                each.show(telegram)

    def _take_answer(self, telegram: Telegram, now_s: float) -> None:
        question, word = self._questions[0], int(telegram.data or "0", 16)
        if question is _Question.VALUE:
            self._value_backoff.reset()
            for each in self._inputs:
                each.show(telegram)
        elif len(telegram.data or "") != words.BITS // 4:
            return
        elif question is _Question.SERIAL:
            self.serial = serial.to_identifier(word) if serial.is_usable(word) else None
            if self.serial != self._polled:
                self._value_backoff.reset()
        else:
            if not self._is_overtaken:
                self._word = word
                for output in self.outputs:
                    output.show(word)
            if not self.serial and (self._inputs or self.listing.is_written):
                self._questions.append(_Question.SERIAL)
        self._backoff.reset()
        self._move_on(now_s)

    def _time_out(self, now_s: float) -> None:
        self._awaited, self._deadline_s = "", math.inf
        is_value = self._questions[0] is _Question.VALUE
        backoff = self._value_backoff if is_value else self._backoff
        backoff.miss(now_s, self._patience_s)
        if backoff.allows(now_s):
            return
        if is_value:
            # §2.6: a value that is not valid is not sent. Or else another node has its place.
            if any(each.state != UNKNOWN for each in self._inputs):
                self.serial = None
                self.check_soon(now_s)
            for each in self._inputs:
                each.state = UNKNOWN
            self._move_on(now_s)
        else:
            self._questions.clear()
            self._finish(now_s, is_online=False)

    def _move_on(self, now_s: float) -> None:
        self._awaited, self._deadline_s = "", math.inf
        done = self._questions.popleft()
        wants_value = self._inputs and self.serial and self._value_backoff.allows(now_s)
        if not self._questions and done is not _Question.VALUE and wants_value:
            self._questions.append(_Question.VALUE)
        if self._questions:
            self._show()
        else:
            self._finish(now_s, is_online=True)

    def _finish(self, now_s: float, is_online: bool) -> None:
        if is_online != (self.is_online is not False):
            news = "answers again" if is_online else "does not answer"
            self._sink.remark(f"{self.listing.entry.name} {news}.")
        self.is_online = is_online
        self._routine_s = now_s + self._interval_s
        if is_online:
            self._show()
        else:
            self._forget()

    def _forget(self) -> None:
        self._word = 0
        self._value_backoff = Backoff()
        self.serial = None
        for output in self.outputs:
            output.forget()
        for each in self._inputs:
            each.state = UNKNOWN
        self._sink.retain(self._topics.availability(self.name), OFFLINE)

    def _show(self) -> None:
        """States go first, so that none from an earlier run is ever shown as present."""
        if self.is_online:
            for entity in (*self.outputs, *self._inputs):
                self._sink.retain(self._topics.state(self.name, entity.key), entity.state)
            self._sink.retain(self._topics.availability(self.name), ONLINE)
