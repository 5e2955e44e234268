"""Shows an error in a script at its own line, without the frames of the node or the simulator."""

import traceback
from collections.abc import Callable
from functools import wraps
from types import TracebackType
from typing import ParamSpec, TypeVar

USERS_CODE = "__maxi_script__"  # among the globals of a script and of its modules

_FRAMES = "_script_traceback"
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def mark(error: BaseException) -> None:
    """Note that a script has raised this, and keep only the script's frames."""
    entries, entry = [], error.__traceback__
    while entry:
        entries += [entry] * (USERS_CODE in entry.tb_frame.f_globals)
        entry = entry.tb_next
    kept = None
    for each in reversed(entries):
        kept = TracebackType(kept, each.tb_frame, each.tb_lasti, each.tb_lineno)
    error.__traceback__ = vars(error)[_FRAMES] = kept
    for earlier in (error.__cause__, error.__context__):
        if earlier and not is_from_script(earlier):
            mark(earlier)


def is_from_script(error: BaseException) -> bool:
    return _FRAMES in vars(error)


def describe(error: BaseException) -> str:
    error.__traceback__ = vars(error)[_FRAMES]
    return "".join(traceback.format_exception(error)).rstrip()


def at_its_line(method: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For what a test calls: its own line is then followed by the script's."""

    @wraps(method)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        __tracebackhide__ = True  # for pytest
        try:
            return method(*arguments, **keywords)
        except Exception as error:
            if is_from_script(error):
                error.__traceback__ = vars(error)[_FRAMES]
            raise

    return call
