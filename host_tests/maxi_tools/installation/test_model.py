"""What nodes offer, their state, and what a telegram means for them, without a bus."""

from pathlib import Path

import pytest

from maxi_tools.files import devices
from maxi_tools.files.busfiles import Entry, Sharing
from maxi_tools.installation.address import Address
from maxi_tools.installation.model import features
from maxi_tools.installation.model.news import Directory, News
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.offers import offers
from maxi_tools.installation.model.profile import Profile
from maxi_tools.notation import identifiers, telegrams

SWITCH = {"object": "lamp", "id": "Q0001"}
LAMP = {"object": "lamp", "id": "Q0101", "subscribe": "Q0001"}
CONTACT = {"object": "boolean", "id": "DR12Z1"}
RELAY = {"object": "boolean", "id": "Q0201", "subscribe": "Q0200"}
KEYPAD = {"object": "keypad", "id": "DR12K1", "subscribe": "DR12Y1"}
SENSOR = {"object": "adda", "id": "RM1T1", "source": "temperature"}
VALVE = {"object": "adda", "subscribe": "Q0400", "output": "analog-16"}


def entry(keys):
    settings = {key: each for key, each in keys.items() if key not in ("unit", "entities")}
    device = devices.from_keys(settings, "test", Path())
    return Entry("n", device, 0, keys.get("unit", ""), sharing=Sharing(keys.get("entities")))


def installed(*sections):
    """Reached by the serial numbers 00080001 and up."""
    entries = {Profile(each.object.words): each for each in map(entry, sections)}
    return [
        KnownNode(Address((0x80001 + number).to_bytes(4)), entries[profile], profile, offer)
        for number, (profile, offer) in enumerate(offers(entries).items())
    ]


def message(identifier, data_type, value):
    return telegrams.describe(0, 0, bytes.fromhex(telegrams.compose(identifier, data_type, value)))


def explicit(kind, identifier, base, attribute, word=0):
    known = {"time": 0, "hex": "", "priority": 0, "ok": True, "data": f"{word:09X}"}
    return telegrams.Telegram(kind=kind, id=identifier, base=base, attribute=attribute, **known)


def test_an_address_names_its_base_unless_that_is_63():
    identifier = identifiers.parse("Q0001")
    assert (str(Address(identifier)), str(Address(identifier, 2))) == ("Q0001", "Q0001@2")
    read = telegrams.describe(0, 0, Address(identifier, 2).read_header(3))
    assert (read.kind, read.id, read.base, read.attribute) == ("read", "Q0001", 2, 3)


@pytest.mark.parametrize(
    ("keys", "kinds", "shared"),
    [
        (LAMP, ["Light", "Buttons"], ("light",)),
        (CONTACT, ["OnOffOutputs", "Contacts"], ("input-0",)),
        (RELAY, ["OnOffOutputs", "Contacts"], ("output-0",)),
        (KEYPAD, ["Lock", "Keys"], ("lock", "keys")),
        (SENSOR, ["OnOffOutputs", "Measurement"], ("sensor",)),
        (VALVE, ["AnalogOutput"], ()),
        ({"object": "modem", "id": "Q0500"}, ["OtherValue"], ()),
        ({"object": "blank"}, [], ()),
    ],
)
def test_a_nodes_features_follow_from_its_settings(keys, kinds, shared):
    [node] = installed(keys)
    assert [type(each).__name__ for each in node.offer.features] == kinds
    assert node.offer.shared == shared


@pytest.mark.parametrize(
    ("sections", "only", "mainly"),
    [
        ([SWITCH], False, False),
        ([SWITCH, LAMP], True, True),
        ([SWITCH | {"group": 3}, LAMP], False, False),
        ([SWITCH | {"encoder": True, "subscribe": "Q0002"}], False, True),
        ([SWITCH | {"base": 2}], False, True),
        ([SWITCH | {"colours": "rgbw"}, LAMP], True, False),
    ],
    ids=["alone", "followed", "in a group", "knob that obeys", "second base", "with colours"],
)
def test_its_place_tells_a_wall_switch_from_a_lamp(sections, only, mainly):
    place = installed(*sections)[0].offer.place
    assert (place.is_only_a_control, place.is_mainly_a_control) == (only, mainly)


