"""Estimates the heap that a device file takes, so that a shortage is found before it is flashed.

The figures are in KB, from the free heap of emulated Picos, and are rounded up. `make bench` holds
the estimate against what a node really takes.
"""

from maxi.attributes import fields
from maxi_tools.errors import MaxiError
from maxi_tools.files.boards import Board
from maxi_tools.files.devices import Device, DeviceObject

_CORE_KB = 122  # the line's ring, the link and the code that every node loads
_SPARE_KB = 12  # to load code in, and for the garbage between two collections

_LAMP_KB, _OBJECT_KB = 9.5, 8
_SENSOR_KB, _QUANTITY_KB = 1.5, 0.7
_SCRIPT_BYTES_PER_MPY_BYTE = 2

# Code and buffers that a node has once, however many of its parts use them.
_SHARED_KB = {
    "lamp": 9,
    "boolean": 3.5,
    "keypad": 3,
    "adda": 3.5,
    "spi": 2.5,
    "modem": 17,
    "blind": 4.5,
    "blank": 0,
    "on/off outputs": 5,
    "dimming": 13.5,
    "restarts": 4,
    "sensors": 7,
    "script": 12,
}
_DRIVER_KB = 2


def estimate_kb(device: Device, script_bytes: int) -> float:
    """`script_bytes` is the compiled size of its script and modules, whose own data come on top."""
    shared = {name for each in device.objects for name in _shared_by(each)}
    shared |= {"sensors"} if device.sensors else set()
    shared |= {"script"} if device.script else set()
    return (
        _CORE_KB
        + sum(_SHARED_KB[name] for name in shared)
        + sum(map(_own_kb, device.objects))
        + _DRIVER_KB * len({each.driver for each in device.sensors})
        + sum(_SENSOR_KB + _QUANTITY_KB * len(each.values) for each in device.sensors)
        + _SCRIPT_BYTES_PER_MPY_BYTE * script_bytes / 1024
    )


def check(device: Device, board: Board, script_bytes: int) -> None:
    """One object and a script are let through: such a file has always been, and may well run."""
    if device.has_sections and "outputs" not in device.objects[0].options:
        return  # as in a backup, which does not tell what is wired
    needed_kb = estimate_kb(device, script_bytes) + _SPARE_KB
    if needed_kb > board.heap_kb and (device.has_sections or device.sensors):
        raise MaxiError(
            f"it needs about {needed_kb:.0f} KB of heap, and this board has {board.heap_kb}; "
            f"move an object ({_OBJECT_KB} KB or more) or a sensor to another Pico"
        )


def _shared_by(described: DeviceObject) -> set[str]:
    kind, options, attributes = described.kind, described.options, described.attributes
    has_outputs = any(gpio is not None for gpio in options.get("outputs", [0]))
    is_switched = attributes[fields.SWITCHED_OUTPUTS] == 0b1111 and attributes[fields.GRPTYPE]
    dims = kind in ("lamp", "keypad", "adda") or not is_switched
    restarts = kind == "blind" or options.keys() & {"power_on", "announce", "catch_up"}
    return {
        kind,
        *["restarts"] * bool(restarts),
        *["dimming"] * (dims and has_outputs),
        *["on/off outputs"] * (kind not in ("lamp", "blind", "blank")),
    }


def _own_kb(described: DeviceObject) -> float:
    options = described.options
    frame_bytes: int = options.get("pixels", 0) * len(options.get("colour_order", ""))
    return (_LAMP_KB if described.kind == "lamp" else _OBJECT_KB) + 2 * frame_bytes / 1024
