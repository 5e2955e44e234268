"""Runs on the node of thermostat.toml: heat below 20 degrees, and stop above 21."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.script import Script


def setup(node: "Script") -> None:
    is_heating = False

    def on_temperature(celsius: float) -> None:
        nonlocal is_heating
        if celsius < 20:
            is_heating = True
        elif celsius > 21:
            is_heating = False
        node.publish("heater", is_heating)

    node.subscribe("temperature", on_temperature)
