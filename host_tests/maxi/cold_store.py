"""One node for the simulator and the emulated Pico: a script, its driver, and the driver's chip."""

import shutil
from pathlib import Path

SCRIPT = """
from machine import I2C, Pin
from parts.mcp9808 import MCP9808

def setup(node):
    chip = MCP9808(I2C(0, sda=Pin(4), scl=Pin(5)))
    quiet = node.after(9, lambda: node.set_output("buzzer", False))

    def on_door(is_open):
        node.publish("open", is_open)
        if is_open:
            node.set_setting("openings", [node.setting("openings", [0])[0] + 1, "tür"])
            node.set_output("buzzer", True)
            quiet.restart(0.05)
            node.publish("cold", chip.temperature)

    node.on_input("door", on_door)
    node.subscribe("fail", lambda on: MCP9808(chip._i2c, 0x19))
    node.publish("open", node.input("door"))
"""


class Mcp9808:
    """By its data sheet: registers of 16 bits, and a temperature in 13 with flags above them."""

    def __init__(self):
        self.registers = {5: b"\xdf\x5c", 6: b"\x00\x54"}  # -10.25 degrees

    def write(self, data):
        self.pointer = data[0]
        if data[1:]:
            self.registers[self.pointer] = data[1:]

    def read(self):
        return self.registers[self.pointer]


def keys_in(folder):
    (folder / "parts").mkdir()
    shutil.copy(Path(__file__).with_name("mcp9808.py"), folder / "parts")
    (folder / "logic.py").write_text(SCRIPT, encoding="utf-8")
    return {
        "speed": "250k",
        "script": folder / "logic.py",
        "inputs": {"door": {"pin": 2, "invert": True, "pull_up": True}},
        "outputs": {"buzzer": 9},
        "values": {"open": "Q0001 BOOL", "cold": "Q0002 SFIX:7 °C", "fail": "Q0003 BOOL"},
    }
