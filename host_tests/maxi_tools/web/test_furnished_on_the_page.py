"""The page's backends, on sensors, blinds, strips and loads' reports."""

import asyncio
import errno
import json

import pytest

from host_tests.maxi_tools.room import FURNISHED, METER
from host_tests.maxi_tools.web.test_real_bus import Rig
from maxi_tools.errors import MaxiError
from maxi_tools.web import server
from maxi_tools.web.backend import SimulatedBackend
from maxi_tools.web.feed import Feed
from maxi_tools.web.requests import Requests


class Page:
    def __init__(self, backend):
        self.backend, self.requests = backend, Requests(backend)

    def cards(self):
        return {card["name"]: card for card in self.backend.cards()}

    async def ask(self, do, name, **rest):
        await self.requests.handle(
            json.dumps({"do": do, "node": self.cards()[name]["key"], **rest})
        )

    async def shows(self, name, **wanted):
        async with asyncio.timeout(60):
            while True:
                await self.backend.refresh()
                key = self.cards().get(name, {}).get("key")
                state = Feed(self.backend).news().get("states", {}).get(key)
                if state and all(state[field] == each for field, each in wanted.items()):
                    return
                await asyncio.sleep(0.05)


def near(number):
    return pytest.approx(number, abs=0.02)


async def move_the_blind(page):
    async with asyncio.timeout(60):
        while not page.cards().get("room.blind", {}).get("parts"):  # its settings are being read
            await page.backend.refresh()
            await asyncio.sleep(0.05)
    await page.ask("blind", "room.blind", to="up")
    await page.shows("room.blind", motion="opening")
    await page.shows("room.blind", motion=None, position=1)
    await page.ask("blind", "room.blind", to=80)
    await page.shows("room.blind", motion=None, position=near(0.8))


def test_a_simulation_sets_its_sensors_and_moves_its_blind(described, running):
    async def scenario():
        async with running(SimulatedBackend("bus", described(FURNISHED + METER))) as backend:
            page = Page(backend)
            assert page.cards()["cellar"]["is_bare"]
            assert page.cards()["room.air.humidity"]["parts"]["plot"]["unit"] == "%"
            await page.shows("cellar.mains.energy", value=123456789)
            await page.ask("analog", "room.air.temperature", value=31.5)
            await page.ask("pulses", "cellar.mains.energy")
            await page.ask("light", "room.strip", levels=[255, 0, 51, 0])
            await move_the_blind(page)
            await page.shows("room.air.temperature", value=near(31.5))
            await page.shows("cellar.mains.energy", value=123456799)
            await page.shows("room.strip", outputs=[1, 0, 0.2, 0])
            assert page.cards()["room.strip"]["parts"]["lamp"]["colours"] == "rgb"
            for do, name, rest in (
                ("analog", "room.air.humidity", {"value": 101}),
                ("pulses", "room.air.humidity", {}),
                ("blind", "room.blind", {"to": 101}),
                ("blind", "room.strip", {"to": "up"}),
            ):
                with pytest.raises(MaxiError):
                    await page.ask(do, name, **rest)

    asyncio.run(scenario())


def test_over_a_bus_a_value_comes_without_a_heartbeat_and_goes_with_its_sensor(described, running):
    async def scenario():
        rig = Rig(described(FURNISHED), described(FURNISHED), 0)
        rig.bus.run(1)
        async with running(rig.backend) as backend:
            page = Page(backend)
            await page.shows("room.air.temperature", value=near(20))
            await page.ask("poll", "room.air.temperature")
            await rig.touch(lambda: rig.nodes["room"].set_sensor("air", connected=False))
            await move_the_blind(page)
            await page.shows("room.air.temperature", value=None)
            await page.shows("room.sun.illuminance", value=pytest.approx(300, abs=1))

    asyncio.run(scenario())


def test_without_a_file_a_number_that_is_heard_gets_a_card(described, running):
    async def scenario():
        rig = Rig(described(METER), None, 0)
        async with running(rig.backend) as backend:
            await rig.touch(rig.nodes["cellar"].power_cycle)
            page = Page(backend)
            async with asyncio.timeout(60):
                while not backend.roster.overheard:
                    await asyncio.sleep(0.05)
            (card,) = [each for each in backend.cards() if each.get("is_value")]
            assert (card["name"], list(card["parts"])) == ("EL1E1", ["plot", "poll"])
            await page.shows("EL1E1", value=123456789)

    asyncio.run(scenario())


def test_a_button_heeds_a_report_so_one_press_lights_a_restarted_relay(described, running):
    text = (
        '[nodes.switch]\nobject = "lamp"\nid = "Q0001"\n'
        '[nodes.fan]\nobject = "boolean"\nid = "Q0201"\nsubscribe = "Q0001"\nannounce = true'
    )

    async def scenario():
        rig = Rig(described(text), described(text), 0)
        async with running(rig.backend) as backend:
            page = Page(backend)
            for _ in range(2):
                await page.shows("fan", outputs=[0, 0, 0, 0])
                await page.shows("switch", errors=[])
                await page.ask("press", "switch", input=0)
                await page.ask("release", "switch")
                await page.shows("fan", outputs=[1, 1, 1, 1])
                await rig.touch(lambda: (rig.nodes["fan"].power_cycle(), rig.bus.run(0.2)))

    asyncio.run(scenario())


def test_a_port_that_cannot_be_had_is_told_in_words_with_winsocks_numbers_too():
    assert server._reason(OSError(errno.EADDRINUSE, "while binding")) == "Address already in use"
    assert server._reason(OSError(10013, "while binding")) == "Permission denied"
    assert server._reason(OSError(10055, "no buffer space")) == "no buffer space"
