"""Which object on the bus is which entry of a file. A node's objects stay together."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from maxi_tools.errors import MaxiError, NodeError
from maxi_tools.files.busfiles import Entry, by_node
from maxi_tools.installation import survey
from maxi_tools.installation.address import Address
from maxi_tools.installation.survey import Found
from maxi_tools.notation import identifiers

# Each object on the bus by its address under the serial number, with that under its `id`.
Ids = Mapping[Address, Address | None]


class Match(NamedTuple):
    address: Address | None = None  # None if it is missing
    misfit: str = ""  # how its node's objects differ from the file's, which no write can mend


Matches = dict[str, Match]  # by the entries' names


def ids_of(objects: list[Found]) -> Ids:
    """Less the nodes that could not be read in full."""
    silent = {each.serial for each in objects if not each.words}
    return {each.address: each.by_id for each in objects if each.serial not in silent}


def pair(entries: list[Entry], ids: Ids) -> Matches:
    """By serial number first. A node that is left over gets the one with its ids and bases.

    Those without an id come last, so that a spare which has been given a job is not made blank.
    """
    free: dict[bytes | None, dict[Address, Address | None]] = defaultdict(dict)
    holders = defaultdict(list)
    for address, by_id in ids.items():
        free[address.identifier][address] = by_id
        holders[by_id].append(address)
    matches: Matches = {}

    def give(node: list[Entry], serial: bytes | None) -> None:
        if objects := free.pop(serial, None):
            matches.update(_fit(node, objects))

    nodes = by_node(entries).values()
    named = [node for node in nodes if any(map(_by_id, node))]
    for node in named:
        give(node, node[0].serial)
    for node in sorted(named, key=lambda node: not node[0].device.has_sections):
        if node[0].name in matches:
            continue
        held = [each for by_id in filter(None, map(_by_id, node)) for each in holders[by_id]]
        held = [each for each in held if each in free[each.identifier]]
        if node[0].device.has_sections:
            votes = Counter(each.identifier for each in held).most_common(2)
            if len(votes) == 1 or (votes and votes[0][1] > votes[1][1]):
                give(node, votes[0][0])
        elif len(held) == 1:  # it describes one object, which may well have neighbours
            matches[node[0].name] = Match(held[0])
            del free[held[0].identifier][held[0]]
    for node in nodes:
        if node[0].name not in matches:
            give(node, node[0].serial)
    return {each.name: matches.get(each.name, Match()) for each in entries}


def assign(chosen: list[Entry], target: Address, names_object: bool, ids: Ids) -> Matches:
    """For `--to`, with a node or one object of it. A bare serial number names a whole node."""
    entry, count = chosen[0], sum(each.identifier == target.identifier for each in ids)
    if len(chosen) == 1 and (names_object or count < 2):
        return {entry.name: Match(target)}
    if not count:
        raise NodeError(f"{target} does not answer; try maxi scan")
    if not entry.device.has_sections:
        raise MaxiError(
            f"{target} has {count} objects, and {entry.name} is one; "
            f"say which, like --to {target}@{target.base}"
        )
    misfit = _other_count(entry, target.identifier, count)
    return {
        each.name: Match(
            Address.in_node(target.identifier, each.place) if each.place < count else None, misfit
        )
        for each in chosen
    }


def spares(entries: list[Entry], objects: list[Found], count: int) -> list[bytes]:
    """The serial numbers of the nodes with `count` objects that have not been given a job.

    A node that the file itself describes as blank is a spare. One with several objects has their
    kinds from being flashed, so it only has to be without ids.
    """
    claimed = {each.serial for each in entries if not _is_spare(each)}
    return [
        serial
        for serial, own in survey.by_node(objects).items()
        if serial not in claimed
        and len(own) == count
        and all(each.words and not each.by_id for each in own)
        and (count > 1 or own[0].kind == "blank")
    ]


def without_used_spares(entries: list[Entry], matches: Matches) -> list[Entry]:
    """Less the blank entries whose node has gone to another entry."""
    used = [matches[each.name].address for each in entries if not _is_spare(each)]
    taken = {each.identifier for each in used if each}
    return [each for each in entries if not (_is_spare(each) and each.serial in taken)]


def _fit(node: list[Entry], objects: Ids) -> Matches:
    """No attribute holds a section's name. So they go by id and base, and then by their order."""
    left = sorted(objects, key=lambda each: each.place)
    serial = left[0].identifier
    given: dict[str, Address] = {}
    for wants_id, wants_place in ((True, True), (True, False), (False, True), (False, False)):
        for entry in node:
            fitting = (
                each
                for each in left
                if (not wants_id or (objects[each] and objects[each] == _by_id(entry)))
                and (not wants_place or each.place == entry.place)
            )
            if entry.name not in given and (address := next(fitting, None)):
                given[entry.name] = address
                left.remove(address)
    misfit = _other_count(node[0], serial, len(objects))
    if not misfit and any(given[each.name].place != each.place for each in node):
        name = identifiers.spell(serial)
        misfit = (
            f"{name} has these ids in another order than the file; flash it, or if the ids "
            f"are to change places, apply with --node {node[0].node} --to {name}"
        )
    return {each.name: Match(given.get(each.name), misfit) for each in node}


def _other_count(entry: Entry, serial: bytes, count: int) -> str:
    if count == (wanted := len(entry.device.objects)):
        return ""
    return (
        f"{identifiers.spell(serial)} has {count} object{'s' * (count > 1)}, and the file gives "
        f"{entry.node} {wanted}; only maxi flash can change that"
    )


def _by_id(entry: Entry) -> Address | None:
    return Address(*found) if (found := entry.address) else None


def _is_spare(entry: Entry) -> bool:
    return all(each.kind == "blank" for each in entry.device.objects)
