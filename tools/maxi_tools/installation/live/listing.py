"""The nodes that a bus file shares, and the address at which each is asked."""

from collections import Counter

from maxi_tools.errors import MaxiError
from maxi_tools.files.busfiles import Entry, by_node
from maxi_tools.files.devices.values import either
from maxi_tools.installation.address import Address
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.offers import offers
from maxi_tools.installation.model.profile import Profile
from maxi_tools.installation.model.values import KnownValue, Value, values_in
from maxi_tools.notation import identifiers


def shared_nodes(entries: list[Entry], where: str) -> tuple[list[KnownNode], list[str]]:
    """Also the names of nodes that have something to show, and no address to be asked at."""
    described = {Profile(each.object.words): each for each in entries}
    holders = Counter(each.address for each in described)
    objects, unreachable = {}, []
    for profile, offer in offers(described).items():
        entry, address = described[profile], profile.address
        for name in offer.shared:
            if name not in offer.shareable:
                what = "object" if entry.object.name else "node"
                raise MaxiError(
                    f"{where}: {entry.heading}: entities: this {what} has no {name}; "
                    f"use {either([*offer.shareable, 'none'])}"
                )
        # By its identifier where that will do, since a replacement has the same one.
        if entry.serial and not (address and holders[address] == 1):
            address = Address.in_node(entry.serial, entry.place)
        if address:
            objects[entry.name] = KnownNode(address, entry, profile, offer)
        elif offer.shared:
            unreachable.append(entry.name)
    values = values_in(entries)
    for name, own in by_node(entries).items():
        if shared := _shared_values(own[0], values[name], where):
            # Any of its objects tells whether the node is there. One that is shown is asked anyway.
            asked = [objects[each.name] for each in own if each.name in objects]
            if not asked:
                stand_in = Address(identifiers.parse(shared[0].identifier))
                asked = [objects.setdefault(name, KnownNode(stand_in, own[0], is_reachable=False))]
            max(asked, key=lambda each: bool(each.offer.shared)).values = [*map(KnownValue, shared)]
    return [each for each in objects.values() if each.offer.shared or each.values], unreachable


def _shared_values(entry: Entry, values: list[Value], where: str) -> list[Value]:
    if entry.chosen_values is None:
        return [each for each in values if each.is_usual]
    named = {each.name: each for each in values}
    for name in entry.chosen_values:
        if name not in named:
            raise MaxiError(
                f"{where}: [nodes.{entry.node}]: entities: {name} cannot be shown, since it is an "
                "object's value, is no number, or concerns a lock or a keypad; remove it"
            )
    return [named[name] for name in entry.chosen_values]
