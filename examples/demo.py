"""A small house on a simulated bus. Run it with `maxi demo`."""

from pathlib import Path

from maxi_tools.sim import Bus, Node

WHITE = 3

bus = Bus("250k", seed=1)


def add(example: str, position_m: float, clock_error: float | None = None) -> Node:
    path = Path(__file__).parent / f"{example}.toml"
    return bus.add(path, position_m=position_m, clock_error=clock_error)


switch, knob, all_off = add("wall-switch", 0), add("rotary-knob", 20), add("all-off-button", 5)
lamps = {
    "ceiling lamp": add("dimmer", 40, clock_error=0.06),
    "table lamp": add("table-lamp", 300, clock_error=-0.06),
    "colour lamp": add("rgbw-lamp", 25),
}
door, chime, lock = add("contact", 6), add("relay", 10), add("keypad-lock", 6)
thermometer, valve = add("temperature-sensor", 30), add("analog-output", 35)


def show(what: str, *, lights: bool = True, **others: object) -> None:
    print(what)
    for telegram in bus.telegrams:
        print(f"  {telegram}")
    bus.telegrams.clear()
    bus.run(0.5)  # the lamps fade
    for name, lamp in lamps.items() if lights else ():
        print(f"    {name:<12}  level {lamp.level:3}  light {lamp.output(WHITE):6.1%}")
    for name, state in others.items():
        print(f"    {name:<12}  {state}")
    print()


def publish(identifier: str, data_type: str, value: object) -> None:
    bus.publish(identifier, data_type, value)
    bus.run(0.01)


def lock_state() -> str:
    return "open" if lock.output(0) else "closed"


for row, column in ((0, 0), (2, 1)):
    lock.press_key(row, column)
publish("DR12Y1", "TIME", 0b1000)
show("Two keys are pressed, and a controller opens the lock.", lights=False, lock=lock_state())
door.set_input(0, True)
bus.run(0.01)
show("The door opens, and a relay follows it.", lights=False, relay=chime.output(0))

switch.press()
show("A short press on the wall switch turns its lamps on.")
switch.press(seconds=1)
show("A long press dims them.")
for number, high in ((0, True), (1, True), (0, False), (1, False)):
    knob.set_input(number, high)
    bus.run(0.01)
show("One click of the knob lights the colour lamp.")
publish("Q0002", "LAMPCTRL", {"levels": [255, 128, 0, 64]})
show("A scene gives it a colour.", colour=lamps["colour lamp"].colour)

thermometer.set_analog(18.5)
bus.run(60)
publish("Q0400", "URAW", 0.75)
show("The room is cold, so a controller opens a valve.", lights=False, valve=valve.output(6))

all_off.press()
show("All off, which also locks. The table lamp is set to ignore it.", lock=lock_state())
all_off.press()
show("The lamps come back, but no group message opens a lock.", lock=lock_state())

kitchen = add("room/room", 50)
kitchen.set_sensor("air", temperature=23.5, humidity=65)
bus.run(1)
show("One more Pico is a whole kitchen. It starts, and measures the air.", lights=False)
kitchen["switch"].press(0)
kitchen["switch"].press(4)
show(
    "Its own two buttons work its two dimmers and its fan.",
    lights=False,
    ceiling=f"level {kitchen['ceiling'].level}",
    worktop=f"level {kitchen['worktop'].level}",
    fan=kitchen["fan"].output(0),
)
