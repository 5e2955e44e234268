"""Follows live traffic, and chooses what to show of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from maxi_tools.connections.connection import Connection
from maxi_tools.installation.traffic import seconds_on_line, without_password
from maxi_tools.notation.telegrams import Telegram

_MOST_REMEMBERED = 100_000


@dataclass
class Watch:
    ids: set[str]  # or all, if there are none
    kinds: set[str]
    changes_only: bool
    shows_passwords: bool
    on_lost: Callable[[int], object]
    on_load: Callable[[float, float], object] | None = None  # the time, and the share of the line
    _last: dict[object, object] = field(default_factory=dict)

    def run(self, connection: Connection, seconds: float) -> Iterator[Telegram]:
        end, lost = connection.now() + seconds, 0
        while (start := connection.now()) < end:
            busy_s = 0.0
            for telegram in connection.listen(min(1, end - start)):
                if self.on_load:
                    busy_s += seconds_on_line(telegram, connection.speed)
                if self._wants(telegram):
                    yield telegram if self.shows_passwords else without_password(telegram)
            if connection.lost > lost:
                self.on_lost(connection.lost - lost)
                lost = connection.lost
            if self.on_load and (now := connection.now()) > start:
                self.on_load(round(now, 6), round(min(1, busy_s / (now - start)), 4))

    def _wants(self, telegram: Telegram) -> bool:
        if (self.ids and telegram.id not in self.ids) or (
            self.kinds and telegram.kind not in self.kinds
        ):
            return False
        if not (self.changes_only and telegram.ok):
            return True
        if telegram.poll:
            return False
        if len(self._last) > _MOST_REMEMBERED:
            self._last.clear()
        # A Boolean value is the same whatever its timestamp.
        value = telegram.value
        value = value["state"] if isinstance(value, dict) and "day" in value else telegram.data
        source = (telegram.id, telegram.kind, telegram.base, telegram.attribute, telegram.is_can)
        is_new = self._last.get(source) != value
        self._last[source] = value
        return is_new
