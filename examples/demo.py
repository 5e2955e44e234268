"""A wall switch and two lamps on a simulated bus. Run it with `make demo`."""

from pathlib import Path

from maxi_tools.sim import Bus

HERE = Path(__file__).parent
WHITE = 3

bus = Bus("250k", seed=1)
switch = bus.add(HERE / "wall-switch.toml")
lamps = {
    "ceiling lamp": bus.add(HERE / "ceiling-lamp.toml", position_m=40, clock_error=0.06),
    "table lamp": bus.add(HERE / "table-lamp.toml", position_m=300, clock_error=-0.06),
}


def show(what: str) -> None:
    bus.run(0.01)
    print(what)
    for telegram in bus.telegrams:
        print(f"  {telegram}")
    bus.telegrams.clear()
    for name, lamp in lamps.items():
        print(f"    {name:<12}  level {lamp.level:3}  light {lamp.output(WHITE):6.1%}")
    print()


switch.press()
show("A short press turns the lamps on.")
switch.press(seconds=1)
show("A long press dims them.")
bus.send("7DFF101D86")
show("Temporary-off, to every group. The table lamp is set to ignore it.")
bus.send("7DFF301D86")
show("Back.")
switch.press()
show("Another short press turns them off.")
