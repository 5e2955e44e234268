"""What waits for `recv`, on its way from the connection's thread."""

import logging
import threading
from collections import deque

import can

MOST_WAITING = 65_536

log = logging.getLogger("can.maxi")


class Inbox:
    """It drops the oldest when it is full, since a program that only sends never empties it."""

    def __init__(self) -> None:
        self._waiting: deque[can.Message | can.CanError] = deque(maxlen=MOST_WAITING)
        self._dropped = 0
        self._ending: str | None = None
        self._news = threading.Condition()

    def put(self, item: can.Message | can.CanError) -> None:
        """An error is raised in its turn, after the frames that came before it."""
        with self._news:
            self._dropped += len(self._waiting) == self._waiting.maxlen
            self._waiting.append(item)
            self._news.notify()

    def close(self, reason: str) -> None:
        with self._news:
            self._ending = reason
            self._news.notify_all()

    def take(self, timeout_s: float | None) -> can.Message | None:
        with self._news:
            if not self._news.wait_for(lambda: self._waiting or self._ending, timeout_s):
                return None
            if not self._waiting:
                raise can.CanOperationError(self._ending or "")
            item, dropped, self._dropped = self._waiting.popleft(), self._dropped, 0
        if dropped:
            log.warning("%d CAN frames were dropped, because recv was not called in time", dropped)
        if isinstance(item, can.CanError):
            raise item
        return item
