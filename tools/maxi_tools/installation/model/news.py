"""Which nodes a telegram concerns, what it tells of each, and what it makes stale.

What a node does with a message depends on its settings, its watchdogs and all that came before, so
nothing here works that out. It says only what is worth asking again.
"""

from collections import defaultdict
from collections.abc import Iterable
from enum import Flag, auto

from maxi.attributes import fields, words
from maxi_tools.installation.address import Address, spelled_in
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.reports import report_in
from maxi_tools.notation import identifiers
from maxi_tools.notation.telegrams import Telegram


class News(Flag):
    NONE = 0
    PUBLISHED = auto()  # a value under its `id`, which others may have too
    POLLED = auto()  # its value, under its serial number
    ATTRIBUTE = auto()  # a word from its address
    SUBSCRIBED = auto()  # a message for its outputs, other than a group's
    ALIVE = auto()  # no node at another address can have sent this
    OUTPUTS_STALE = auto()
    WATCHDOGS_RESTARTED = auto()  # all of them, which a group message does not do
    REPORTED = auto()  # its outputs may be stale, though it has had no message
    SETTING_STALE = auto()
    VALUE_STALE = auto()


class Directory:
    """Finds nodes by a telegram's identifier. Make a new one when their settings change."""

    def __init__(self, nodes: Iterable[KnownNode] = ()) -> None:
        self._nodes: dict[str | None, dict[KnownNode, None]] = defaultdict(dict)  # sets, in order
        self._serials: dict[str | None, KnownNode] = {}  # by the address under it
        for node in nodes:
            self.add(node)

    def add(self, node: KnownNode) -> None:
        if identifiers.is_serial(node.address.identifier):
            self.add_serial(node, node.address)
        if profile := node.profile:
            for identifier in {profile.id, *profile.obeys} - {None}:
                self._nodes[identifier][node] = None

    def add_serial(self, node: KnownNode, address: Address) -> None:
        """For one that is reached by its `id`, once that has told its serial number."""
        self._serials[str(address)] = node

    def news(self, telegram: Telegram) -> dict[KnownNode, News]:
        if not telegram.ok or telegram.poll or telegram.is_can:
            return {}
        nodes, owner = self._nodes.get(telegram.id, {}), self._owner(telegram)
        if report := report_in(telegram):  # one of these has changed by itself, or has restarted
            loads = [each for each in nodes if telegram.id in each.known.subscriptions]
            return dict.fromkeys(loads if report.is_from_load else (), News.REPORTED)
        if telegram.attribute is not None:
            addressed = [owner] if owner else [each for each in nodes if _is_at(each, telegram)]
            return dict.fromkeys(addressed, _of_attribute(telegram))
        found = {node: _of_message(node, telegram) for node in nodes}
        return {owner: News.POLLED} | found if owner else found

    def _owner(self, telegram: Telegram) -> KnownNode | None:
        """§6a.3.12: under the serial number, a node's only object is at its own base too."""
        if found := self._serials.get(spelled_in(telegram)):
            return found
        first = self._serials.get(telegram.id)
        if not (first and first.profile) or (first.entry and first.entry.has_neighbours):
            return None
        return first if first.profile.base == telegram.base else None


def word_in(telegram: Telegram) -> int | None:
    """The data of a read or a write, if they are a whole attribute."""
    data = telegram.data or ""
    return int(data, 16) if len(data) == words.BITS // 4 else None


def _is_at(node: KnownNode, telegram: Telegram) -> bool:
    address = node.known.address
    return bool(address and (node.known.id, address.base) == (telegram.id, telegram.base))


def _of_attribute(telegram: Telegram) -> News:
    if telegram.kind == "write":  # only the node knows whether it took it
        is_outputs = telegram.attribute == fields.CONSUMED_VALUE
        return News.OUTPUTS_STALE | News.WATCHDOGS_RESTARTED if is_outputs else News.SETTING_STALE
    # A value that leaves its range sends the error word, and nothing else.
    is_error = telegram.attribute == fields.ERROR_WORD and word_in(telegram)
    return News.ATTRIBUTE | News.ALIVE | (News.VALUE_STALE if is_error else News.NONE)


def _of_message(node: KnownNode, telegram: Telegram) -> News:
    profile, news = node.known, News.NONE
    if telegram.id in profile.obeys:
        news |= News.OUTPUTS_STALE
    if telegram.id in profile.subscriptions:
        news |= News.SUBSCRIBED | News.WATCHDOGS_RESTARTED
    if telegram.id == profile.id:
        is_alone = not (node.offer.place.shares_id or News.SUBSCRIBED in news)
        news |= News.PUBLISHED
        news |= News.ALIVE if is_alone and telegram.kind == "implicit" else News.NONE
    return news
