"""What a page may ask for. It can operate only the parts that a node's card has."""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable, Container
from contextlib import suppress
from typing import Any

from maxi.objects import lampctrl
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices import readback
from maxi_tools.installation import plan
from maxi_tools.installation.model.features import Blind, Light
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.values import KnownValue
from maxi_tools.notation import identifiers, telegrams
from maxi_tools.web.backend import Backend, RealBackend, SimulatedBackend
from maxi_tools.web.trace import trace

Request = dict[str, Any]
Answer = dict[str, Any] | None

_SHOWN_HEX = re.compile(r"[0-9A-F]*x*")
_LONGEST_HOLD_S = 30
_UNKNOWN = "that request is not known; load the page again"


class Requests:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._held: tuple[asyncio.Event, asyncio.Task[None]] | None = None
        self._handlers: dict[str, Callable[[Request], Awaitable[Answer]]] = {
            "press": self._press,
            "release": self._release,
            "turn": self._turn,
            "key": self._key,
            "contact": self._contact,
            "unforce": self._unforce,
            "analog": self._analog,
            "pulses": self._pulses,
            "light": self._light,
            "blind": self._blind,
            "poll": self._poll,
            "scan": self._scan,
            "settings": self._settings,
            "trace": self._trace,
        }

    async def handle(self, text: str) -> Answer:
        try:
            request = json.loads(text)
            handler = self._handlers[request["do"]]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise MaxiError(_UNKNOWN) from None
        return await handler(request)

    async def let_go(self) -> None:
        """No button stays down for a page that has gone."""
        with suppress(MaxiError):
            await self._release({})

    async def _press(self, request: Request) -> Answer:
        node, part = self._part(request, "buttons")
        number = _whole(request.get("input"), [each["input"] for each in part["buttons"]])
        await self._release(request)
        released = asyncio.Event()
        holding = asyncio.create_task(self._backend.controls.hold(node, number, released))
        asyncio.get_running_loop().call_later(_LONGEST_HOLD_S, released.set)
        self._held = released, holding
        return None

    async def _release(self, _: Request) -> Answer:
        if self._held:
            (released, holding), self._held = self._held, None
            released.set()
            await holding
        return None

    async def _turn(self, request: Request) -> Answer:
        node, _ = self._part(request, "knob")
        await self._backend.controls.turn(node, _whole(request.get("by"), (-1, 1)) > 0)
        return None

    async def _key(self, request: Request) -> Answer:
        node, part = self._part(request, "keypad")
        code = _whole(request.get("code"), range(part["rows"] * part["columns"]))
        await self._backend.controls.press_key(node, code)
        return None

    async def _contact(self, request: Request) -> Answer:
        node, part = self._part(request, "contacts")
        number, closed = _whole(request.get("input"), part["inputs"]), request.get("closed") is True
        await self._backend.controls.set_contact(node, number, closed)
        return None

    async def _unforce(self, request: Request) -> Answer:
        if isinstance(self._backend, RealBackend):
            await self._backend.controls.unforce(self._node(request))
        return None

    async def _analog(self, request: Request) -> Answer:
        known = self._value(request)
        part = self._options(known.key if known else self._node(request).key, "analog")
        value = request.get("value")
        if not (isinstance(value, int | float) and part["min"] <= value <= part["max"]):
            raise MaxiError(_UNKNOWN)
        if isinstance(self._backend, SimulatedBackend):
            pins = self._backend.controls
            if known:
                await pins.set_sensor(known, value)
            else:
                await pins.set_analog(self._node(request), value)
        return None

    async def _pulses(self, request: Request) -> Answer:
        if not ((known := self._value(request)) and isinstance(self._backend, SimulatedBackend)):
            raise MaxiError(_UNKNOWN)
        await self._backend.controls.set_sensor(known, self._options(known.key, "pulses")["count"])
        return None

    async def _blind(self, request: Request) -> Answer:
        node, _ = self._part(request, "blind")
        blind, to = node.offer.require(Blind), request.get("to")
        if not (identifier := node.offer.route or blind.command_id):
            raise MaxiError(_UNKNOWN)
        value: object = blind.STOP
        if to != "stop":
            percent = 100 if to == "up" else 0 if to == "down" else _whole(to, range(101))
            value = blind.go_to(percent / 100)
        plain = telegrams.parse_hex(telegrams.compose(identifier, blind.data_type, value))
        await self._backend.line.send(plain)
        return None

    async def _light(self, request: Request) -> Answer:
        node, _ = self._part(request, "lamp")
        light = node.offer.require(Light)
        given, identifier = request.get("levels"), light.level_id
        if not (identifier and isinstance(given, list) and len(given) == 4):
            raise MaxiError(_UNKNOWN)
        levels = [_whole(each, range(256)) for each in given]
        value: object = "off"
        if light.colours != "white" and any(levels):
            value = {"levels": [0] * light.skipped_levels + levels}
        elif step := round(levels[-1] * 7 / 255):
            # After a long message, its wall switch would dim only one of its two whites (§7e.5).
            value = f"level {lampctrl.expand_3_bits(step)}"
        plain = telegrams.parse_hex(telegrams.compose(identifier, light.data_type, value))
        await self._backend.line.send(plain)
        return None

    async def _poll(self, request: Request) -> Answer:
        if known := self._value(request):
            self._options(known.key, "poll")
            identifier = known.described.identifier
        else:
            identifier = self._part(request, "poll")[0].known.id or ""
        await self._backend.line.send(identifiers.parse(identifier))
        return None

    async def _scan(self, _: Request) -> Answer:
        if isinstance(self._backend, RealBackend):
            self._backend.poller.start_afresh()
        return None

    async def _settings(self, request: Request) -> Answer:
        node = self._node(request)
        keys = readback.to_keys(node.profile.words) if node.profile else {}
        rows = [[name, plan.show(value)] for name, value in keys.items()]
        return {"settings": {"key": node.key, "rows": rows}}

    async def _trace(self, request: Request) -> Answer:
        shown, priority = request.get("hex"), _whole(request.get("priority"), (0, 1))
        if not (isinstance(shown, str) and _SHOWN_HEX.fullmatch(shown)):
            raise MaxiError(_UNKNOWN)
        return {"trace": trace(shown, priority, self._backend.line.speed) | {"hex": shown}}

    def _node(self, request: Request) -> KnownNode:
        node = self._backend.roster.nodes.get(str(request.get("node")))
        if not node:
            raise MaxiError("that node is not known")
        return node

    def _part(self, request: Request, name: str) -> tuple[KnownNode, Any]:
        node = self._node(request)
        return node, self._options(node.key, name)

    def _value(self, request: Request) -> KnownValue | None:
        values = self._backend.roster.values()
        return next((known for known, _ in values if known.key == request.get("node")), None)

    def _options(self, key: str, part: str) -> dict[str, Any]:
        card = next(each for each in self._backend.cards() if each["key"] == key)
        if part not in card["parts"]:
            raise MaxiError(f"{card['name']} has no {part}")
        return dict(card["parts"][part])


def _whole(value: object, allowed: Container[int]) -> int:
    if type(value) is not int or value not in allowed:
        raise MaxiError(_UNKNOWN)
    return value
