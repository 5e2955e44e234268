"""What every I/O object is: one published value and one consumed value (§2.2).

By itself it is the object of a faulty node, and leaves all pins alone.
"""

from maxi.attributes.words import BYTES
from maxi.objects.published import PublishedValue
from maxi.objects.subscriber import Subscriber
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.link.message import Message
    from maxi.objects.context import Context


class _MainRegister:
    def __init__(self) -> None:
        self.value = bytearray(BYTES)


class IoObject:
    def __init__(self, context: "Context", shared: bool = False) -> None:
        """Only a data type that can be `shared` in a common telegram has a reception delay."""
        self.main = context.state(_MainRegister).value
        self.published = PublishedValue(context)
        self.subscriber = Subscriber(context, self, shared)
        self.watchdogs = self.subscriber.watchdogs

    def start(self) -> None:
        """Once the whole object is built."""
        self.subscriber.start()
        self.published.start()
        self.show()

    def consume(self, message: "Message", source: int) -> None:
        """Take a message, and show the result. `source` is one of `maxi.objects.subscriber`'s."""
        self.store(message)
        self.show()

    def store(self, message: "Message") -> None:
        """Put a message in the main register."""
        main = self.main
        if message.size:
            # Fig. 2.8: the 4 common bits follow the data, and stand at the end as well.
            for index in range(VALUE_DATA):
                main[index] = message.data[index]
            main[message.size] = message.nibble << 4
        main[VALUE_DATA] = message.nibble << 4

    def reset(self) -> None:
        """Put the registers in their power-up state, which is the safe one (§6a.3.3)."""
        for index in range(BYTES):
            self.main[index] = 0

    def show(self) -> None:
        """Make the outputs follow the registers and the watchdogs."""

    def consumed(self) -> bytearray:
        """Attribute 2."""
        return self.main

    def is_active(self) -> bool:
        """Whether there is anything for the watchdog to reset (§2.5.2)."""
        main = self.main
        return bool(main[0] | main[1] | main[2] | main[3] | main[4])

    def counts_hours(self) -> bool:
        return False
