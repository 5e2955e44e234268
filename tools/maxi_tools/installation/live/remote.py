"""Controls for nodes whose pins are out of reach.

A lamp's button or knob becomes the commands that the node would send (§7e.7). A contact or a key
cannot be imitated, since the node would take the telegram for a poll and complete it with its own
value (§2.7). Those are forced instead, and the node itself publishes them (§6a.3.2).
"""

import asyncio
from contextlib import suppress
from dataclasses import dataclass

from maxi.attributes import fields
from maxi.objects import lampctrl
from maxi.wire.identifier import LOCAL_BIT
from maxi_tools.errors import MaxiError
from maxi_tools.installation.live.line import Line
from maxi_tools.installation.master import Master, Writer
from maxi_tools.installation.model.features import Buttons, Control, Light, pin_bit
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.reports import Report, report_in
from maxi_tools.notation import datatypes, identifiers
from maxi_tools.notation.telegrams import Telegram

LONG_PRESS_S = 0.45
RAMP_S = 0.08
KEYPAD_FORCED_S = 10.0  # after the last key. Its own keys do nothing meanwhile.
CONTACT_FORCED_S = 590.0  # just before the node would end it by itself

_MOST_STATUSES = 10_000
_HALF_LEVEL = 128


@dataclass
class _Status:
    """What the controls of one identifier remember of its telegrams (§7e.7.6)."""

    on: bool | None = None  # until a telegram tells, the lamp's light does
    cover: int = lampctrl.BACK
    next_ramp: int | None = None  # after a level, it is away from that

    def follow(self, command: int) -> None:
        if lampctrl.is_fixed_level(command) or command == lampctrl.ON:
            self.on, self.cover, self.next_ramp = command != lampctrl.OFF, lampctrl.BACK, None
        elif lampctrl.is_step(command):
            went_up = command & ~lampctrl.SLOWLY == lampctrl.UP
            self.next_ramp = lampctrl.DOWN if went_up else lampctrl.UP
        else:
            self.cover = command

    def learn(self, report: Report) -> None:
        self.on, self.cover = report.is_lit, lampctrl.BACK
        is_bright = report.is_lit and report.white >= _HALF_LEVEL
        self.next_ramp = lampctrl.DOWN if is_bright else lampctrl.UP

    def ramp(self, white: int) -> int:
        return self.next_ramp or (lampctrl.UP if white < _HALF_LEVEL else lampctrl.DOWN)


