"""Shows an error in a script at its own line, without the frames of the node or the simulator."""

import traceback
from collections.abc import Callable
from functools import wraps
from types import TracebackType
from typing import ParamSpec, TypeVar

USERS_CODE = "__maxi_script__"  # among the globals of a script and of its modules

_MARK = "_is_from_script"
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def mark(error: BaseException) -> None:
    """Note that a script has raised this."""
    vars(error)[_MARK] = True


def is_from_script(error: BaseException) -> bool:
    return _MARK in vars(error)


def describe(error: BaseException) -> str:
    _trim(error)
    return "".join(traceback.format_exception(error)).rstrip()


def _trim(error: BaseException) -> None:
    """Keep only the script's frames, and the earlier exceptions that have any."""
    error.__traceback__ = _users_frames(error)
    for link in ("__cause__", "__context__"):
        if earlier := getattr(error, link):
            if _users_frames(earlier):
                _trim(earlier)
            else:
                setattr(error, link, None)


def _users_frames(error: BaseException) -> TracebackType | None:
    entries, entry = [], error.__traceback__
    while entry:
        entries += [entry] * (USERS_CODE in entry.tb_frame.f_globals)
        entry = entry.tb_next
    kept = None
    for each in reversed(entries):
        kept = TracebackType(kept, each.tb_frame, each.tb_lasti, each.tb_lineno)
    return kept


def at_its_line(method: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For what a test calls: its own line is then followed by the script's."""

    @wraps(method)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        __tracebackhide__ = True  # for pytest
        try:
            return method(*arguments, **keywords)
        except Exception as error:
            if is_from_script(error):
                _trim(error)
            raise

    return call
