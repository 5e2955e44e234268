"""The page's backends, on a node with several objects."""

import asyncio
import json

import pytest

from host_tests.maxi_tools.room import OBJECTS, SERIAL, sections
from host_tests.maxi_tools.web.test_real_bus import Rig
from maxi_tools.errors import MaxiError
from maxi_tools.web.backend import SimulatedBackend
from maxi_tools.web.requests import Requests

LAYOUT = {
    "room.switch": ("switches", ["buttons"]),
    "room.ceiling": ("lamps", ["lamp"]),
    "room.fan": ("signals", ["outputs"]),
    "room.window": ("signals", ["contacts"]),
    "room.air": ("signals", ["plot"]),
}


def layout(backend):
    return {
        card["name"]: (card["section"], [p for p in card["parts"] if p not in ("analog", "poll")])
        for card in backend.cards()
    }


async def operate(backend):
    """Press the switch and open the window, and wait for the lamp and the fan."""
    requests = Requests(backend)
    switch, ceiling, fan, window = (
        backend.roster.nodes[SERIAL + base] for base in ("", "@62", "@61", "@60")
    )
    for node, request in (
        (switch, {"do": "press", "input": 0}),
        (switch, {"do": "release"}),
        (window, {"do": "contact", "input": 1, "closed": True}),
    ):
        await requests.handle(json.dumps(request | {"node": node.key}))
    async with asyncio.timeout(60):
        while (ceiling.outputs or [0])[-1] != 1 or fan.outputs != [0, 1, 0, 0]:
            await asyncio.sleep(0.05)
            await backend.refresh()
    return requests


def test_a_simulated_room_has_a_card_for_each_object_with_its_connected_pins(described, running):
    async def scenario():
        async with running(SimulatedBackend("bus", described(sections(serial=SERIAL)))) as backend:
            assert layout(backend) == LAYOUT
            parts = [card["parts"] for card in backend.cards()]
            assert parts[2]["outputs"] == {"outputs": [{"number": 1, "label": "1"}]}
            assert parts[3]["contacts"] == {"inputs": [1]}
            requests = await operate(backend)
            with pytest.raises(MaxiError):
                await requests.handle(f'{{"do": "contact", "input": 0, "node": "{SERIAL}@60"}}')

    asyncio.run(scenario())


@pytest.mark.parametrize("has_file", [True, False])
def test_a_room_on_a_bus_has_a_card_for_each_object(described, running, until, has_file):
    async def scenario():
        # The file has neither the serial number nor the order of the Pico.
        file = described(sections(dict(reversed(OBJECTS.items())))) if has_file else None
        backend = Rig(described(sections(serial=SERIAL)), file, 0).backend
        async with running(backend):
            await until(lambda: sum(bool(n.profile) for n in backend.roster.nodes.values()) == 5)
            await operate(backend)
            return layout(backend)

    found = asyncio.run(scenario())
    assert found == LAYOUT if has_file else set(found) == {each["id"] for each in OBJECTS.values()}
