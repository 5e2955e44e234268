"""CAN over Max-i (§2.6.3): the python-can interface `maxi`."""

from maxi_tools.bridges.can.bus import MaxiBus

__all__ = ["MaxiBus"]
