"""Changes to the network object, which reach every node at once (§6a.2.3)."""

from maxi.attributes import errors, fields, words
from maxi.attributes.passwords import PASSWORDS
from maxi_tools.errors import MaxiError, NodeError, PasswordError
from maxi_tools.installation.master import LOCKOUT, Master, has_bit
from maxi_tools.installation.survey import Found, by_node, scan
from maxi_tools.notation import speeds

_SETTLE_S = 0.5


def change_speed(master: Master, speed: int) -> list[Found]:
    """It is saved only once every node has been heard at the new speed."""
    connection = master.connection
    nodes, old, password = _ready_nodes(master), connection.speed, master.password(2)
    if speed == old:
        raise MaxiError(f"the bus runs at {speeds.name(speed)} already")
    _switch(master, speed, password)
    arrived = {node.serial for node in scan(master) if node.words}
    if missing := [node for node in nodes if node.serial not in arrived]:
        _switch(master, old, password)
        _stop_if_refused(master, missing, 2, "Nothing was saved")
        raise NodeError(
            f"{_names(missing)} did not answer at {speeds.name(speed)}, so nothing was saved; "
            f"a power cycle brings any that is still silent back to {speeds.name(old)}"
        )
    master.write_network(2, _word(2, password, speed), password)
    _check_saved(master, nodes)
    return nodes


def change_password(master: Master, number: int, new: int) -> list[Found]:
    nodes = _ready_nodes(master)
    word = _word(number, new, master.connection.speed)
    master.write_network(number, word, master.password(number))
    _stop_if_refused(master, nodes, number, "Any others have the new one until a power cycle")
    # The first write left the speed alone, so it may take two more to have two that are equal.
    for _ in range(2):
        master.write_network(number, word, new)
    _check_saved(master, nodes)
    return nodes


def _ready_nodes(master: Master) -> list[Found]:
    """The first object of each, which stands for it."""
    nodes = scan(master)
    if not all(node.words for node in nodes):  # as when another PC's adapter has just left
        nodes = scan(master)
    nodes = [objects[0] for objects in by_node(nodes).values()]
    if not nodes:
        raise NodeError(f"no node answers at {speeds.name(master.connection.speed)}")
    for node in nodes:
        master.refuse_if_locked(node.address)
    return nodes


def _switch(master: Master, speed: int, password: int) -> None:
    master.write_network(2, _word(2, password, speed), password)
    master.connection.pause(_SETTLE_S)
    master.connection.set_speed(speed)


def _word(number: int, password: int, speed: int) -> int:
    word = words.put(words.ALL_ONES, PASSWORDS[number - 1], ~password)
    if number > 1:  # with password 3, it is the speed of a node that has been given no other
        word = words.put(word, fields.SPEED, speed)
    return words.with_parity(word)


def _with_bit(master: Master, nodes: list[Found], bit: int) -> list[Found]:
    addresses = {node.address for node in nodes}
    return [
        node
        for node in scan(master)
        if node.address in addresses and has_bit(node.words.get(fields.ERROR_WORD, 0), bit)
    ]


def _stop_if_refused(master: Master, nodes: list[Found], number: int, others: str) -> None:
    if refusing := _with_bit(master, nodes, errors.WRONG_PASSWORD):
        raise PasswordError(
            f"password {number} is wrong for {_names(refusing)}: {LOCKOUT}. {others}"
        )


def _check_saved(master: Master, nodes: list[Found]) -> None:
    if failed := _with_bit(master, nodes, errors.SAVE_FAILED):
        raise NodeError(f"{_names(failed)} could not save it to flash")


def _names(nodes: list[Found]) -> str:
    return ", ".join(map(str, nodes))
