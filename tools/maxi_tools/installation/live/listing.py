"""The nodes that a bus file shares, and the address at which each is asked."""

from collections import Counter

from maxi_tools.errors import MaxiError
from maxi_tools.files.busfiles import Entry
from maxi_tools.files.devices.values import either
from maxi_tools.installation.address import Address
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.offers import offers
from maxi_tools.installation.model.profile import Profile


def shared_nodes(entries: list[Entry], where: str) -> tuple[list[KnownNode], list[str]]:
    """Also the names of nodes that have something to show, and no address to be asked at."""
    described = {Profile(each.object.words): each for each in entries}
    holders = Counter(each.address for each in described)
    found, unreachable = [], []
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
        if offer.shared and address:
            found.append(KnownNode(address, entry, profile, offer))
        elif offer.shared:
            unreachable.append(entry.name)
    return found, unreachable
