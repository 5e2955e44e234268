import signal
from collections import Counter
from random import Random

import pytest


@pytest.fixture
def random(request):
    """Depends on the seed and the test's name alone, so a test can be repeated by itself."""
    return Random(f"{request.config.option.seed} {request.node.name}")


@pytest.fixture
def amount(request):
    """Picks the first of two for `make test`, and the second for `make soak`."""
    return lambda quick, soak: soak if request.config.option.soak else quick


@pytest.fixture
def tally(request):
    """What a test has tried, for the summary of a soak."""
    request.node.tally = Counter()
    return request.node.tally


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Make a hang a failure. The limit is CPU time, so a busy computer does not reach it."""
    limit_s = 1200 if item.config.option.soak else 60

    def fail(*_):
        raise TimeoutError(f"no end after {limit_s} s of CPU time")

    before = signal.signal(signal.SIGVTALRM, fail)
    signal.setitimer(signal.ITIMER_VIRTUAL, limit_s, 1)  # again and again: hypothesis tries on
    try:
        return (yield)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
        item.user_properties += sorted(getattr(item, "tally", {}).items())
