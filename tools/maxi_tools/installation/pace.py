"""How fast a program may keep asking."""

import math

from maxi.wire import timing

_EXCHANGE_T = 1000  # a question and its answer, about

# The pause after the first, the second and each later miss, in times the wait for an answer.
_PAUSES = (0, 10, 100)


def exchange_s(speed: int) -> float:
    return _EXCHANGE_T * timing.t_ns(speed) / 1e9


class Backoff:
    """§4.2: a program that keeps polling must slow down when it gets no answer."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """It has answered."""
        self._misses = 0
        self._due_s = -math.inf

    def miss(self, now_s: float, waited_s: float) -> None:
        self._due_s = now_s + waited_s * _PAUSES[min(self._misses, len(_PAUSES) - 1)]
        self._misses += 1

    def allows(self, now_s: float) -> bool:
        return now_s >= self._due_s
