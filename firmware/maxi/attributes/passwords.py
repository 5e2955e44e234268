"""The three passwords (§2.8.2), and the lockout after a wrong one (§6a.3.4)."""

from maxi.attributes import fields
from maxi.attributes.errors import WRONG_PASSWORD
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.errors import ErrorWord
    from maxi.attributes.table import Attributes
    from maxi.attributes.words import Field
    from maxi.clock import Clock

PASSWORDS = (fields.PASSWORD_1, fields.PASSWORD_2, fields.PASSWORD_3)

_DEFAULT = const(0xFFFFF)
_LOCKOUT_MS = const(5 * 60_000)


def guard_of(attribute: int) -> "Field":
    """The one password that may write an attribute (Fig. 6a.1). There is no hierarchy."""
    if attribute > fields.NETWORK:
        return PASSWORDS[attribute - fields.NETWORK - 1]
    if attribute < fields.PUBLISHER_ID:
        return fields.PASSWORD_1
    return fields.PASSWORD_2 if attribute < fields.IO_2 else fields.PASSWORD_3


class Passwords:
    def __init__(self, attributes: "Attributes", clock: "Clock", errors: "ErrorWord") -> None:
        self._attributes = attributes
        self._errors = errors
        self._lockout = clock.timer(lambda: errors.set(WRONG_PASSWORD, False))

    def admit(self, attribute: int, signature: int, announce: bool) -> bool:
        """During a lockout the signature is not even looked at, so nothing can give it away."""
        if not self._lockout.running:
            field = guard_of(attribute)
            sound = self._attributes.is_sound(field[0])
            if signature == (self._attributes[field] if sound else _DEFAULT):
                return True
        self._lockout.start_ms(_LOCKOUT_MS)
        self._errors.set(WRONG_PASSWORD, True, announce=False)
        if announce:
            self._errors.latch(WRONG_PASSWORD, True)
        return False
