"""A simulated Max-i bus that runs the firmware's own node code. See docs/simulator.md."""

from maxi_tools.errors import MaxiError
from maxi_tools.notation.telegrams import Telegram
from maxi_tools.sim.bus import Bus
from maxi_tools.sim.buses import I2cChip, OneWireChip, RegisterChip, SpiChip
from maxi_tools.sim.node import Node
from maxi_tools.sim.node_object import NodeObject

__all__ = [
    "Bus",
    "I2cChip",
    "MaxiError",
    "Node",
    "NodeObject",
    "OneWireChip",
    "RegisterChip",
    "SpiChip",
    "Telegram",
]
