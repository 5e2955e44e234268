"""MicroPython's modules, as a script finds them in the simulator."""

import sys
import traceback
from pathlib import Path

import pytest

from host_tests.maxi import cold_store
from maxi_tools.sim import Bus, MaxiError, RegisterChip


@pytest.fixture
def bus():
    return Bus()


@pytest.fixture
def add(bus, tmp_path):
    """The script has `keep`, whose values `kept` gives."""

    def add(*lines, **keys):
        head = [
            "import machine, os, time",
            "from machine import Pin",
            "def keep(value):",
            "    with open('/kept', 'a') as file: print(repr(value), file=file)",
        ]
        (tmp_path / "logic.py").write_text(
            "\n".join([*head, "\n    ".join(["def setup(node):", *lines])])
        )
        return bus.add(script=tmp_path / "logic.py", **keys)

    return add


def kept(node):
    return [eval(line) for line in node.files.pop("kept", b"").splitlines()]


def test_the_driver_of_the_chip_test_runs_unchanged(bus, tmp_path):
    model = cold_store.Mcp9808()
    node = bus.add(
        **cold_store.keys_in(tmp_path),
        prepare=lambda node: node.attach_i2c(model, sda=4, scl=5, address=0x18),
    )
    node.press("door")
    assert [each.value for each in bus.telegrams if each.id == "Q0002"] == [-10.25]
    assert not {"machine", "utime", "parts", "parts.mcp9808", "script"} & sys.modules.keys()


def test_an_error_has_only_the_frames_of_the_test_and_the_script(bus, tmp_path):
    keys = cold_store.keys_in(tmp_path)
    bus.add(**keys, prepare=lambda n: n.attach_i2c(cold_store.Mcp9808(), sda=4, scl=5, address=24))
    bus.publish("Q0003", "TIME", 8)
    with pytest.raises(OSError, match="EIO") as caught:
        bus.run(0.1)
    frames = [(Path(each.filename).name, each.lineno) for each in traceback.extract_tb(caught.tb)]
    assert frames[1:] == [("logic.py", 18), ("mcp9808.py", 18)]


def test_an_error_is_not_chained_to_one_that_the_caller_is_handling(bus, add):
    add("node.after(0, lambda: 1 / 0)")
    try:
        raise TimeoutError
    except TimeoutError:
        with pytest.raises(ZeroDivisionError) as caught:
            bus.run(0.1)
    assert caught.value.__context__ is None


def test_each_node_and_each_power_up_has_its_own_modules(add, tmp_path):
    (tmp_path / "tally.py").write_text("marks = []")
    lines = ("import tally, json", "tally.marks.append(1)", "keep((tally.marks, 'a' in dir(json)))")
    first, second = add(*lines, "json.a = 1"), add(*lines, "json.a = 1")
    first.power_cycle()
    assert kept(first) + kept(second) == [([1], False)] * 3


def test_a_constant_in_a_class_is_known_in_its_methods_and_annotations_are_ignored(add, tmp_path):
    code = "class Chip:\n    _ID = const(7)\n    def id(self) -> Unknown: return _ID"
    (tmp_path / "driver.py").write_text(code)
    assert kept(add("import driver", "keep(driver.Chip().id())")) == [7]


def test_a_sleep_delays_what_follows_it_in_virtual_time(bus, add):
    node = add(
        "def beep():",
        "    start, pin = time.ticks_ms(), Pin(9, Pin.OUT, value=1)",
        "    time.sleep_ms(200)",
        "    while time.ticks_diff(time.ticks_ms(), start) < 250: pass",
        "    pin.off()",
        "    node.publish('done', True)",
        "node.after(1, beep)",
        values={"done": "Q0001 BOOL"},
    )
    bus.run(1.2)
    assert node.gpio(9) == 1
    bus.run(0.1)
    assert node.gpio(9) == 0
    assert bus.telegrams[-1].time == pytest.approx(1.25, abs=0.002)


def test_a_script_that_never_returns_ends_the_run(bus, add):
    add("def wait():", "    while True: time.sleep(0.1)", "node.after(1, wait)")
    with pytest.raises(MaxiError, match="watchdog"):
        bus.run(2)


def test_a_pin_interrupts_at_the_edges_that_it_asks_for(bus, add):
    node = add("Pin(3, Pin.IN, Pin.PULL_UP).irq(lambda pin: keep(pin()), Pin.IRQ_FALLING)")
    for level in (False, None, False):
        node.set_gpio(3, level)
        bus.run(0.01)
    assert kept(node) == [0, 0]


