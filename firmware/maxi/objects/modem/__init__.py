"""The MODEM object (layer 7a): whole telegrams to and from a host, over a UART or over USB.

The host can also be a lighting desk, which only talks.
"""

from maxi.attributes import fields
from maxi.link import receiver
from maxi.native import const
from maxi.objects.actuator import Actuator
from maxi.objects.modem.selection import Selection
from maxi.objects.pulse import TRANSMITTER_ACTIVE, pulser
from maxi.wire.identifier import header_length
from maxi.wire.scrambler import descramble, scramble
from maxi.wire.telegram import MAX_LENGTH, is_whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.sender import Done
    from maxi.objects.context import Context
    from maxi.objects.modem.uart import UartHost
    from maxi.objects.modem.usb import UsbHost

MOST_QUEUED = const(4)  # for a host; the rest of the send queue is for the node's own answers

# Fig. 7a.1
_SERIAL = const(0b1)  # input 0 and output 0, as a mask
_LIGHT = const(6)
_COLLISION = const(8)


class _Polls:
    def __init__(self) -> None:
        self.headers = [-1] * 8  # what the host has asked for, as `Selection` keeps it


class Modem(Actuator):
    """It passes a telegram on only once it has all of it, so no stall can cut one short."""

    def __init__(self, context: "Context") -> None:
        settings, link = context.settings, context.link
        name = settings.options.get("host")
        if name != "usb":
            context.require_pins(_SERIAL, 0 if name else _SERIAL)
        if not name:
            context.pins.uart(settings.speed())  # before the light's modulator can take its pin
        super().__init__(context, count=0, light_output=_LIGHT)
        context.inputs.watch_errors()
        context.on_sent = pulser(context, TRANSMITTER_ACTIVE)
        context.on_lost = pulser(context, _COLLISION)
        if name == "dmx":
            from maxi.objects.modem.dmx import DmxHost

            context.lasting(DmxHost).attach(context)
            return

        self._link = link
        self._scrambles = settings[fields.MODEM_SCRAMBLES]
        self._selection = Selection(settings, context.state(_Polls).headers)
        self._passed = bytearray(MAX_LENGTH)
        context.listeners.append(link.listen_to_all(self._on_telegram))
        self._host = _host(context, name)
        self._host.attach(context, self)
        context.poll = self._host.poll

    def submit(self, telegram: bytearray, length: int, flags: int, done: "Done") -> bool:
        """Queue a telegram from the host, unless its length is wrong."""
        plain = self._plain(telegram, length)
        if not is_whole(length, header_length(plain)):
            return False
        self._selection.expect(plain)
        self._link.sender.send(plain, length, flags, done)
        return True

    def is_whole(self, telegram: bytearray, length: int) -> bool:
        return is_whole(length, header_length(self._plain(telegram, length)))

    def _plain(self, telegram: bytearray, length: int) -> bytearray:
        if self._scrambles:
            return telegram
        descramble(telegram, self._passed, length)
        return self._passed

    def _on_telegram(self, found: int) -> None:
        heard, passed = self._link.receiver, self._passed
        length = 0
        if found == receiver.TELEGRAM or found == receiver.RAGGED:
            length = heard.length()
            delay = self._selection.delay(heard.telegram, length)
            if delay < 0:
                return
            if self._scrambles:
                length = self._selection.shorten(heard.telegram, passed, length, delay)
            else:
                scramble(heard.telegram, passed, length)
        self._host.deliver(passed, length, found, heard.priority())


def _host(context: "Context", name: object) -> "UartHost | UsbHost":
    if name == "usb":
        from maxi.objects.modem.usb import UsbHost

        return context.lasting(UsbHost)
    from maxi.objects.modem.uart import UartHost

    return context.lasting(UartHost)
