"""How a node stands to the others. That, or its pins, tell a lamp from a wall switch (§7e)."""

from dataclasses import dataclass, field, replace
from typing import Self

from maxi_tools.installation.model.profile import Profile
from maxi_tools.installation.model.wiring import Wiring

# §7e: a wall switch may have status lights, which are on outputs 0 and 1 or among 4-6.
_STATUS_LIGHTS = {0, 1}
_MAY_BE_STATUS_LIGHTS = {4, 5, 6}


@dataclass(frozen=True)
class Place:
    wiring: Wiring = field(default_factory=Wiring)
    shares_id: bool = False  # so a message with its `id` may be another node's
    has_subscribers: bool = False  # of which it may be one itself
    is_followed: bool = False  # by a node with another `id`
    controls_lamps: bool = False
    # The manuals each promise a rule. A knob that also obeys others is mainly a control, which
    # files its card under the switches, but not only one, so it keeps its light at the bridge.
    is_only_a_control: bool = False
    is_mainly_a_control: bool = False

    @classmethod
    def of(
        cls, node: Profile, wiring: Wiring, publishers: list[Profile], subscribers: list[Profile]
    ) -> Self:
        """From all the nodes that publish its `id`, and all that subscribe to that."""
        by_use = cls._by_use(node, publishers, subscribers)
        if not wiring.is_known:
            return by_use
        has_controls = node.has_buttons and bool(wiring.inputs)
        lights = wiring.outputs if node.is_colour_lamp else wiring.outputs - _STATUS_LIGHTS
        may_be_switch = has_controls and lights <= _MAY_BE_STATUS_LIGHTS
        return replace(
            by_use,
            wiring=wiring,
            controls_lamps=has_controls,
            is_only_a_control=may_be_switch and (by_use.is_only_a_control or not lights),
            is_mainly_a_control=may_be_switch and (by_use.is_mainly_a_control or not lights),
        )

    @classmethod
    def _by_use(cls, node: Profile, publishers: list[Profile], subscribers: list[Profile]) -> Self:
        if not (node.id and node.address):
            return cls()
        is_followed = any(each.id != node.id for each in subscribers)
        controls_lamps = node.has_buttons and (
            node.has_knob or is_followed or not node.publishes_value
        )
        is_built_as_control = node.has_knob or node.is_all_off(0) or node.id.startswith("group:")
        is_used_as_control = (is_followed or not node.address.has_default_base) and not (
            node.obeys_others or node.is_colour_lamp
        )
        return cls(
            shares_id=len(publishers) > 1,
            has_subscribers=bool(subscribers),
            is_followed=is_followed,
            controls_lamps=controls_lamps,
            is_only_a_control=controls_lamps and not node.obeys_others,
            is_mainly_a_control=node.has_buttons and (is_built_as_control or is_used_as_control),
        )
