"""Each kind of thing that a node may offer, described once."""

from maxi_tools.installation.model.features.base import PINS, Feature, Input, Output, pin_bit
from maxi_tools.installation.model.features.blind import Blind
from maxi_tools.installation.model.features.controls import Buttons, Control, Keys
from maxi_tools.installation.model.features.inputs import Contacts, Measurement, OtherValue
from maxi_tools.installation.model.features.outputs import AnalogOutput, Light, Lock, OnOffOutputs

__all__ = [
    "KINDS",
    "PINS",
    "AnalogOutput",
    "Blind",
    "Buttons",
    "Contacts",
    "Control",
    "Feature",
    "Input",
    "Keys",
    "Light",
    "Lock",
    "Measurement",
    "OnOffOutputs",
    "OtherValue",
    "Output",
    "pin_bit",
]

# In the order in which a node lists them.
KINDS: tuple[type[Feature], ...] = (
    *(Light, Blind, Buttons, Lock, OnOffOutputs, AnalogOutput),
    *(Keys, Contacts, Measurement, OtherValue),
)
