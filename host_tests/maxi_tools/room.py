"""A room on one Pico, for the tests of the commands, the page and the bridge."""

import json

SERIAL = "serial:00080001"

OBJECTS = {
    "switch": {"object": "lamp", "id": "Q0001", "pins": {"input_0": 2}},
    "ceiling": {"object": "lamp", "id": "Q0101", "subscribe": "Q0001", "pins": {"output_3": 8}},
    "fan": {"object": "boolean", "id": "Q0201", "subscribe": "Q0202", "pins": {"output_1": 9}},
    "window": {"object": "boolean", "id": "Q0202", "pins": {"input_1": 3}},
    "air": {"object": "adda", "id": "RM1T1", "source": "temperature", "maximum": 45},
}


def sections(objects=OBJECTS, node="room", **top):
    """The node as part of a bus file, or with `node=None` of a device file."""
    prefix = f"nodes.{node}." if node else ""
    lines = [f"[nodes.{node}]"] * bool(node) + _keys(top)
    for name, keys in objects.items():
        lines += [f"[{prefix}objects.{name}]", *_keys(keys)]
    return "\n".join(lines) + "\n"


def _keys(keys):
    return [f"{key} = {json.dumps(each, separators=(', ', ' = '))}" for key, each in keys.items()]


# Each of the kinds that `OBJECTS` lacks, as part of a bus file.
FURNISHED = """
[nodes.room.objects.rocker]
object = "lamp"
id = "Q0004"
pins = { input_0 = 2 }
[nodes.room.objects.blind]
object = "blind"
id = "Q0301"
subscribe = "Q0004"
travel_time = "4 s"
pins = { output_0 = 8, output_1 = 9 }
[nodes.room.objects.strip]
object = "lamp"
id = "Q0105"
subscribe = "Q0005"
strip = "ws2812"
pixels = 3
pins = { output_0 = 10 }
[nodes.room.sensors.air]
driver = "sht4x"
sda = 4
scl = 5
temperature = "RM1T1"
humidity = "RM1M1"
[nodes.room.sensors.sun]
driver = "bh1750"
sda = 4
scl = 5
illuminance = "RM1R1"
"""
METER = """
[nodes.cellar.sensors.mains]
driver = "pulses"
pin = 7
start = 123456.789
energy = "EL1E1"
"""
