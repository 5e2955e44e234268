"""Builds the node from the files that it was flashed with, and runs it."""

import gc
import json
import sys
from time import ticks_us

import machine

from maxi import status
from maxi.attributes.settings import NodeSettings
from maxi.link.symbols import RING_WORDS
from maxi.native import const
from maxi.node import LINE, PINS, Node
from maxi.rp2 import registers, watchdog
from maxi.rp2.board import PicoBoard
from maxi.rp2.line import PioLine
from maxi.rp2.storage import FileStorage
from maxi.rp2.waiter import Waiter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from maxi.script import Script

_BOARD_FORMAT = const(1)
_SCRIPT_MODULES = "/maxi-modules"

_RING = registers.aligned_halfwords(RING_WORDS)

# The running node, for a look at its counters from the REPL after Ctrl-C.
node: "Node | None" = None


def run() -> None:
    """Run until Ctrl-C or an exception. Either leaves the driver off and the outputs passive.

    After an exception the watchdog is left running, so the node starts again and says why.
    """
    global node
    board = _read("board.json")
    if board.get("format") != _BOARD_FORMAT:
        raise ValueError("board.json has a format that this firmware does not know")
    machine.freq(board["clock_hz"])
    settings = NodeSettings(_read("device.json"), FileStorage, machine.unique_id())
    was_reset = watchdog.caused_reset()

    pico = PicoBoard(board)
    led = machine.Pin(board["status_led"], machine.Pin.OUT, value=0)
    line = PioLine(board["line"], settings.speed(), _RING)
    waiter = Waiter(line, pico, board["line"])
    crashed = False
    try:
        now_us: Any = ticks_us()  # the stubs hide that it is an int
        node = Node(settings, line, pico, now_us, was_reset)
        if "values" in settings.options:
            node.run_script(_set_script_up, _print_script_error)
        _show_signs_of_life(node, led)
        del board
        sys.modules["maxi"].room_for_frames = None  # type: ignore[attr-defined]
        gc.collect()
        _loop(node, waiter)
    except Exception:
        crashed = True
        raise
    finally:
        try:
            line.close()
        finally:
            if not crashed:
                watchdog.stop()
            waiter.close()
            pico.release()
            led.off()


def _set_script_up(script: "Script") -> None:
    if _SCRIPT_MODULES not in sys.path:
        sys.path.insert(1, _SCRIPT_MODULES)  # after the firmware, and before files copied by hand
    __import__("script").setup(script)


def _print_script_error(error: Exception) -> None:
    """Without the firmware's frames, which have no line numbers anyway."""
    import io

    text = io.StringIO()
    sys.print_exception(error, text)
    for line in text.getvalue().rstrip().split("\n"):
        if not line.startswith('  File "maxi_'):
            print(line)


def _show_signs_of_life(node: Node, led: machine.Pin) -> None:
    """Feed the watchdog and blink the LED from a timer, which only the main loop can run."""
    dog = watchdog.start()
    light = status.StatusLight()
    link = node.link

    def tick() -> None:
        dog.feed()
        telegrams = link.receiver.foreign() ^ link.counters.received + link.counters.sent
        led(light.tick(node.condition(), telegrams))
        timer.start_ms(status.TICK_MS)

    timer = node.clock.timer(tick)
    timer.start_us(0)


def _loop(node: Node, waiter: Waiter) -> None:
    attend, wait, clock = node.attend, waiter.wait, node.clock.words
    news = PINS | LINE
    while True:
        news = wait(clock, news)
        if news:
            news = attend(news)


def _read(name: str) -> "dict[str, Any]":
    with open(name) as file:
        document: dict[str, Any] = json.load(file)
    return document
