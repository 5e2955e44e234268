"""How a contact and a relay come to agree after a restart, when §6b.2 would keep both silent."""

from maxi.attributes import fields
from maxi.native import const
from maxi.wire.identifier import is_process_value
from maxi.wire.signature import TIME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.boolean_input import BooleanInput
    from maxi.objects.context import Context
    from maxi.objects.published import PublishedValue

_SETTLED_MS = const(100)  # after power-up, the inputs have stopped bouncing
_POLLS = const(4)
_BETWEEN_POLLS_MS = const(1500)


def announce_inputs(
    context: "Context", inputs: "BooleanInput", published: "PublishedValue"
) -> None:
    """Publish 0000 too, unless the value is an event or a command, and no state."""
    settings = context.settings
    # A subscriber that starts a moment later would miss a safety serial number, for good.
    if not (_is_state(context, fields.PUBLISHER_ID) and settings[fields.PUBLISHER_NO_COUNT]):
        return

    def announce() -> None:
        if not published.nibble():  # any other value has been published as it arose
            published.change(0, True)

    if context.publisher_type == TIME and inputs.publishes_states(context.pins.connected_inputs):
        context.timer(announce).start_ms(_SETTLED_MS + context.inputs.noise_filter_us // 1000)


class CatchUp:
    """Polls the subscribed value until it has come, or a few times."""

    def __init__(self, context: "Context") -> None:
        settings = context.settings
        self._header = settings.identifier(fields.SUBSCRIBER_ID) or b""
        self._sender = context.link.sender
        self._polls_left = _POLLS
        self.timer = context.timer(self._poll)
        # With a timeout the answer would repeat a pulse, and with serial numbers it is refused.
        is_plain = settings[fields.SUBSCRIBER_NO_COUNT] and not settings.duration(fields.TIMEOUT)
        if is_plain and _is_state(context, fields.SUBSCRIBER_ID):
            self.timer.start_ms(2 * _SETTLED_MS)

    def _poll(self) -> None:
        self._sender.send(self._header, len(self._header))
        self._polls_left -= 1
        if self._polls_left:
            self.timer.start_ms(_BETWEEN_POLLS_MS)


def _is_state(context: "Context", attribute: int) -> bool:
    identifier = context.settings.identifier(attribute)
    return bool(identifier and is_process_value(identifier))
