"""The Pico's wiring checks on models of wrong wiring, and what `maxi selftest` makes of them."""

import json
import runpy
import subprocess
import sys
from types import SimpleNamespace

import pytest

from host_tests.rig import BOARD
from maxi_tools.build import flash, image, selftest
from maxi_tools.notation import speeds

NAMES = {gpio: name for name, gpio in BOARD.line.items()}
NODE = {"found": "node", "gpios": BOARD.line | {"jumper": 16}}
SOUND = {"found": "pulses", "rx": "011 100"}
PULL_UP, PULL_DOWN = 1, 2


class Interface:
    """A sound one. Keywords replace its parts with functions of the interface."""

    def __init__(self, busy=False, **faults):
        self.pins = dict.fromkeys(BOARD.line, 0)
        self.line = 0
        self.pull = None
        self.busy = busy
        self.parts = {
            "on": lambda it: it.pins["tx_enable"],
            "driven": lambda it: it.pins["tx_level"],
            "held": lambda it: it.pins["hold"],
            "rx": lambda it: it.line,
        } | faults

    def read(self, name):
        return self.parts[name](self) if name in self.parts else self.pins[name]

    def wait(self, _):
        self.line = self.read("driven" if self.read("on") else "held")

    def modules(self):
        interface = self

        class Pin:
            IN = OUT = None

            def __init__(self, gpio, mode, value=0):
                self.name = NAMES[gpio]

            def init(self, mode, pull):
                interface.pull = pull

            def __call__(self, *level):
                if level:
                    [interface.pins[self.name]] = level
                return interface.read(self.name)

        Pin.PULL_UP, Pin.PULL_DOWN = PULL_UP, PULL_DOWN
        machine = SimpleNamespace(
            Pin=Pin,
            disable_irq=int,
            enable_irq=int,
            time_pulse_us=lambda *_: 40 if self.busy else -2,
        )
        time = SimpleNamespace(sleep_ms=self.wait, sleep_us=self.wait)
        return {"machine": machine, "rp2": SimpleNamespace(), "time": time}


@pytest.fixture
def diagnose(monkeypatch, capsys):
    def diagnose(interface, jumper=False):
        with monkeypatch.context() as patched:
            for name, module in interface.modules().items():
                patched.setitem(sys.modules, name, module)
            program = runpy.run_path(str(selftest.PROGRAM))
        goes_on = program["_wiring_is_sound"](BOARD.line)
        [result] = selftest.judge([NODE, json.loads(capsys.readouterr().out)], jumper)
        assert goes_on == (result.fault is None)
        assert interface.pins["tx_enable"] == 0
        return result.fault

    return diagnose


def pin(name):
    return lambda it: it.pins[name]


def floating(it):
    return int(it.pull == PULL_UP)


def bridged(it):
    return it.pins["strobe"] | it.pins["detect"]


SWAPPED = {"on": pin("tx_level"), "driven": pin("tx_enable")}
BENCH_BUS = {"held": lambda it: it.line}


def test_sound_wiring_passes_with_a_hold_circuit_or_with_a_bench_bus(diagnose):
    assert diagnose(Interface()) is None
    assert diagnose(Interface(**BENCH_BUS)) is None


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        ({"rx": floating}, "nothing drives rx (GPIO 17)"),
        ({"busy": True}, "another node is sending"),
        ({"idle": lambda _: 0}, "a short circuit on idle (GPIO 22):"),
        ({"tx_level": lambda _: 1}, "a short circuit on tx_level (GPIO 28):"),
        ({"strobe": bridged, "detect": bridged}, "on detect (GPIO 20) and strobe (GPIO 19):"),
        ({"rx": lambda it: 1 - it.line}, "inputs are swapped"),
        ({"driven": lambda it: 1 - it.pins["tx_level"]}, "the driver inverts"),
        ({"rx": lambda _: 0}, "stays low"),
        ({"rx": lambda _: 1}, "stays high"),
        ({"on": lambda _: 0}, "does not reach the driver"),
        ({"driven": lambda _: 1}, "does not reach the driver"),
        ({"on": lambda _: 1}, "the driver is always on"),
        ({"rx": pin("tx_level")}, "follows tx_level (GPIO 28) with the driver off"),
        ({"rx": pin("tx_enable")}, "follows tx_enable (GPIO 18)"),
        (SWAPPED, "(GPIO 28) are swapped"),
        (SWAPPED | BENCH_BUS, "(GPIO 28) are swapped"),
        ({"held": lambda _: 0}, "falls back after a high pulse: the hold circuit"),
        ({"held": lambda _: 1}, "rises again after a low pulse: the hold circuit"),
    ],
)
def test_each_wiring_fault_is_named(diagnose, faults, words):
    assert words in diagnose(Interface(**faults))


def test_a_missing_jumper_is_named(diagnose):
    assert "rx (GPIO 17) does not follow GPIO 16" in diagnose(Interface(rx=floating), jumper=True)


def answer_with(monkeypatch, *observations, status=0, stderr=""):
    stdout = "".join(f"{json.dumps(each)}\n" for each in observations)
    done = subprocess.CompletedProcess([], status, stdout, stderr)
    monkeypatch.setattr(flash, "pico_ports", lambda: ["COM1"])
    monkeypatch.setattr(flash, "mpremote", lambda *_, **__: done)


def tried(speed, **troubles):
    counts = {"missed": 0, "shorted": 0, "lost": 0} | troubles
    return {"found": "speed", "speed": speeds.parse(speed), **counts}


@pytest.mark.parametrize(
    ("trouble", "words"), [("shorted", "too slow"), ("lost", "did not send"), ("missed", "damaged")]
)
def test_the_speeds_that_work_are_listed_before_the_one_that_fails(
    maxi, monkeypatch, trouble, words
):
    answer_with(monkeypatch, NODE, SOUND, tried("1M"), tried("2M", **{trouble: 1}))
    assert words in maxi("selftest", status=1)
    assert maxi.output.out == "wiring  ok\n1M      ok\n2M      FAILED\n"


def test_a_pico_that_is_no_node_or_that_breaks_off_does_not_pass(maxi, monkeypatch):
    answer_with(monkeypatch, {"found": "no node"})
    assert "maxi flash" in maxi("selftest", status=2)
    answer_with(monkeypatch, NODE, SOUND, status=1, stderr="Traceback\nMemoryError\n")
    assert "COM1 (MemoryError)" in maxi("selftest", status=3)


def test_it_does_not_guess_among_none_or_several_picos(maxi, monkeypatch):
    monkeypatch.setattr(flash, "pico_ports", list)
    assert "no Pico" in maxi("selftest", status=2)
    monkeypatch.setattr(flash, "pico_ports", lambda: ["COM1", "COM2"])
    assert "--port" in maxi("selftest", status=2)


def test_no_node_carries_the_self_test():
    assert not [name for name in image.linker().facades() if "selftest" in name]
