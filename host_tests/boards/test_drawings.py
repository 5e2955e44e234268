"""Each circuit's schematic and parts list against the netlist that is simulated."""

import csv
import re
from collections import defaultdict
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from host_tests.rig import BOARD
from maxi_tools import sources

pytestmark = pytest.mark.parametrize("circuit", ["line-interface", "bench-bus"])

# From the Pico's data sheet: the header's pin of each GPIO.
HEADER = {17: "22", 18: "24", 20: "26", 21: "27", 28: "34"}


def words(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    return [[word for word in line.split() if "=" not in word] for line in lines if line]


def netlist(circuit):
    """Each part's value, and the net of each (part, pin)."""
    library = words(sources.BOARDS / "spice" / "parts.lib")
    ports = {line[1]: line[2:] for line in library if line[0] == ".subckt"}
    values, nets = {}, {}
    for name, *rest in words(sources.BOARDS / circuit / "circuit.cir"):
        if name[0] not in "*.":
            part = name.removeprefix("X")
            assert part not in values
            *joined, values[part] = rest
            pins = ports.get(values[part], "123"[: len(joined)])
            nets |= {(part, pin): net for pin, net in zip(pins, joined, strict=True)}
    return values, nets


def points(text):
    return [tuple(map(int, pair.split(","))) for pair in text.split()]


def texts(element, kind):
    return [each for each in element.findall("{*}text") if kind in each.get("class").split()]


def schematic(circuit):
    """Each part's printed value, and the sets of pins and net names that the wires join."""
    sheet = ElementTree.parse(sources.BOARDS / circuit / "schematic.svg").getroot()
    symbols = {
        f"#{each.get('id')}": points(each.get("data-pins")) for each in sheet.find("{*}defs")
    }

    def pin_places(use):
        a, b, c, d, e, f = map(int, re.findall(r"-?\d+", use.get("transform")))
        return [(a * x + c * y + e, b * x + d * y + f) for x, y in symbols[use.get("href")]]

    values = set()
    ends = [("0", *pin_places(ground)) for ground in sheet.findall("{*}use")]
    ends += [(name.text, (int(name.get("x")), int(name.get("y")))) for name in texts(sheet, "net")]
    for group in sheet.findall("{*}g"):
        [part], [value] = texts(group, "ref"), texts(group, "value")
        values.add((part.text, value.text))
        places = pin_places(group.find("{*}use"))
        pins = [each.text for each in texts(group, "pin")] or "123"[: len(places)]
        ends += [((part.text, pin), place) for pin, place in zip(pins, places, strict=True)]

    wires = [points(wire.get("points")) for wire in sheet.findall("{*}polyline")]
    places = {place for _, place in ends}.union(*wires)
    joined = [set(end) for end in ends]
    for one, other in (stretch for wire in wires for stretch in pairwise(wire)):
        (left, right), (top, bottom) = map(sorted, zip(one, other, strict=True))
        joined.append({(x, y) for x, y in places if left <= x <= right and top <= y <= bottom})
    return values, [each - places for each in merged(joined)]


def merged(sets):
    """With those that overlap made into one."""
    apart = []
    for each in sets:
        touching = [other for other in apart if other & each]
        apart = [other for other in apart if not other & each] + [each.union(*touching)]
    return apart


def test_the_schematic_shows_the_netlists_parts_and_joins_the_same_pins(circuit):
    values, nets = netlist(circuit)
    printed, drawn = schematic(circuit)
    assert printed == set(values.items())

    wanted = defaultdict(set)
    for pin, net in nets.items():
        wanted[net].add(pin)
    for joined in drawn:
        names = {each for each in joined if isinstance(each, str)}
        [net] = names | {nets[pin] for pin in joined - names}
        assert joined - names == wanted.pop(net)
    assert [net for net in wanted if not net.startswith("nc")] == []


def test_the_parts_list_has_each_part_once_with_its_value(circuit):
    with (sources.BOARDS / circuit / "parts.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    listed = [(part, row["Value"]) for row in rows for part in row["References"].split()]
    assert sorted(listed) == sorted(netlist(circuit)[0].items())


def test_the_pico_is_wired_as_its_board_file_says(circuit):
    _, nets = netlist(circuit)
    signals = ["rx", "tx_enable", "tx_level", "hold", "detect"]
    found = [nets["A1", HEADER[BOARD.line[signal]]] for signal in signals]
    assert found[:3] == ["rx1", "enable1", "level1"] if circuit == "bench-bus" else found == signals
