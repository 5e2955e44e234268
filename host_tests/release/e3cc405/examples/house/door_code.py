"""Runs on the door's keypad: the right keys open the lock, and the next key closes it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.script import Script

CODE = [1, 2, 3, 4]
UNLOCK, LOCK = 0b1000, 0b0100


def setup(node: "Script") -> None:
    last = [-1.0] * len(CODE)

    def on_key(key: float) -> None:
        was_open = last == CODE
        last.pop(0)
        last.append(key)
        if last == CODE:
            node.publish("lock", UNLOCK)
        elif was_open:
            node.publish("lock", LOCK)

    node.subscribe("key", on_key)