class Remote:
    def __init__(self, line: Line, password: int) -> None:
        self._line = line
        self._password = lambda _: password
        self._writer = Writer(self._password)
        self._statuses: dict[str | None, _Status] = {}
        self._forced_until: dict[KnownNode, float] = {}

    def hear(self, telegram: Telegram) -> None:
        if (report := report_in(telegram)) and report.is_from_load:
            self._status(telegram.id).learn(report)
        if telegram.type != "LAMPCTRL" or telegram.attribute is not None or not telegram.data:
            return
        status, command = self._status(telegram.id), int(telegram.data[-1], 16)
        if len(telegram.data) == 1:
            status.follow(command)
        elif command < lampctrl.FIRST_FUNCTION:
            status.follow(lampctrl.ON)
            status.next_ramp = lampctrl.DOWN

    async def hold(self, node: KnownNode, number: int, released: asyncio.Event) -> None:
        buttons, is_down = node.offer.require(Buttons), bool(number % 2)
        control = buttons.control_on(number)
        is_long = not await _happens_within(released, LONG_PRESS_S)
        status = self._status(control.identifier)
        if control.is_all_off:
            goes_back = is_down if buttons.are_pairs else status.cover != lampctrl.BACK
            away = lampctrl.EMERGENCY if is_long else lampctrl.TEMPORARY_OFF
            await self._publish(control, lampctrl.BACK if goes_back else away)
            return
        is_on, white = await self._look(node, status)
        if not is_long:
            goes_off = is_down if buttons.are_pairs else is_on
            await self._publish(control, lampctrl.OFF if goes_off else lampctrl.ON)
        elif is_on:
            by_button = lampctrl.DOWN if is_down else lampctrl.UP
            step = by_button if buttons.are_pairs else status.ramp(white)
            await self._ramp(control, step, released)
        elif not is_down:
            await self._publish(control, lampctrl.NIGHT_LIGHT)

    async def turn(self, node: KnownNode, up: bool) -> None:
        control = node.offer.require(Buttons).control_on(0)
        is_on, white = await self._look(node, self._status(control.identifier))
        for _ in range(2):  # §7e.7.3: a step for each edge of the first channel
            if up:
                await self._publish(control, lampctrl.UP if is_on else lampctrl.NIGHT_LIGHT)
                is_on = True
            elif is_on:
                is_on = white >> 2 > lampctrl.MINIMUM_LEVEL >> 2
                await self._publish(control, lampctrl.DOWN if is_on else lampctrl.OFF)
                white = lampctrl.step(white, lampctrl.DOWN, lampctrl.MINIMUM_LEVEL)

    async def press_key(self, node: KnownNode, code: int) -> None:
        await self._force(node, code, KEYPAD_FORCED_S)

    async def set_contact(self, node: KnownNode, number: int, closed: bool) -> None:
        if node.inputs is None:  # the other three must stay as they are
            node.inputs = await self._read(node, fields.PUBLISHED_VALUE) & 0xF
        bit = pin_bit(number)
        value = node.inputs & ~bit | bit * closed
        await self._force(node, value, CONTACT_FORCED_S)
        node.inputs = value

    async def unforce(self, node: KnownNode) -> None:
        """The node then publishes its true value."""
        await self._read(node, fields.PUBLISHED_VALUE)
        self._forced_until.pop(node, None)

    async def unforce_due(self, now: float) -> None:
        for node in [node for node, until in self._forced_until.items() if until <= now]:
            del self._forced_until[node]
            with suppress(MaxiError):  # out of reach, it ends the forcing within 10 minutes
                if node.is_forced:
                    await self.unforce(node)
            node.is_forced = False

    def _status(self, identifier: str | None) -> _Status:
        if len(self._statuses) > _MOST_STATUSES:
            self._statuses.clear()
        return self._statuses.setdefault(identifier, _Status())

    async def _look(self, node: KnownNode, status: _Status) -> tuple[bool, int]:
        """Whether the control takes its lamps to be on, and the node's white."""
        levels = Light.levels(await self._read(node, fields.CONSUMED_VALUE))
        is_on = status.on and status.cover != lampctrl.TEMPORARY_OFF
        if status.on is None or (node.known.lapses_s and not any(levels)):
            is_on = any(levels)
        return bool(is_on), levels[-1]

    async def _ramp(self, control: Control, step: int, released: asyncio.Event) -> None:
        clock = asyncio.get_running_loop().time
        while True:
            next_s = clock() + RAMP_S
            await self._publish(control, step)
            if await _happens_within(released, next_s - clock()):
                return

    async def _publish(self, control: Control, command: int) -> None:
        name = control.identifier
        identifier = identifiers.parse(name)
        signed_as = datatypes.signature_of("LAMPCTRL") | identifiers.id_check(identifier)
        local = 0 if control.is_global else LOCAL_BIT
        header = bytes([identifier[0] | local]) + identifier[1:]
        await self._line.send(header + (command << 20 | signed_as).to_bytes(3))
        self._status(name).follow(command)  # it may be heard only after the next command is due

    async def _read(self, node: KnownNode, attribute: int) -> int:
        address = node.address
        return await self._line.do(lambda bus: Master(bus, self._password).read(address, attribute))

    async def _force(self, node: KnownNode, value: int, seconds: float) -> None:
        address, attribute = node.address, fields.PUBLISHED_VALUE
        await self._line.do(lambda bus: self._writer.write(bus, address, attribute, value))
        node.is_forced = True
        self._forced_until[node] = asyncio.get_running_loop().time() + seconds


async def _happens_within(event: asyncio.Event, seconds: float) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    return event.is_set()
