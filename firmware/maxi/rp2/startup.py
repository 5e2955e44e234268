"""Builds the node from the two files that it was flashed with, and runs it."""

import gc
import json
from time import ticks_us

import machine

from maxi.attributes import factory
from maxi.native import const
from maxi.node import Node
from maxi.rp2.line import PioLine
from maxi.rp2.pins import GpioPins
from maxi.rp2.sleep import Sleeper

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BOARD_FORMAT = const(1)

# The running node, for a look at its counters from the REPL after Ctrl-C.
node: "Node | None" = None


def run() -> None:
    """Run until Ctrl-C or an exception. Either leaves the driver off and the outputs low."""
    global node
    board = _read("board.json")
    if board.get("format") != _BOARD_FORMAT:
        raise ValueError("board.json has a format that this firmware does not know")
    attributes = factory.from_document(_read("device.json"))
    machine.freq(board["clock_hz"])

    pins = GpioPins(board["inputs"], board["outputs"])
    line = PioLine(board["line"], attributes.speed())
    sleeper = Sleeper(line, pins, board["line"]["idle"])
    try:
        now_us: Any = ticks_us()  # the stubs hide that it is an int
        node = Node(attributes, line, pins, now_us)
        gc.collect()
        _loop(node, sleeper)
    finally:
        line.close()
        sleeper.close()
        pins.close()


def _loop(node: Node, sleeper: Sleeper) -> None:
    sender = node.link.sender
    while True:
        now_us: Any = ticks_us()
        idle_us = node.step(now_us)
        if not sender.attempt:
            sleeper.sleep(now_us, idle_us)


def _read(name: str) -> "dict[str, Any]":
    with open(name) as file:
        document: dict[str, Any] = json.load(file)
    return document
