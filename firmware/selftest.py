"""The Pico's half of `maxi selftest`, which sends it over USB. It is never stored on a node.

It prints what it sees as lines of JSON, and the desktop puts that into words.
"""

# `asm_pio` supplies the instruction names.
# ruff: noqa: F403, F405
import gc
import json
import time

import machine
import rp2
from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rp2.asm_pio import *

_SPARE_MACHINE = 7  # a node has it for its A/D converter or UART
_SETTLE_MS = 1
# Longer than any pause inside a telegram.
_LISTEN_US = 6000
# Well below the 512 µs for which a driver must bear a shorted line (§1.7.2).
_PULSE_US = 50
_NO_EDGE = -2  # from `time_pulse_us`

# Q3999, with enough data for short 1-bits, and a signature that no node accepts.
_TELEGRAM = b"\x7c\xff\x00\xff\x55\x33\x0f\x96\xaf\xff\x00"
_SIGNATURE = 0xFFF00
_TELEGRAMS = 4
_LONGEST_T = 900  # of that telegram, were all its bits ones


def run(speeds: "list[tuple[int, int]]", jumper: bool) -> None:
    """`speeds` are pairs of a code and its T in ns. However this ends, the driver is off."""
    try:
        with open("board.json") as file:
            board = json.load(file)
    except OSError:
        _say(found="no node")
        return
    machine.freq(board["clock_hz"])
    gpios = board["line"]
    enable = Pin(gpios["tx_enable"], Pin.OUT, value=0)
    spare = board["outputs"][-1]
    _say(found="node", gpios=dict(gpios, jumper=spare))
    try:
        if jumper:
            _stand_in_for_the_line(gpios, spare)
        if _wiring_is_sound(gpios):
            _try_speeds(gpios, speeds)
    finally:
        enable.init(Pin.OUT, value=0)
        if jumper:
            Pin(spare, Pin.IN)


def _stand_in_for_the_line(gpios: "dict[str, int]", spare: int) -> None:
    """Make a spare pin keep the level of the last pulse, as a line does."""
    enable = gpios["tx_enable"]

    @rp2.asm_pio(out_init=rp2.PIO.OUT_LOW)
    def latch() -> None:
        wait(1, gpio, enable)
        mov(pins, pins)
        wait(0, gpio, enable)

    level = Pin(gpios["tx_level"], Pin.OUT, value=0)
    rp2.StateMachine(_SPARE_MACHINE, latch, in_base=level, out_base=Pin(spare)).active(True)


def _wiring_is_sound(gpios: "dict[str, int]") -> bool:
    """Each look means something only if those before it found nothing."""
    rx = Pin(gpios["rx"], Pin.IN)
    outputs = {name: Pin(each, Pin.OUT, value=0) for name, each in gpios.items() if name != "rx"}
    if _floats(rx):
        _say(found="floating")
    elif machine.time_pulse_us(rx, 1 - rx(), _LISTEN_US) != _NO_EDGE:
        _say(found="busy")
    elif tied := _tied(outputs):
        _say(found="tied", pins=tied)
    else:
        _pulse(outputs, rx, 0)
        seen = _pulse(outputs, rx, 1) + " " + _pulse(outputs, rx, 0)
        _say(found="pulses", rx=seen)
        return seen == "011 100"
    return False


def _floats(rx: Pin) -> bool:
    seen = []
    for bias in (Pin.PULL_UP, Pin.PULL_DOWN) * 2:
        rx.init(Pin.IN, bias)
        time.sleep_ms(_SETTLE_MS)
        seen.append(rx())
    return seen == [1, 0, 1, 0]


def _tied(outputs: "dict[str, Pin]") -> "list[str]":
    """The pins that do not read what they are set to, while each in turn is high for a moment."""
    return sorted(
        name
        for name, watched in outputs.items()
        if any(_read_while_high(each, watched) != (each is watched) for each in outputs.values())
    )


def _pulse(outputs: "dict[str, Pin]", rx: Pin, level: int) -> str:
    """`rx` before one pulse, during it, and a while after it."""
    outputs["tx_level"](level)
    time.sleep_ms(_SETTLE_MS)
    before = rx()
    during = _read_while_high(outputs["tx_enable"], rx, outputs["hold"])
    time.sleep_ms(_SETTLE_MS)
    return f"{before}{during}{rx()}"


def _read_while_high(raised: Pin, watched: Pin, copy: "Pin | None" = None) -> int:
    """`raised` may turn the driver on, so nothing may prolong this."""
    interrupts = machine.disable_irq()
    try:
        raised(1)
        time.sleep_us(_PULSE_US)
        level: int = watched()
        if copy:
            copy(level)
    finally:
        raised(0)
        machine.enable_irq(interrupts)
    return level


def _try_speeds(gpios: "dict[str, int]", speeds: "list[tuple[int, int]]") -> None:
    """Stop at the first that fails: its telegram is still in the queue."""
    from maxi.link.symbols import RING_WORDS
    from maxi.rp2 import registers

    gc.collect()
    ring = registers.aligned_halfwords(RING_WORDS)

    from maxi.clock import Clock
    from maxi.link.link import Link
    from maxi.rp2.line import PioLine

    ticks_us: Any = time.ticks_us  # the stubs hide that it gives an int
    line = PioLine(gpios, speeds[0][0], ring)
    try:
        clock = Clock(ticks_us())
        link = Link(line, clock)
        counters = link.counters
        patience = clock.timer(lambda: None)
        heard: list[object] = []
        link.subscribe(_TELEGRAM[:2], _SIGNATURE, heard.append, 0)
        for speed, t_ns in speeds:
            heard.clear()
            link.set_speed(speed)
            for _ in range(_TELEGRAMS):
                link.sender.send(_TELEGRAM, len(_TELEGRAM))
            clock.advance(ticks_us())
            patience.start_ms(100 + _TELEGRAMS * _LONGEST_T * t_ns // 1_000_000)
            while patience.running and len(heard) < _TELEGRAMS:
                link.step()
                time.sleep_ms(1)
                clock.advance(ticks_us())
            link.step()
            shorted, lost = counters.short_circuit, counters.lost_arbitration
            missed = _TELEGRAMS - len(heard)
            _say(found="speed", speed=speed, missed=missed, shorted=shorted, lost=lost)
            if missed or shorted or lost:
                return
    finally:
        line.close()


def _say(**observation: object) -> None:
    print(json.dumps(observation))
