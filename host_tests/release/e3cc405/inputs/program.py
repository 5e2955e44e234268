"""Uses each name in docs/simulator.md, and leaves what it saw in `seen`."""

from maxi_tools.sim import Bus, MaxiError, Node, Telegram

seen = {}
bus = Bus(speed="250k", seed=3)
switch = bus.add(object="lamp", id="Q0001", serial="00080002")
lamp = bus.add(object="lamp", id="Q0101", subscribe="Q0001", position_m=40, clock_error=0.06)
contact = bus.add(object="boolean", id="Q0002")
keypad = bus.add(object="keypad", id="Q0003")
sensor = bus.add(object="adda", id="Q0004", source="temperature")
spi = bus.add(object="spi", id="Q0005", subscribe="Q0006", data_type="URAW")
bus.run(seconds=0.5)
seen["time"] = bus.time
seen["speed"] = bus.speed
seen["serial"] = switch.serial

switch.press(number=0, seconds=0.1)
bus.run(0.5)
seen["lit"] = [lamp.level, list(lamp.colour), lamp.output(number=3)]
contact.set_input(number=0, high=True)
keypad.press_key(row=1, column=2, seconds=0.1)
sensor.set_analog(value=18.5)
bus.run(1)
bus.send(telegram="0027")
spi.set_spi_reply(digits="12345")
bus.publish(identifier="Q0006", data_type="URAW", value=0.75, bits=20)
bus.run(0.1)
seen["spi"] = spi.spi
seen["telegrams"] = [{**vars(each), "time": each.time > 0} for each in bus.telegrams]
seen["classes"] = [isinstance(lamp, Node), isinstance(bus.telegrams[0], Telegram)]
seen["counters"] = dict.fromkeys(lamp.counters, True)

lamp.unplug()
seen["unplugged"] = lamp.output(3)
lamp.power_cycle()
bus.telegrams.clear()
bus.shorted = True
switch.press()
seen["shorted"] = [bus.shorted, len(bus.telegrams)]
try:
    lamp.output(9)
except MaxiError:
    seen["mistake"] = "MaxiError"

stage = Bus("9.6k")
stage.speed = "250k"
desk = stage.add(object="modem", host="dmx", id="group:1")
stage.run(0.1)
desk.send_dmx(slots=[255, 128, 0, 64], start_code=0)
stage.run(0.05)
seen["dmx"] = stage.telegrams[0].hex
