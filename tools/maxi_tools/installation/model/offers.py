"""What each node of an installation offers, and the route that a command takes to it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TypeVar

from maxi_tools.errors import MaxiError
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.model.features import KINDS, Feature, Input, Output
from maxi_tools.installation.model.place import Place
from maxi_tools.installation.model.profile import Profile
from maxi_tools.installation.model.wiring import Wiring

F = TypeVar("F", bound=Feature)


@dataclass(frozen=True)
class Offer:
    features: tuple[Feature, ...] = ()
    place: Place = field(default_factory=Place)
    chosen: tuple[str, ...] | None = None  # by `entities` in its section of the bus file
    route: str | None = None  # the identifier for commands, or None to write them to attribute 2

    def find(self, kind: type[F]) -> F | None:
        return next((each for each in self.features if isinstance(each, kind)), None)

    def require(self, kind: type[F]) -> F:
        if not (found := self.find(kind)):
            raise MaxiError(f"that node has no {kind.__name__.lower()}")
        return found

    @property
    def output(self) -> Output | None:
        return next((each for each in self.features if isinstance(each, Output)), None)

    @property
    def shareable(self) -> dict[str, Feature]:
        return {name: each for each in self.features for name in each.shareable}

    @property
    def usual(self) -> tuple[str, ...]:
        return tuple(name for name, each in self.shareable.items() if each.shareable[name])

    @property
    def shared(self) -> tuple[str, ...]:
        """The names of what a bridge shows."""
        return self.usual if self.chosen is None else self.chosen

    @property
    def shared_output(self) -> Output | None:
        return next((each for each in self._shared_features() if isinstance(each, Output)), None)

    @property
    def shared_input(self) -> Input | None:
        return next((each for each in self._shared_features() if isinstance(each, Input)), None)

    @property
    def is_written(self) -> bool:
        return bool(self.shared_output) and not self.route

    def _shared_features(self) -> list[Feature]:
        return [each for name, each in self.shareable.items() if name in self.shared]


def offers(entries: Mapping[Profile, Entry | None]) -> dict[Profile, Offer]:
    """Give it every node, the hidden ones too: each may change the place of another."""
    publishers: dict[str | None, list[Profile]] = defaultdict(list)
    subscribers: dict[str | None, list[Profile]] = defaultdict(list)
    for node in entries:
        publishers[node.id].append(node)
        for identifier in node.subscriptions:
            subscribers[identifier].append(node)

    found = {}
    for node, entry in entries.items():
        place = Place.of(node, Wiring.of(entry), publishers[node.id], subscribers[node.id])
        features = tuple(each for kind in KINDS if (each := kind.of(node, place, entry)))
        found[node] = Offer(features, place, entry.sharing.entities if entry else None)

    # A hidden wall switch is still one.
    switches = {node for node, each in found.items() if (each.shared or each.usual) == ("button",)}
    for node, offer in found.items():
        parties = chain(subscribers[node.subscribe], publishers[node.subscribe])
        others = (each for each in parties if each is not node)
        # An object of a room is moved alone, even if its own button would move others too.
        is_section = bool((entry := entries[node]) and entry.object.name)
        moves_others = any(e is not node and e not in switches for e in subscribers[node.id])
        own = None if is_section and moves_others else node.id
        if node.is_blind:
            route = _blind_route(node, publishers, subscribers, switches)
        else:
            route = _route(node, own, others, switches)
        found[node] = replace(offer, route=route)
    return found


def _blind_route(
    node: Profile,
    publishers: Mapping[str | None, list[Profile]],
    subscribers: Mapping[str | None, list[Profile]],
    switches: set[Profile],
) -> str | None:
    """Its `id`, or else its wall switch's, if nothing else obeys that."""
    for name, is_value in ((node.id, node.publishes_value), (node.subscribe, node.follows_value)):
        parties = {*publishers[name], *subscribers[name]} - switches
        if is_value and parties == {node} and not node.takes_safety_serials:
            return name
    return None


def _route(
    node: Profile, own: str | None, others: Iterable[Profile], switches: set[Profile]
) -> str | None:
    """An identifier that moves no other node's outputs, unless the node's own button would.

    `own` is its `id`, if that may be used. The `others` publish or follow its `subscribe`.
    """
    if node.takes_safety_serials or node.delay:
        return None
    own = own if node.has_buttons and node.publishes_value else None
    if not node.follows_value or (node.subscribe == node.id and not node.has_buttons):
        return own
    has_switch = False
    for other in others:
        if not (node.is_lamp and other in switches):
            return own
        has_switch = True
    # A wall switch must hear of a change, or its next press would repeat it.
    return node.subscribe if has_switch or not own else own
