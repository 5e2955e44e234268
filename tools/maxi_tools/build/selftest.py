"""Runs firmware/selftest.py on a Pico, and names the likely fault from what it saw."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from typing import Any

from maxi.wire.timing import t_ns
from maxi_tools import sources
from maxi_tools.build import flash
from maxi_tools.errors import BusError, MaxiError
from maxi_tools.notation import speeds

PROGRAM = sources.MAIN.with_name("selftest.py")

# `rx` before, during and after a high pulse, and then a low one.
_SOUND = "011 100"
# The first pattern that fits counts.
_PULSE_FAULTS = {
    "?0? ?1?": "the line reads upside down: the comparator's inputs are swapped, "
    "or the driver inverts {tx_level}",
    "?0? ?0?": "{rx} stays low: the interface has no power, the line is shorted, "
    "or {tx_enable} or {tx_level} does not reach the driver",
    "010 010": "{rx} follows {tx_enable}: the two are joined",
    "010 111": "{tx_enable} and {tx_level} are swapped",
    "?1? ?1?": "{rx} stays high: the line is shorted, "
    "or {tx_enable} or {tx_level} does not reach the driver",
    "111 000": "{rx} follows {tx_level} with the driver off: "
    "the two are joined, or the driver is always on",
    "??0 ???": "the line falls back after a high pulse: the hold circuit or {hold} is not "
    "connected, a resistor loads the line, or {tx_enable} and {tx_level} are swapped",
    "??? ??1": "the line rises again after a low pulse: the hold circuit or {hold} is not "
    "connected, or something pulls the line up",
    "*": "{rx} changes between pulses: check the hold circuit and the ground",
}
_FAULTS = {
    "floating": "nothing drives {rx}: its wire is missing, or the interface has no power; "
    "for a Pico on its own, use --jumper",
    "busy": "{rx} changes by itself: another node is sending, or the input picks up noise; "
    "take the node off the bus",
}
_JUMPER_FAULT = "{rx} does not follow {jumper}: join those two, and take all else off them"


@dataclass(frozen=True)
class Result:
    check: str  # "wiring", or a speed
    fault: str | None


def run(port: str, codes: Iterable[int], jumper: bool) -> list[Result]:
    """The results up to the first fault, slowest speed first. The node is then restarted."""
    plan = [(code, t_ns(code)) for code in sorted(set(codes), reverse=True)]
    steps = [
        ["exec", flash.STOP_WATCHDOG],
        ["run", str(PROGRAM)],
        ["exec", f"run({plan}, {jumper})"],
        ["reset"],
    ]
    done = flash.mpremote(port, steps, capture=True)
    if done.returncode:
        last_words = (done.stdout + done.stderr).strip().rpartition("\n")[2]
        raise BusError(
            f"the self-test could not finish on {port} ({last_words}); "
            "if the node has stopped, switch it off and on"
        )
    lines = done.stdout.splitlines()
    return list(judge([json.loads(line) for line in lines if line.startswith("{")], jumper))


def judge(observations: list[dict[str, Any]], jumper: bool) -> Iterator[Result]:
    if observations[0]["found"] != "node":
        raise MaxiError("this Pico is not a node yet; give it any device file with maxi flash")
    node, wiring, *tried = observations
    names = {name: f"{name} (GPIO {gpio})" for name, gpio in node["gpios"].items()}
    names["jumper"] = f"GPIO {node['gpios']['jumper']}"
    fault = _wiring_fault(wiring, jumper)
    yield Result("wiring", fault and fault.format_map(names))
    for each in tried:
        yield Result(speeds.name(each["speed"]), _speed_fault(each))


def _wiring_fault(seen: dict[str, Any], jumper: bool) -> str | None:
    """With the pins' names in braces."""
    if seen["found"] == "tied":
        pins = " and ".join(f"{{{name}}}" for name in seen["pins"])
        return f"a short circuit on {pins}: look for a bridge to ground, 3.3 V or another pin"
    if seen.get("rx") == _SOUND:
        return None
    if jumper:
        return _JUMPER_FAULT
    if seen["found"] in _FAULTS:
        return _FAULTS[seen["found"]]
    return next(fault for pattern, fault in _PULSE_FAULTS.items() if fnmatch(seen["rx"], pattern))


def _speed_fault(seen: dict[str, Any]) -> str | None:
    if seen["shorted"]:
        return "a pulse came back too late: the interface is too slow, or has too much cable on it"
    if seen["lost"]:
        return "there were pulses that this node did not send: ringing, noise or another node"
    if seen["missed"]:
        return "telegrams came back damaged or not at all: slow edges, ringing or noise"
    return None
