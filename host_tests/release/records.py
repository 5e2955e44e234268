"""What the release left behind, and the rule by which later code is held to it."""

import json
from pathlib import Path

RELEASE = Path(__file__).with_name("e3cc405")
SITE = RELEASE / "inputs" / "site.toml"


def recorded(name):
    return json.loads((RELEASE / "recorded" / f"{name}.json").read_bytes())


def assert_as_released(name, now):
    """An object may have gained fields, at any depth. All else must be equal."""
    lost = list(_losses(recorded(name), json.loads(json.dumps(now)), name))
    assert not lost, "\n".join(lost)


def _losses(then, now, place):
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from _losses(value, now[key], f"{place} > {key}")
            else:
                yield f"{place} > {key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True)):
            yield from _losses(*pair, f"{place} > {number}")
    elif then != now or isinstance(then, bool) != isinstance(now, bool):
        yield f"{place} was {then!r}, and is {now!r}"


def assert_callable_as_released(name, now):
    """`now` has the parameters of each command or function. One without a default is required."""
    assert_as_released(name, now)
    demanded = [
        (called, parameter)
        for called, parameters in recorded(name).items()
        for parameter, about in now[called].items()
        if parameter not in parameters and "default" not in about
    ]
    assert not demanded, f"new, and required: {demanded}"
