"""Keeps a sensor's or a script's value true. It has no attributes, so it has to be polled."""

import math

from maxi_tools.installation.address import Address
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.values import KnownValue
from maxi_tools.installation.pace import Backoff
from maxi_tools.installation.survey import SENSOR_FAILED
from maxi_tools.installation.traffic import errors_in
from maxi_tools.notation import identifiers
from maxi_tools.notation.telegrams import Telegram

_DOUBT_GAP_S = 5  # a program may keep reading the same error word


class ValueInquiry:
    """It asks while the value is unknown, after `interval_s` of silence, and at a failure."""

    def __init__(self, node: KnownNode, known: KnownValue, interval_s: float) -> None:
        self.node = node
        self.known = known
        self._interval_s = interval_s
        self._backoff = Backoff()
        entry = node.described
        addresses = (Address.by_id(each.words) for each in entry.device.objects)
        self._ids = {identifiers.spell(each.identifier) for each in addresses if each}
        own = node.address.identifier
        serial = own if identifiers.is_serial(own) else entry.serial
        self._serial = identifiers.spell(serial) if serial else "serial:"  # or else any
        self.reset()

    def reset(self) -> None:
        self._backoff.reset()
        self._due_s = 0.0
        self._is_answered = False
        self._doubted_s = -math.inf
        self._patience_s = self._deadline_s = math.inf

    def expire(self, now_s: float) -> bool:
        """Call it before `urgency`. Returns whether the value has just become unknown."""
        was_known = self.known.value is not None
        if now_s >= self._deadline_s:
            self._deadline_s = math.inf
            self._backoff.miss(now_s, self._patience_s)
            if not self._backoff.allows(now_s):  # §2.6: a value that is not valid is not sent
                self.known.value = None
        return was_known and self.known.value is None

    def urgency(self, now_s: float) -> float | None:
        """None if there is nothing to ask now. The lowest goes first."""
        if self.node.answers is False:
            self._backoff.reset()
            return None
        is_due = self.known.value is None or now_s >= self._due_s
        is_free = self._deadline_s == math.inf and self._backoff.allows(now_s)
        is_asked = is_due and is_free and self.known.described.may_be_polled
        return min(self._due_s, now_s) if is_asked else None

    def question(self, now_s: float) -> bytes:
        self._is_answered, self._due_s = False, now_s
        return identifiers.parse(self.known.described.identifier)

    def await_answer(self, now_s: float, patience_s: float) -> None:
        if not self._is_answered:
            self._patience_s, self._deadline_s = patience_s, now_s + patience_s

    def check_soon(self, now_s: float) -> None:
        self._due_s = min(self._due_s, now_s)

    def hear(self, telegram: Telegram, now_s: float) -> bool:
        """Returns whether that is the value, which the caller has to take."""
        described = self.known.described
        if described.number_in(telegram) is not None:
            self._backoff.reset()
            self._is_answered, self._deadline_s = True, math.inf
            self._due_s = now_s + self._interval_s
            return True
        # The error word does not say which of the node's sensors it is.
        if described.measured and self._tells_of_failure(telegram):
            if now_s >= self._doubted_s:
                self._doubted_s = max(now_s, self._doubted_s + _DOUBT_GAP_S)
            self.check_soon(self._doubted_s)
        return False

    def _tells_of_failure(self, telegram: Telegram) -> bool:
        source = telegram.id or ""
        is_its_node = source in self._ids or source.startswith(self._serial)
        return is_its_node and SENSOR_FAILED in (errors_in(telegram) or ())
