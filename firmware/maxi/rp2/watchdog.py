"""The hardware watchdog, which resets a node whose main loop has stopped."""

from machine import WDT, mem32

from maxi.native import const
from maxi.rp2 import registers

# Far longer than a save, whose flash erase can take 400 ms.
_TIMEOUT_MS = const(3000)


def caused_reset() -> bool:
    """`machine.reset_cause` cannot tell: `machine.reset` and the boot ROM use the watchdog too."""
    timed_out = mem32[registers.WATCHDOG_REASON] & registers.WATCHDOG_TIMED_OUT
    armed = mem32[registers.WATCHDOG_SCRATCH4] == registers.WATCHDOG_ARMED
    return bool(timed_out and armed)


def start() -> WDT:
    return WDT(timeout=_TIMEOUT_MS)


def stop() -> None:
    """MicroPython has no call for this, and mpremote does not feed it."""
    mem32[registers.WATCHDOG_CTRL_CLEAR] = registers.WATCHDOG_ENABLE
    mem32[registers.WATCHDOG_SCRATCH4] = 0
