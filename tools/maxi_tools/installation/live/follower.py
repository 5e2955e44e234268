"""Follows the nodes of a bus file. It has no thread or clock, and no silent node holds it up."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection

from maxi_tools.connections.connection import Connection
from maxi_tools.errors import BusError, MaxiError, NodeError
from maxi_tools.installation.live.inquiry import Inquiry, Observer
from maxi_tools.installation.live.value_inquiry import ValueInquiry
from maxi_tools.installation.master import Writer
from maxi_tools.installation.model.news import Directory
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.pace import exchange_s
from maxi_tools.notation.telegrams import Telegram

IDLE_S = 0.05

_EXCHANGE_BYTES = 19  # a question and its answer, with a long identifier
_SHARE_OF_LINE = 0.25  # the most that questions take


class Follower:
    """Call it from one thread."""

    def __init__(
        self,
        nodes: Collection[KnownNode],
        observer: Observer,
        interval_s: float,
        password: Callable[[int], int],
    ) -> None:
        self._observer = observer
        # The objects of a node share its passwords, and its lock after a wrong one.
        writers: dict[str, Writer] = defaultdict(lambda: Writer(password))
        self._inquiries = {
            node: Inquiry(node, observer, interval_s, writers[node.described.node])
            for node in nodes
            if node.is_reachable
        }
        self._values = [ValueInquiry(n, each, interval_s) for n in nodes for each in n.values]
        self._echoes: deque[str] = deque(maxlen=2)  # of commands, which are no button's
        self._is_mute = False
        self.reset()

    def reset(self) -> None:
        """The bus is out of reach: nothing is known, and the next connection has another clock."""
        self._now: Callable[[], float] = lambda: 0
        self._quiet_until_s = 0.0
        self._lost = 0
        self._directory = Directory(self._inquiries)
        for each in self._values:
            each.reset()
            each.known.value = None
            if not each.node.is_reachable:
                each.node.answers = None
                self._observer.show_state(each.node)
        for inquiry in self._inquiries.values():
            inquiry.reset()

    def hear(self, telegram: Telegram) -> None:
        concerned = self._directory.news(telegram)
        if telegram.ok and telegram.hex in self._echoes:
            self._echoes.remove(telegram.hex)
        elif telegram.kind in ("implicit", "group"):
            for node in concerned:
                self._observer.show_message(node, telegram)
        for node, news in concerned.items():
            self._inquiries[node].hear(telegram, news, self._now())
        for each in self._values:
            if each.hear(telegram, self._now()):
                each.known.hear(telegram, self._now())
                if each.node.is_reachable:
                    self._inquiries[each.node].note_life(self._now())
                else:
                    each.node.answers = True
                self._observer.show_state(each.node)

    def ask(self, connection: Connection) -> float:
        """Put the most urgent question, if any. Returns the seconds until the next call."""
        self._now = connection.now
        now_s = connection.now()
        inquiries: list[Inquiry | ValueInquiry] = [*self._inquiries.values(), *self._values]
        for value in self._values:
            if value.expire(now_s):
                self._observer.show_state(value.node)
        if connection.lost != self._lost:
            self._lost = connection.lost
            for inquiry in inquiries:
                inquiry.check_soon(now_s)
        if now_s < self._quiet_until_s:
            return min(self._quiet_until_s - now_s, IDLE_S)
        urgencies = {each: u for each in inquiries if (u := each.urgency(now_s)) is not None}
        if not urgencies:
            return IDLE_S
        inquiry = min(urgencies, key=urgencies.__getitem__)
        if isinstance(inquiry, Inquiry) and inquiry.by_serial:
            self._directory.add_serial(inquiry.node, inquiry.by_serial)
        gap_s = exchange_s(connection.speed) / _SHARE_OF_LINE
        self._quiet_until_s = now_s + gap_s
        try:
            connection.send(inquiry.question(now_s))
        except BusError as error:
            if not self._is_mute:
                self._observer.remark(f"Cannot reach the nodes: {error}.")
            self._is_mute = True
            self.reset()
            raise
        self._is_mute = False
        inquiry.await_answer(connection.now(), connection.patience_s(_EXCHANGE_BYTES))
        return min(gap_s, IDLE_S)

    def command(
        self, node: KnownNode, values: Callable[[], list[object]], connection: Connection
    ) -> None:
        """`values` builds on the node's state, so it is called only if the node answers."""
        if not node.answers:
            raise NodeError("it does not answer")
        for plain in self._inquiries[node].command(values(), connection):
            self._echoes.append(plain.hex().upper())
            try:
                connection.send(plain)
            except MaxiError:
                self._echoes.clear()
                raise
