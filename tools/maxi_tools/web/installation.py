"""The nodes of a bus, as far as its telegrams tell. It sends nothing, but notes what to ask."""

from collections import defaultdict

from maxi.attributes import fields, serial, words
from maxi_tools.files import busfiles
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.profile import WORDS, Profile
from maxi_tools.notation.telegrams import Telegram
from maxi_tools.web.nodes import KnownNode


class Installation:
    def __init__(self, entries: list[Entry]) -> None:
        self.entries = [each for each in entries if not Profile(each.device.words).is_adapter]
        self.nodes: dict[str, KnownNode] = {}
        self.own_serial: bytes | None = None  # the adapter's, which is not shown
        self.follows_outputs = True  # unless they can be seen at the pins
        self.revision = 0  # rises when a node is added or its settings change
        # Sets in the order of arrival: nodes whose settings, or outputs, are to be read.
        self.unread: dict[KnownNode, None] = {}
        self.stale: dict[KnownNode, None] = {}
        self._by_serial = {each.serial: each for each in entries if each.serial}
        self._by_address = {busfiles.address(each.attributes): each for each in entries}
        self._publishers: dict[str | None, list[KnownNode]] = {}
        self._followers: dict[str | None, list[KnownNode]] = {}

    def add_described(self, nodes: dict[bytes, Entry]) -> None:
        """Nodes that are known to be just as the file says."""
        for identifier, entry in nodes.items():
            given = {number: entry.device.words[number] for number in WORDS}
            node = KnownNode(identifier, entry, given, Profile(given))
            self.nodes[node.key] = node
        self._index()

    def hear(self, telegram: Telegram, heard_at: float) -> None:
        if not (telegram.ok and telegram.data) or telegram.is_can:
            return
        if telegram.attribute is None:
            polled = self.nodes.get(telegram.id or "")  # under its serial number
            for node in [polled] if polled else self._publishers.get(telegram.id, []):
                node.take_published(telegram, heard_at)
            for node in self._followers.get(telegram.id, ()):
                self.mark_stale(node)
        elif len(telegram.data) == words.BITS // 4:
            word = int(telegram.data, 16)
            if telegram.kind == "read" and telegram.attribute == fields.SERIAL_NUMBER:
                self._find(word)
            for node in self._addressed(telegram):
                if telegram.kind == "read":
                    self._take(node, telegram.attribute, word)
                else:
                    self._doubt(node, telegram.attribute)

    def mark_stale(self, node: KnownNode) -> None:
        if self.follows_outputs and node.answers and node.profile and node.profile.has_outputs:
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
        node = KnownNode(serial.to_identifier(word))
        if node.serial != self.own_serial and node.key not in self.nodes:
            self.nodes[node.key] = node
            self.unread[node] = None
            self.revision += 1

    def _addressed(self, telegram: Telegram) -> list[KnownNode]:
        if node := self.nodes.get(telegram.id or ""):
            return [node]
        sharing = self._publishers.get(telegram.id, [])
        found = [each for each in sharing if each.profile and each.profile.base == telegram.base]
        return found if len(found) == 1 or telegram.kind == "write" else []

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
                node.profile, node.outputs = Profile(node.words), None
                if node.profile.is_adapter:  # it may leave with its command, and be no loss
                    del self.nodes[node.key]
                self._index()
                self.mark_stale(node)

    def _doubt(self, node: KnownNode, attribute: int) -> None:
        """Only the node knows whether it took a write."""
        if attribute in WORDS:
            node.words.pop(attribute, None)
            self.unread[node] = None
        self.mark_stale(node)

    def _index(self) -> None:
        self.revision += 1
        self._publishers, self._followers = defaultdict(list), defaultdict(list)
        places: dict[tuple[str, int], list[KnownNode]] = defaultdict(list)
        for node in self.nodes.values():
            node.is_twin = False
            if not (profile := node.profile):
                continue
            for identifier in profile.obeys:
                self._followers[identifier].append(node)
            if profile.id:
                self._publishers[profile.id].append(node)
            if profile.id and not profile.is_adapter and node.answers:
                places[profile.id, profile.base].append(node)
        for sharing in places.values():
            for node in sharing:
                node.is_twin = len(sharing) > 1
        if self.follows_outputs:
            self._name()

    def _name(self) -> None:
        """As in a bus file: by serial number, or else by id and base. The living go first."""
        taken = set()
        for node in sorted(self.nodes.values(), key=self._claim):
            address = busfiles.address(node.profile.attributes) if node.profile else None
            entry = self._by_serial.get(node.serial) or (address and self._by_address.get(address))
            node.entry = entry if entry and entry.name not in taken else None
            taken.add(entry.name if entry else None)

    def _claim(self, node: KnownNode) -> tuple[bool, bool]:
        return not node.answers, node.serial not in self._by_serial
