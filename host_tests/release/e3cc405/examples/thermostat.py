"""Runs on the node of thermostat.toml: heat below 20 degrees, and stop above 21."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.script import Script

ON, OFF = 0b1000, 0b0000


def setup(node: "Script") -> None:
    heater = OFF

    def on_temperature(celsius: float) -> None:
        nonlocal heater
        if celsius < 20:
            heater = ON
        elif celsius > 21:
            heater = OFF
        node.publish("heater", heater)

    node.subscribe("temperature", on_temperature)