def test_adc_pwm_and_pixels(bus, add):
    node = add(
        "import neopixel",
        "pwm, strip = machine.PWM(Pin(8), freq=50), neopixel.NeoPixel(Pin(7), 2)",
        "strip[1] = (1, 2, 3)",
        "strip.write()",
        "node.every(0.1, lambda: pwm.duty_u16(machine.ADC(26).read_u16()))",
    )
    node.set_adc(26, 0.25)
    bus.run(0.15)
    assert (node.gpio(8), node.pwm_hz(8)) == (pytest.approx(0.25, abs=0.001), 50)
    assert node.neopixels(7) == [(0, 0, 0), (1, 2, 3)]
    node.unplug()
    assert (node.gpio(8), node.pwm_hz(8)) == (0, 0)


def test_an_spi_chip_talks_only_while_it_is_selected(add):
    class Adder:
        def answer(self, data):
            return sum(data[:-1])

    node = add(
        "spi, cs = machine.SPI(0, sck=Pin(2), mosi=Pin(3), miso=Pin(4)), Pin(5, Pin.OUT)",
        "for level in (0, 1, 0):",
        "    cs(level)",
        "    spi.write(b'\\x05')",
        "    keep(spi.read(2, 1))",
        prepare=lambda node: node.attach_spi(Adder(), sck=2, cs=5),
    )
    assert kept(node) == [b"\5\6", b"\xff\xff", b"\5\6"]


def test_soft_i2c_finds_a_chip_and_its_registers(add):
    chip = RegisterChip({0x11: 7})
    node = add(
        "i2c = machine.SoftI2C(Pin(1), Pin(2))",
        "i2c.writeto_mem(0x40, 0x10, b'a')",
        "keep((i2c.scan(), i2c.readfrom_mem(0x40, 0x10, 2)))",
        prepare=lambda node: node.attach_i2c(chip, sda=2, scl=1, address=0x40),
    )
    assert kept(node) == [([0x40], b"a\7")]


def test_ds18x20_reads_the_model_of_a_probe(bus, add):
    node = add(
        "import onewire, ds18x20",
        "probes = ds18x20.DS18X20(onewire.OneWire(Pin(6)))",
        "node.after(0.1, probes.convert_temp)",
        "node.after(1, lambda: keep([probes.read_temp(rom) for rom in probes.scan()]))",
    )
    node.attach_model("ds18b20", pin=6)
    node.set_sensor("ds18b20", temperature=-10.125)
    bus.run(1.1)
    assert kept(node) == [[-10.125]]


def test_files_outlast_a_power_cut_and_never_reach_the_pc(add, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    node = add(
        "keep(os.listdir())",
        "if 'log' not in os.listdir(): os.mkdir('log')",
        "with open('new', 'wb') as file: file.write('abc')",
        "os.rename('new', '../log/1')",
        "node.unclosed = open('log/1', 'w')",
        "node.unclosed.write('lost')",
    )
    node.power_cycle()
    assert kept(node) == [[], ["kept", "log"]]
    assert node.files["log/1"] == b"abc"
    assert [each.name for each in tmp_path.iterdir()] == ["logic.py"]


@pytest.mark.parametrize(
    ("line", "kind", "complaint"),
    [
        ("import rp2", MaxiError, "rp2 is not in the simulator"),
        ("from machine import UART; UART(0)", MaxiError, "machine.UART is not in the simulator"),
        ("import pathlib", ImportError, "no module named 'pathlib'"),
        (f"open({__file__!r})", OSError, "ENOENT"),
        ("machine.I2C(1, sda=Pin(4), scl=Pin(5))", ValueError, "bad SDA pin"),
        ("machine.PWM(Pin(8)).duty_u16(0.5)", TypeError, "can't convert float"),
    ],
)
def test_what_a_pico_or_the_simulator_lacks_is_an_error(add, line, kind, complaint):
    with pytest.raises(kind, match=complaint):
        add(line)


def test_a_frame_buffer_has_a_displays_layout(add):
    node = add(
        "import framebuf",
        "for form in (framebuf.MONO_VLSB, framebuf.MONO_HLSB):",
        "    framebuf.FrameBuffer(data := bytearray(8), 8, 8, form).hline(-1, 1, 3, 1)",
        "    keep(data.hex())",
    )
    assert kept(node) == ["0202000000000000", "00c0000000000000"]
