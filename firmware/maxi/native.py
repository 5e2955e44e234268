"""Lets the same viper code run on MicroPython and on CPython.

MicroPython's compiler knows `const`, the two decorators and the pointer casts by their names.
On CPython they do nothing, so a buffer must already have the item size that it is cast to, and
viper code must never rely on a value wrapping at 32 bits. Viper refuses the annotation `None`, so
a function without a result says `object`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol, TypeVar

    _Function = TypeVar("_Function")

    class Memory(Protocol):
        def __getitem__(self, index: int) -> int: ...
        def __setitem__(self, index: int, value: int) -> None: ...


__all__ = ("const", "micropython", "ptr8", "ptr16", "ptr32")


class micropython:  # noqa: N801 - the compiler looks for this spelling
    @staticmethod
    def viper(function: "_Function") -> "_Function":
        return function

    native = viper


def const(value: int) -> int:
    return value


def ptr8(buffer: object) -> "Memory":
    return buffer  # type: ignore[return-value]


ptr16 = ptr32 = ptr8
