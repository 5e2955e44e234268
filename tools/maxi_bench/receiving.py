"""What telegrams cost a node, and whether it keeps up with them."""

import random
from collections.abc import Iterator

from maxi.attributes import fields
from maxi.wire import identifier, timing
from maxi_bench.figure import Figure
from maxi_bench.pico import BOARD, Pico, message, percentile_99
from maxi_tools.errors import MaxiError
from maxi_tools.files import devices
from maxi_tools.notation import speeds

LINE_RATE_AT_250K = 1908  # 4-bit telegrams a second, at their mean length of 262T (§2.9)

_RELAY = {"object": "boolean", "id": "HX127AT4", "subscribe": "Q0001", "group": 3}
_ON, _OFF = message("Q0001", "TIME", 8), message("Q0001", "TIME", 0)
_FOREIGN = message("Q0002", "TIME", 8)
_BACKLOG = 50
_ONE_IN = 50
_LOAD_S = 0.08  # at 4M, twice what the ring holds
_SAMPLES = 300
_NO_PASSWORD = "FFFFF"


def foreign_telegrams() -> Iterator[Figure]:
    pico = Pico(**_RELAY, speed="4M")

    def cycles(plain: bytes, count: int) -> int:
        """The least of three, since the status LED's tick may fall into one."""
        return min(pico.backlog_cycles([plain] * count) for _ in range(3))

    cases = (
        ("A foreign short telegram", _FOREIGN, 1000),
        ("  with a long id that differs in its last byte", message("HX127AT5", "TIME", 8), None),
        ("  with 36 bits of data", message("Q0002", "PATTERN", "123456789"), None),
    )
    for name, plain, limit in cases:
        each = (cycles(plain, 1 + _BACKLOG) - cycles(plain, 1)) / _BACKLOG
        yield Figure(name, each, "cycles", limit)
        if limit:
            yield Figure("  for each bit on the line", each / (2 + 8 * len(plain)), "cycles", 24)
    yield Figure("A turn of the main loop for one foreign telegram", cycles(_FOREIGN, 1), "cycles")


def full_load() -> Iterator[Figure]:
    """Each telegram for the node moves its output, so the output's edges count them."""
    names = sorted(speeds.CODES, key=speeds.parse)
    pico = Pico(**_RELAY, speed=names[0])
    edges = pico.edges(BOARD.outputs[0])
    own = lost = answered = 0
    for name in names:
        _set_speed(pico, name)
        answered += _answers_in_frame(pico)
        rounds = max(1, round(_LOAD_S * 1e9 / (_ONE_IN * 262 * pico.t_ns)))
        plain = []
        for number in range(own, own + rounds):
            plain += [_FOREIGN] * (_ONE_IN // 2) + [_OFF if number % 2 else _ON]
            plain += [_FOREIGN] * (_ONE_IN // 2 - 1)
        edges.clear()
        pico.play(plain)
        # A node that had fallen behind would not have finished by now.
        lost += abs(rounds - len(edges))
        own += rounds
    yield Figure(f"Lost of its own {own}, on a full line at each of 13 speeds", lost, "", 0)
    yield Figure("Speeds at which a poll is answered in its frame", answered, "", 13, True)


def commands() -> Iterator[Figure]:
    pico = Pico(**_RELAY, speed="250k")
    edges = pico.edges(BOARD.outputs[0])
    each = pico.backlog_cycles([_ON, _OFF] * _BACKLOG) / (2 * _BACKLOG)
    if len(edges) != 2 * _BACKLOG:
        raise MaxiError(f"the count of cycles ended after {len(edges)} commands")
    yield Figure(
        "Commands that a relay can take", BOARD.clock_hz / each, "a second", LINE_RATE_AT_250K, True
    )

    dice, delays_us = random.Random(1), []
    for number in range(_SAMPLES):
        pico.bus.run(dice.uniform(0, 0.004))
        edges.clear()
        last_edge_ns = pico.play([_FOREIGN] * dice.randrange(2) + [_OFF if number % 2 else _ON])
        pico.chip.run_until(lambda: edges, within_s=0.1)
        delays_us.append((edges[0] - last_edge_ns) / 1000)
    yield Figure(
        "A telegram's last edge to a relay's pin, 99th percentile",
        percentile_99(delays_us),
        "µs",
        250,
    )
    yield Figure(f"  the slowest of {_SAMPLES}", max(delays_us), "µs")


def _set_speed(pico: Pico, name: str) -> None:
    """As an installer would, but not saved."""
    if name != pico.bus.speed:
        number = fields.SPEED[0]
        word = devices.from_keys(_RELAY | {"speed": name}, "bench").words[number]
        header = identifier.network(number - fields.NETWORK).hex()
        pico.play([bytes.fromhex(f"{header}{word:09X}{_NO_PASSWORD}")])
        pico.bus.run(0.15 + timing.START_T * pico.t_ns / 1e9)
        pico.bus.speed = name
        pico.bus.run(2 * timing.START_T * pico.t_ns / 1e9)


def _answers_in_frame(pico: Pico) -> bool:
    answer = message(str(_RELAY["id"]), "TIME", 0).hex().upper()
    pico.bus.telegrams.clear()
    pico.bus.send(answer[:8])
    pico.chip.run_until(lambda: pico.bus.telegrams, within_s=1)
    return pico.bus.telegrams[0].hex == answer
