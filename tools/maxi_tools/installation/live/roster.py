"""The nodes of a bus, as far as its telegrams tell. It sends nothing, but notes what to ask."""

from collections import Counter

from maxi.attributes import fields, serial
from maxi_tools.files import busfiles
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.model.address import Address
from maxi_tools.installation.model.news import Directory, News, word_in
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.offers import offers
from maxi_tools.installation.model.profile import WORDS, Profile
from maxi_tools.notation.telegrams import Telegram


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
        self._by_serial = {each.serial: each for each in entries if each.serial}
        self._by_address = {Profile(each.object.words).address: each for each in entries}
        self._directory = Directory()

    def add_described(self, nodes: dict[bytes, Entry]) -> None:
        """Nodes that are known to be just as the file says."""
        for identifier, entry in nodes.items():
            given = {number: entry.object.words[number] for number in WORDS}
            node = KnownNode(Address(identifier), entry, Profile(given), words=given)
            self.nodes[node.key] = node
        self._index()

    def hear(self, telegram: Telegram, heard_at: float) -> None:
        word, attribute = word_in(telegram), telegram.attribute
        if word and telegram.ok and (telegram.kind, attribute) == ("read", fields.SERIAL_NUMBER):
            self._find(word)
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
            if news & (News.OUTPUTS_STALE | News.SETTING_STALE):
                self.mark_stale(node)

    def mark_stale(self, node: KnownNode) -> None:
        if self.follows_outputs and node.answers and node.offer.output:
            self.stale[node] = None

    def lose(self, node: KnownNode) -> None:
        if node.answers:
            node.answers = False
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

    def _find(self, word: int) -> None:
        if not serial.is_usable(word) or len(self.nodes) >= busfiles.MOST_NODES:
            return
        node = KnownNode(Address(serial.to_identifier(word)))
        if node.address.identifier != self.own_serial and node.key not in self.nodes:
            self.nodes[node.key] = node
            self._directory.add(node)
            self.unread[node] = None
            self.revision += 1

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
                if node.profile.is_adapter:  # it may leave with its command, and be no loss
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

    def _name(self) -> None:
        """As in a bus file: by serial number, or else by id and base. The living go first."""
        taken = set()
        for node in sorted(self.nodes.values(), key=self._claim):
            address = node.profile.address if node.profile else None
            by_address = self._by_address.get(address) if address else None
            entry = self._by_serial.get(node.address.identifier) or by_address
            node.entry = entry if entry and entry.name not in taken else None
            taken.add(entry.name if entry else None)

    def _claim(self, node: KnownNode) -> tuple[bool, bool]:
        return not node.answers, node.address.identifier not in self._by_serial