@pytest.mark.parametrize(
    ("sections", "route"),
    [
        ([LAMP, SWITCH], "Q0001"),
        ([LAMP, SWITCH | {"entities": ()}], "Q0001"),
        ([LAMP, SWITCH, LAMP | {"id": "Q0102"}], "Q0101"),
        ([RELAY], "Q0200"),
        ([RELAY | {"subscribe": "DR12Z1"}, CONTACT], None),
        ([LAMP | {"delay": 4}, SWITCH], None),
        ([RELAY | {"safety_serial": "subscribe"}], None),
    ],
    ids=["switch", "hidden switch", "shared switch", "free", "contact's", "delay", "safety"],
)
def test_a_command_takes_a_route_that_moves_no_other_node(sections, route):
    assert installed(*sections)[0].offer.route == route


def test_a_measurements_unit_tells_its_quantity():
    nodes = installed(SENSOR | {"unit": "bar"}, SENSOR | {"unit": "m3/h"})
    found = [node.offer.require(features.Measurement).quantity for node in nodes]
    assert found == ["pressure", None]


@pytest.mark.parametrize(
    ("keys", "word", "outputs"),
    [
        (LAMP, 0xFF3300660, [1, 0.2, 0, 0.4]),
        (RELAY, 0b1010, [1, 0, 1, 0]),
        (VALVE, 0xC00000000, [0.75]),
    ],
)
def test_attribute_2_gives_the_outputs(keys, word, outputs):
    [node] = installed(keys)
    node.take_consumed(word)
    assert node.outputs == outputs


def test_a_command_leaves_the_outputs_unknown_and_the_next_builds_on_it():
    [node] = installed(RELAY)
    node.take_consumed(0b0001)
    for pin in (0, 1):
        node.expect(node.offer.output.command(node.consumed, pin, True))
    assert (node.consumed, node.outputs) == (0b1101, None)


def test_a_lock_stays_where_it_was_last_driven():
    [node], seen = installed(KEYPAD), []
    for word in (0, 0b1000, 0, 0b0100, 0, 0b1100):
        node.take_consumed(word)
        seen.append(node.position)
    assert seen == [None, 1, 1, 0, 0, None]


def test_a_message_is_its_publishers_value_and_makes_its_subscribers_outputs_stale():
    contact, relay, _ = nodes = installed(CONTACT, RELAY | {"subscribe": "DR12Z1"}, LAMP)
    assert Directory(nodes).news(message("DR12Z1", "TIME", 8)) == {
        contact: News.PUBLISHED | News.ALIVE,
        relay: News.SUBSCRIBED | News.OUTPUTS_STALE | News.WATCHDOGS_RESTARTED,
    }


def test_a_message_under_a_shared_id_shows_no_node_to_be_alive():
    nodes = installed(CONTACT | {"base": 1}, CONTACT | {"base": 2})
    news = Directory(nodes).news(message("DR12Z1", "TIME", 8))
    assert news == dict.fromkeys(nodes, News.PUBLISHED)


def test_a_group_message_does_not_restart_every_watchdog():
    nodes = installed(LAMP | {"group": 3}, LAMP | {"group": 4})
    news = Directory(nodes).news(message("group:3", "LAMPCTRL", "on"))
    assert news == {nodes[0]: News.OUTPUTS_STALE}


def test_a_read_or_a_write_concerns_only_the_node_at_its_address():
    first, second, _ = nodes = installed(SWITCH, SWITCH | {"base": 2}, LAMP)
    news = Directory(nodes).news
    assert news(explicit("write", "Q0001", 2, 2)) == {
        second: News.OUTPUTS_STALE | News.WATCHDOGS_RESTARTED
    }
    assert news(explicit("write", "serial:00080001", 63, 7)) == {first: News.SETTING_STALE}
    assert news(explicit("read", "Q0001", 63, 3, word=1)) == {
        first: News.ATTRIBUTE | News.ALIVE | News.VALUE_STALE
    }
