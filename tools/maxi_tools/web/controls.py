"""What a person can do to a node. `pins` does it to a simulated one, `Remote` over a bus."""

import asyncio
from typing import Protocol

from maxi_tools.installation.model.node import KnownNode


class Controls(Protocol):
    """Each method is for a node whose card has that part, and may raise `MaxiError`."""

    async def hold(self, node: KnownNode, number: int, released: asyncio.Event) -> None:
        """Keep the button on an input down, until `released`."""

    async def turn(self, node: KnownNode, up: bool) -> None:
        """One detent of the knob."""

    async def press_key(self, node: KnownNode, code: int) -> None: ...

    async def set_contact(self, node: KnownNode, number: int, closed: bool) -> None: ...
