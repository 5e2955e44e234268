"""What the fuzz tests share: damage for sound files, and the limits that a parser must keep."""

import resource
import signal
import sys
import tracemalloc
from contextlib import contextmanager

import pytest
from hypothesis import strategies as st

from maxi_tools.errors import MaxiError

MOST_CPU_S = 10
MOST_BYTES = 50_000_000

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])

_SCRAPS = st.binary(max_size=4) | st.sampled_from(
    [
        *(bytes([each]) for each in b"\0\n\r\t \"'#$,-.019;=[]{}\xff"),
        *(b"9" * 20, b"9" * 400, b"9" * 5000, b"0x" + b"F" * 5000, b"e308", b"e-320"),
        *(b"nan", b"inf", b"true", b"null", b"[" * 2000, "²٣".encode(), b"\xed\xa0\x80"),
    ]
)


@st.composite
def damaged(draw, sound):
    """One of the `sound` files, with a few pieces put in, changed, repeated or cut out."""
    content = draw(sound)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        end = at + draw(st.sampled_from([0, 1, 1, 2, 4, 20, len(content)]))
        piece = draw(_SCRAPS | st.just(2 * content[at:end]))
        content = content[:at] + piece + content[end:]
    return content


def outcome(parse, *arguments):
    """What `parse` returns, or None if it raises `MaxiError`. Anything else fails the test."""
    before = _peak_bytes()
    try:
        with _cpu_limit():
            return parse(*arguments)
    except MaxiError:
        return None
    finally:
        assert _peak_bytes() - before < MOST_BYTES


def traced(parse, *arguments):
    """The complaint, if any, and the most memory in use. Slow, but blind to earlier peaks."""
    tracemalloc.start()
    try:
        with _cpu_limit():
            parse(*arguments)
        return "", tracemalloc.get_traced_memory()[1]
    except MaxiError as error:
        return str(error), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


@contextmanager
def _cpu_limit():
    """CPU time, which other programs do not use up."""
    earlier = signal.signal(signal.SIGVTALRM, lambda *_: pytest.fail("the parser hangs"))
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_CPU_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
