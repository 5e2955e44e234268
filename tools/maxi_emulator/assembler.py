"""`rp2.asm_pio` for CPython, so that the PIO tier needs no MicroPython image.

It knows what the programs use and refuses the rest. The chip tier checks that it makes the
same words as MicroPython's assembler.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any

_JMP, _WAIT, _IN, _OUT, _PUSH_PULL, _MOV, _IRQ, _SET = range(8)
_OPERANDS = {"pins": 0, "x": 1, "y": 2, "null": 3, "exec": 4, "isr": 6, "osr": 7}
_CONDITIONS = {
    "not_x": 1,
    "x_dec": 2,
    "not_y": 3,
    "y_dec": 4,
    "x_not_y": 5,
    "pin": 6,
    "not_osre": 7,
}
_BLOCK = 0x20


@dataclass
class _Instruction:
    word: int
    target: str | None = None
    side_set: int | None = None
    delay: int = 0

    def side(self, value: int) -> "_Instruction":
        self.side_set = value
        return self

    def __getitem__(self, delay: int) -> "_Instruction":
        self.delay = delay
        return self


@dataclass
class Program:
    options: dict[str, Any]
    words: list[int] = field(default_factory=list)
    wrap_target: int = 0
    wrap: int = -1

    def __getitem__(self, index: int) -> list[int]:
        """As in MicroPython, a program's first item is its instructions."""
        return [self.words][index]

    def pin_count(self, kind: str) -> int:
        pins = self.options.get(f"{kind}_init", ())
        return 1 if isinstance(pins, int) else len(pins)


def asm_pio(**options: object) -> Callable[[FunctionType], Program]:
    return lambda source: _assemble(source, Program(options))


def _assemble(source: FunctionType, program: Program) -> Program:
    listing: list[_Instruction] = []
    labels: dict[str, int] = {}

    def emit(opcode: int, high: int, low: int = 0, target: str | None = None) -> _Instruction:
        listing.append(_Instruction(opcode << 13 | high << 5 | _within(low, 5), target))
        return listing[-1]

    def jmp(condition: Any, target: str | None = None) -> _Instruction:  # noqa: ANN401
        return emit(_JMP, condition if target else 0, target=target or condition)

    def wait(level: int, source: int, index: int) -> _Instruction:
        return emit(_WAIT, level << 2 | {_CONDITIONS["pin"]: 1}[source], index)

    def irq(*arguments: int) -> _Instruction:
        return emit(_IRQ, sum(arguments[:-1]) >> 5, arguments[-1])

    names = _OPERANDS | _CONDITIONS | {"block": _BLOCK, "noblock": 0}
    instructions: dict[str, Callable[..., object]] = {
        "jmp": jmp,
        "wait": wait,
        "irq": irq,
        "in_": lambda source, count: emit(_IN, source, count % 32),
        "out": lambda target, count: emit(_OUT, target, count % 32),
        "push": lambda mode=_BLOCK: emit(_PUSH_PULL, mode >> 5),
        "pull": lambda mode=_BLOCK: emit(_PUSH_PULL, 4 | mode >> 5),
        "mov": lambda target, source: emit(_MOV, target, source),
        "nop": lambda: emit(_MOV, _OPERANDS["y"], _OPERANDS["y"]),
        "set": lambda target, value: emit(_SET, target, value),
        "invert": lambda source: source | 0x08,
        "rel": lambda index: index | 0x10,
        "label": lambda name: labels.__setitem__(name, len(listing)),
        "wrap_target": lambda: setattr(program, "wrap_target", len(listing)),
        "wrap": lambda: setattr(program, "wrap", len(listing) - 1),
    }
    scope: dict[str, object] = {"__builtins__": {}, **names, **instructions}
    FunctionType(source.__code__, scope, closure=source.__closure__)()

    program.wrap %= len(listing)
    side_bits = program.pin_count("sideset")
    delay_bits = 5 - side_bits
    for each in listing:
        if side_bits and each.side_set is None:
            raise ValueError("optional side-set is not supported")
        timing = _within(each.side_set or 0, side_bits) << delay_bits
        timing |= _within(each.delay, delay_bits)
        program.words.append(each.word | timing << 8 | (labels[each.target] if each.target else 0))
    return program


def _within(value: int, bits: int) -> int:
    if not 0 <= value < 1 << bits:
        raise ValueError(f"{value} does not fit in {bits} bits")
    return value
