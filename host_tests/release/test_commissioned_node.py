"""A node that the release flashed and commissioned keeps all of it under later firmware.

It was flashed with inputs/node.toml. Then its id, subscription, group, vendor ID, hour counter,
passwords and speed were changed over the bus.
"""

from ast import literal_eval

import pytest

from host_tests.chips import ask, heard, read
from host_tests.reference import TIME, explicit, message, quick, set_bits, write
from host_tests.release import internals
from host_tests.release.records import RELEASE, assert_as_released, recorded
from maxi_tools.sim import Bus

FILES = {path.name: path.read_bytes() for path in (RELEASE / "node").iterdir()}
NODE, SUBSCRIBED, SPEED = quick(202), quick(300), "1M"
PASSWORDS = {1: 111_111, 2: 222_222, 3: 333_333}
GUARDED = {1: 0, 2: 8, 3: 14}  # an attribute that each password guards
WRONG_PASSWORD = 15  # in the error word


def attributes(bus):
    return {str(number): read(bus, NODE, number) for number in (0, *range(3, 16))}


def check_outputs_follow_the_commissioned_subscription(bus, node):
    for text in (message(SUBSCRIBED, "C", TIME), message(quick(200), "3", TIME)):
        bus.send(text)
    bus.run(0.02)
    assert [node.output(number) for number in range(4)] == [1, 1, 0, 1]  # the last is inverted


def check_only_the_commissioned_passwords_open_it(bus):
    for number, attribute in GUARDED.items():
        bus.send(write(NODE, attribute, "000000000", PASSWORDS[number]))
        assert WRONG_PASSWORD not in set_bits(read(bus, NODE, 3)), f"password {number}"
    assert read(bus, NODE, 14) == "000000000"
    bus.send(write(NODE, 14, "000000003"))
    bus.run(0.01)
    assert WRONG_PASSWORD in set_bits(read(bus, NODE, 3))


def test_the_firmware_opens_its_files_whole():
    bus = Bus(SPEED)
    node = internals.add_node_with_files(bus, FILES)
    bus.run(0.1)
    assert_as_released("node", attributes(bus))
    check_outputs_follow_the_commissioned_subscription(bus, node)
    check_only_the_commissioned_passwords_open_it(bus)


def test_a_later_save_keeps_all_that_the_release_saved():
    bus = Bus(SPEED)
    node = internals.add_node_with_files(bus, FILES)
    for _ in range(2):
        bus.send(write(NODE, 15, "000000005", PASSWORDS[3]))
    bus.run(0.1)
    node.power_cycle()
    assert attributes(bus) == recorded("node") | {"15": "000000005"}
    check_only_the_commissioned_passwords_open_it(bus)


def boot(files, stock_uf2):
    bus = Bus(SPEED)
    chip = internals.add_pico_with_files(bus, files, stock_uf2)
    while all(each.poll for each in bus.telegrams):
        assert bus.time < 5, chip.console
        bus.send(explicit(1, NODE, 4))
        bus.run(0.02)
    return bus, chip


def interrupt(chip):
    chip.type(b"\x03\x03")
    chip.run_until(lambda: b">>> " in chip.console, within_s=0.1)


def execute(bus, chip, program):
    """In the raw REPL, as mpremote does."""
    chip.console.clear()
    for line in program.splitlines(keepends=True):
        chip.type(line.encode())
        bus.run(0.001)
    chip.type(b"\x04")
    chip.run_until(lambda: chip.console.count(b"\x04") == 2, within_s=5)
    assert chip.console.split(b"\x04")[1] == b"", chip.console


def install(update, stock_uf2):
    """Take mpremote's steps on the released node, and return the files that it then has.

    Copying the firmware over the emulated USB takes many minutes. So the new files are in the
    flash beforehand, under other names, and renaming them stands in for the copy.
    """
    parked = {f"parked-{number}": path for number, path in enumerate(update.files)}
    bus, chip = boot(FILES | {name: update.files[path] for name, path in parked.items()}, stock_uf2)
    interrupt(chip)
    chip.type(b"\x01")
    chip.run_until(lambda: b"raw REPL" in chip.console, within_s=0.1)
    assert update.steps.pop() == ["reset"]
    for command, *arguments in update.steps:
        if command == "cp":
            execute(bus, chip, f"import os\nos.mkdir({arguments[-2]!r})")
            execute(bus, chip, "\n".join(f"os.rename{each}" for each in parked.items()))
        else:
            assert command == "exec"
            execute(bus, chip, *arguments)
    filesystem = chip.filesystem()
    return {name: filesystem.open(name, "rb").read() for name in filesystem.listdir("/")}


@pytest.mark.chip
def test_an_update_by_mpremote_keeps_what_was_commissioned(maxi, monkeypatch, stock_uf2, tmp_path):
    # A product code, which was never commissioned, shows that the new files are in force.
    device, inputs = tmp_path / "node.toml", RELEASE / "inputs"
    device.write_bytes((inputs / "node.toml").read_bytes() + b'[attributes]\n15 = "000000005"\n')
    (tmp_path / "node.py").write_bytes((inputs / "node.py").read_bytes())

    update = internals.intercept_mpremote(monkeypatch)
    maxi("flash", device, "--port", "emulated")
    files = install(update, stock_uf2)
    assert files == internals.image_files(device) | {"attributes.bin": FILES["attributes.bin"]}

    bus, chip = boot(files, stock_uf2)
    assert attributes(bus) == recorded("node") | {"15": "000000005"}
    check_outputs_follow_the_commissioned_subscription(bus, chip)
    bus.publish("Q0700", "SFIX:7", 5)
    assert heard(bus, quick(701)).hex == message(quick(701), "6", TIME)
    check_only_the_commissioned_passwords_open_it(bus)

    interrupt(chip)
    chip.type(b"from maxi.rp2.startup import node\r")
    counters = literal_eval(ask(chip, "node.link.counters.__dict__"))
    assert {"foreign", *counters} >= set(recorded("program")["counters"])
    assert counters["write_refused"] == 1
