"""How soon a node sends, and how much of the line it can fill."""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from maxi.wire import timing
from maxi_bench.figure import Figure
from maxi_bench.pico import BOARD, Pico, message, percentile_99
from maxi_tools.captures import waveform

_SAMPLES = 300
_LONG_DIGITS = 801
_FLOOD = 30

# While an input is high, it publishes 2,000 telegrams a second: all that the line can carry.
_BABBLER = """
def setup(node):
    def publish():
        if go():
            node.publish("state", 5)
            node.publish("state", 10)
    from machine import Pin
    go = Pin({go})
    node.every(0.001, publish)
"""


def inputs() -> Iterator[Figure]:
    for name, timestamp, count, limit in (
        ("An undebounced input to the start edge, 99th percentile", "never", _SAMPLES, 500),
        ("  if the telegram carries the time", "always", _SAMPLES // 3, None),
    ):
        pico = Pico(
            object="boolean", id="Q0001", debounce="none", timestamp=timestamp, speed="250k"
        )
        edges = pico.edges(BOARD.line["tx_enable"])
        dice, delays_us = random.Random(1), []
        for number in range(count):
            pico.bus.run(dice.uniform(0.003, 0.006))
            edges.clear()
            changed_ns = pico.now_ns
            pico.chip.set_input(BOARD.inputs[0], 1 - number % 2)
            pico.chip.run_until(edges.__len__, within_s=0.1)
            delays_us.append((edges[0] - changed_ns) / 1000)
        yield Figure(name, percentile_99(delays_us), "µs", limit)
        if limit:
            yield Figure(f"  the slowest of {count}", max(delays_us), "µs")


def back_to_back() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch, "babbler.py")
        script.write_text(_BABBLER.format(go=BOARD.inputs[7]))
        values = {"state": "Q0002 TIME"}
        pico = Pico(object="lamp", id="Q0001", script=script, values=values, speed="250k")
    pico.chip.set_input(BOARD.inputs[7], 1)
    pico.bus.run(0.01)
    pico.bus.telegrams.clear()
    pico.bus.run(0.15)
    *sent, last = pico.bus.telegrams
    # A priority bit of 1 is longer than the 0 that the waveform has.
    length_t = sum(
        max(waveform.edge_times_t([bytes.fromhex(each.hex)]))
        + each.priority * (timing.LONG_ONE_T - timing.ZERO_T)
        for each in sent
    )
    share = length_t * pico.t_ns / 1e9 / (last.time - sent[0].time)
    yield Figure(
        "A script that sends flat out at 250k fills the line to", 100 * share, "%", 95, True
    )


def retries() -> Iterator[Figure]:
    """It loses at the end of its identifier, and other telegrams keep the line full (§4.1)."""
    # The shorter pause at the first bit that differs is a 0, and wins.
    winner, loser = sorted(
        ("Q0700", "Q0701"), key=lambda name: [*waveform.edge_times_t([message(name, "TIME", 8)])]
    )
    for speed in ("250k", "500k", "1M", "4M"):
        pico = Pico(object="boolean", id=loser, debounce="none", speed=speed)
        bus = pico.bus
        rival = bus.add(object="boolean", id=winner, debounce="none")
        bus.publish("Q0001", "PATTERN", "0" * _LONG_DIGITS)  # both get ready during this
        for _ in range(_FLOOD):
            bus.publish("Q0001", "TIME", 0)
        bus.run(0.0001)
        rival.set_input(0, True)
        pico.chip.set_input(BOARD.inputs[0], 1)
        bus.run((4 * _LONG_DIGITS * 9 + _FLOOD * 300) * pico.t_ns / 1e9)
        order = [each.id for each in bus.telegrams]
        missed = order.index(loser) - order.index(winner) - 1
        yield Figure(f"Start bits that a retry misses at {speed}", missed, "")
