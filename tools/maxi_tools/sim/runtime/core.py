"""What all of one node's stand-in modules share, from a power-up until the next."""

from collections import deque
from collections.abc import Callable
from types import ModuleType
from typing import Any, NoReturn

from maxi_tools.errors import MaxiError
from maxi_tools.sim.buses import Wiring
from maxi_tools.sim.processor import Processor

_CALL_S = 5e-6  # so that a loop that waits for a time or a pin gets somewhere
_WATCHDOG_S = 3
_LONGEST_SETUP_S = 60  # the watchdog starts after it


class NotSimulatedError(MaxiError, ImportError):
    """A driver that can do without a module may catch it as it would on a Pico."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is not in the simulator; docs/scripts.md lists what is")


class Stuck(BaseException):
    """Ends a script that never returns, even if its loop catches every `Exception`."""

    def as_error(self) -> MaxiError:
        return MaxiError(*self.args).with_traceback(self.__traceback__)


class Core:
    def __init__(self, cpu: Processor, wiring: Wiring, unique_id: bytes) -> None:
        self.wiring = wiring
        self.unique_id = unique_id
        self.scheduled: deque[Callable[[], object]] = deque()  # interrupts' handlers
        self.is_powered = self.is_starting = True
        self._cpu = cpu
        self._began_s = wiring.now()

    def seconds(self) -> float:
        """Since power-up."""
        self.spend()
        return self.wiring.now() - self._began_s

    def spend(self, seconds: float = _CALL_S) -> None:
        limit_s = _LONGEST_SETUP_S if self.is_starting else _WATCHDOG_S
        if self._cpu.spend(max(seconds, 0)) > limit_s:
            self._cpu.busy_until = 0
            outcome = "the node would not start" if self.is_starting else "the watchdog would bite"
            raise Stuck(
                f"the script has not returned for {limit_s} s, so {outcome}; "
                "use node.after or node.every"
            )

    def schedule(self, handler: Callable[[Any], object], argument: object) -> None:
        self.scheduled.append(lambda: handler(argument))
        self._cpu.wake()


def module(name: str, lacking: str = "", /, **members: object) -> ModuleType:
    """The names in `lacking` can be imported, as drivers do in passing, but not used."""

    def refuse(member: str) -> NoReturn:
        raise AttributeError(f"{name}.{member} is not in the simulator; see docs/scripts.md")

    made = ModuleType(name)
    vars(made).update({each: _Lacking(f"{name}.{each}") for each in lacking.split()})
    vars(made).update(members, __getattr__=refuse)
    return made


def bound(core: Core, *classes: type) -> dict[str, type]:
    """A copy of each class for one node, by name."""
    return {each.__name__: type(each.__name__, (each,), {"_core": core}) for each in classes}


class _Lacking:
    def __init__(self, name: str) -> None:
        self._name = name

    def __call__(self, *arguments: object, **keywords: object) -> NoReturn:
        raise NotSimulatedError(self._name)

    def __getattr__(self, member: str) -> NoReturn:
        raise AttributeError(member) if member.startswith("__") else NotSimulatedError(self._name)

    __getitem__ = __setitem__ = __call__
