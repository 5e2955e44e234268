"""The nodes of a bus, as far as its telegrams tell. It sends nothing, but notes what to ask."""

from collections import Counter
from itertools import chain

from maxi.attributes import fields
from maxi.wire.identifier import DEFAULT_BASE
from maxi_tools.files import busfiles
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation import pairing
from maxi_tools.installation.address import Address
from maxi_tools.installation.model.features import Measurement
from maxi_tools.installation.model.news import Directory, News, word_in
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.offers import offers
from maxi_tools.installation.model.profile import WORDS, Profile
from maxi_tools.installation.model.values import KnownValue, overheard, values_in
from maxi_tools.installation.roll_call import RollCall, up_to
from maxi_tools.notation.telegrams import Telegram

_MOST_OVERHEARD = 100


class Roster:
    def __init__(self, entries: list[Entry]) -> None:
        self.entries = [each for each in entries if not Profile(each.object.words).is_adapter]
        self.nodes: dict[str, KnownNode] = {}
        self.own_serial: bytes | None = None  # the adapter's, which is not shown
        self.follows_outputs = True  # unless they can be seen at the pins
        self.revision = 0  # rises when a node is added or its settings change
        # Sets in the order of arrival: nodes whose settings, or outputs, are to be read.
        self.unread: dict[KnownNode, None] = {}
        self.stale: dict[KnownNode, None] = {}
        self.overheard: dict[str, KnownValue] = {}  # numbers that no node accounts for
        self._values = {name: [*map(KnownValue, own)] for name, own in values_in(entries).items()}
        self._listeners: dict[str | None, list[KnownValue]] = {}  # by their identifiers
        for known in chain(*self._values.values()):
            self._listeners.setdefault(known.described.identifier, []).append(known)
        self._plotted: set[str | None] = set()  # the ids of nodes that measure
        self._described = entries
        self._roll_call = RollCall()
        self._directory = Directory()

    def add_described(self, nodes: dict[Address, Entry]) -> None:
        """Nodes that are known to be just as the file says."""
        for address, entry in nodes.items():
            given = {number: entry.object.words[number] for number in WORDS}
            node = KnownNode(address, entry, Profile(given), words=given)
            self.nodes[node.key] = node
        self._index()

    def hear(self, telegram: Telegram, heard_at: float) -> None:
        word, attribute = word_in(telegram), telegram.attribute
        if address := self._roll_call.answerer(telegram):
            self._find(address)
        concerned = self._directory.news(telegram)
        for node, news in concerned.items():
            if news & (News.PUBLISHED | News.POLLED):
                node.take_published(telegram, heard_at)
            if attribute is not None and word is not None:
                if News.ATTRIBUTE in news and len(concerned) == 1:  # or it may be its twin's
                    self._take(node, attribute, word)
                elif News.SETTING_STALE in news and attribute in WORDS:
                    node.words.pop(attribute, None)
                    self.unread[node] = None
            if news & (News.OUTPUTS_STALE | News.SETTING_STALE | News.REPORTED):
                self.mark_stale(node)
        self._hear_value(telegram, heard_at)

    def values(self) -> list[tuple[KnownValue, KnownNode | None]]:
        """Those of the nodes that have been found, and those that have only been heard."""
        owned = [(each, node) for node in self.nodes.values() for each in node.values]
        return [*owned, *((each, None) for each in self.overheard.values())]

    def mark_stale(self, node: KnownNode) -> None:
        if self.follows_outputs and node.answers and node.offer.output:
            self.stale[node] = None

    def lose(self, node: KnownNode) -> None:
        if node.answers:
            node.answers = False
            for each in node.values:
                each.value = None
            self._index()

    def doubt_all(self) -> None:
        """Forget the nodes that have gone silent, and have the others read again."""
        for node in list(self.nodes.values()):
            if node.answers:
                node.words.clear()
                self.unread[node] = None
            else:
                del self.nodes[node.key]
        self._index()

    def _hear_value(self, telegram: Telegram, heard_at: float) -> None:
        for known in self._listeners.get(telegram.id, ()):
            known.hear(telegram, heard_at)
        if self._described or telegram.id in self._plotted or not (value := overheard(telegram)):
            return
        before = self.overheard.get(value.identifier)
        if before.described != value if before else len(self.overheard) < _MOST_OVERHEARD:
            self.overheard[value.identifier] = KnownValue(value)
            self.revision += 1
        if value.identifier in self.overheard:
            self.overheard[value.identifier].hear(telegram, heard_at)

    def _find(self, address: Address) -> None:
        if address == (self.own_serial, DEFAULT_BASE):  # a node of several objects has others
            return
        for node in map(KnownNode, up_to(address)):
            if node.key not in self.nodes and len(self.nodes) < busfiles.MOST_NODES:
                self.nodes[node.key] = node
                self._directory.add(node)
                self.unread[node] = None
                self.revision += 1

    def _is_left_out(self, node: KnownNode) -> bool:
        """An adapter may leave with its command, and be no loss."""
        profile, (serial, _) = node.known, node.address
        is_own = serial == self.own_serial and profile.kind == "modem"
        # One whose `id` is its serial number answers a roll call at its own base.
        is_first_again = bool(node.address.place) and profile.address == node.address
        return profile.is_adapter or is_own or is_first_again

    def _take(self, node: KnownNode, attribute: int, word: int) -> None:
        node.backoff.reset()
        if not node.answers:
            node.answers = True
            self.unread[node] = None
            self._index()
        if attribute == fields.ERROR_WORD:
            node.take_error_word(word)
        elif attribute == fields.PUBLISHED_VALUE:
            node.is_forced = False  # §6a.3.2: that read has ended it
        elif attribute == fields.CONSUMED_VALUE and self.follows_outputs:
            node.take_consumed(word)
        elif attribute in WORDS:
            node.words[attribute] = word
            is_whole = len(node.words) == len(WORDS)
            if is_whole and not (node.profile and node.profile.words == node.words):
                node.profile = Profile(node.words)
                node.forget_outputs()
                if self._is_left_out(node):
                    del self.nodes[node.key]
                self._index()
                self.mark_stale(node)

    def _index(self) -> None:
        self.revision += 1
        if self.follows_outputs:
            self._name()
        known = {node.profile: node for node in self.nodes.values() if node.profile}
        offered = offers({profile: node.entry for profile, node in known.items()})
        living = [each for each, node in known.items() if node.answers and not each.is_adapter]
        holders = Counter(each.address for each in living if each.address)
        for profile, node in known.items():
            node.offer = offered[profile]
            node.is_twin = bool(node.answers and profile.address and holders[profile.address] > 1)
        self._directory = Directory(self.nodes.values())
        self._plotted = {each.id for each, node in known.items() if node.offer.find(Measurement)}
        self.overheard = {k: each for k, each in self.overheard.items() if k not in self._plotted}
        unowned = dict(self._values)
        for node in self.nodes.values():
            node.values = unowned.pop(node.entry.node, []) if node.entry else []

    def _name(self) -> None:
        """As the commands pair them. The living go first."""
        nodes, entries = self.nodes.values(), self._described
        living = {node.address.identifier for node in nodes if node.answers}
        named: dict[Address | None, Entry] = {}
        for is_living in (True, False):
            own = [node for node in nodes if (node.address.identifier in living) == is_living]
            # Of twins, the first gets the name: nothing is written here, so a guess does no harm.
            holders = {node.profile.address: node for node in reversed(own) if node.profile}
            ids: dict[Address, Address | None] = {node.address: None for node in own}
            ids |= {node.address: by_id for by_id, node in holders.items()}
            matches = pairing.pair(entries, ids)
            named |= {matches[each.name].address: each for each in entries}
            found = {each.node for each in entries if matches[each.name].address}
            entries = [each for each in entries if each.node not in found]
        for node in nodes:
            node.entry = named.get(node.address)
