"""A long life of commands and commissioning, with the power cut at random."""

from functools import cache

from host_tests import reference
from host_tests.faults.coding import garble, scramble
from host_tests.faults.flash import Flash, PowerCut
from host_tests.faults.model import Lamp, Relay, with_field
from host_tests.faults.port import TELEGRAM_US, FedNode, device, words
from host_tests.reference import LAMPCTRL, TIME, explicit, quick

VALUES = (quick(1), quick(2), "0FEA3094", "0FEA30D4")
GROUPS = (3, 7)
IDENTIFIERS = (*VALUES, *VALUES, *(f"7D{number:02X}" for number in (*GROUPS, 255)), quick(999))
READABLE = (6, 7, 8, 14, 15)

id_check = cache(reference.id_check)
message = cache(reference.message)


class Subject:
    """A node, its flash, and the model that judges it."""

    def __init__(self, identifier, model, random, tally, **keys):
        self.identifier = identifier
        self.device = device(id=f"raw:{identifier}", **keys)
        self.model = model(dict(self.device.words))
        self.flash = Flash(random)
        self.node = None
        self._tally = tally

    def power_up(self, now_us):
        self.model.power_up()
        self.node = FedNode(self.device, self.flash.storage, now_us)
        self._shown = dict.fromkeys(self.model.outputs(), 0)
        self.check_outputs()

    def feed(self, telegram, file_before):
        try:
            self.node.feed(telegram)
        except PowerCut:
            self.node = None
            self._tally[f"cuts in a save's {self.flash.torn or 'last moment'}"] += 1
            if self.flash.torn and self.flash.storage.read() != self.model.file():
                self.model.saved = file_before
            self.check_flash()
        else:
            self.check_outputs()

    def check_outputs(self):
        """Also that no output has flickered on its way there."""
        wanted, node = self.model.outputs(), self.node
        if node.changes or wanted != self._shown:
            changed = [number for number in wanted if wanted[number] != self._shown[number]]
            assert sorted(each for each in node.changes if each in wanted) == changed
            assert {number: node.output(number) for number in wanted} == wanted
            self._shown = wanted
            self._tally["changes of an output"] += len(changed)
            node.changes.clear()

    def check_flash(self):
        assert self.flash.storage.read() == self.model.file()


class Installation:
    def __init__(self, random, tally):
        self.random, self.tally = random, tally
        self.now_us = random.getrandbits(30)
        self.subjects = [
            Subject(quick(101), Relay, random, tally, object="boolean", subscribe="Q0001", group=3),
            Subject("11223344", Relay, random, tally, object="boolean", subscribe="HX127AT4"),
            Subject(quick(103), Lamp, random, tally, object="lamp", dimming="none", group=7),
        ]
        for subject in self.subjects:
            subject.power_up(self.now_us)

    def send(self, line, effect=lambda subject: None):
        """`effect` tells the model of a node that hears all of it."""
        random, telegram = self.random, words(line, self.random.getrandbits(1))
        self.tally["telegrams"] += 1
        for subject in self.subjects:
            if subject.node and random.random() < 0.002:
                subject.node.feed(telegram[: random.randrange(len(telegram))])
                subject.check_outputs()
                subject.node = None
                self.tally["cuts in a telegram"] += 1
            elif subject.node:
                saved = subject.model.saved
                effect(subject)
                subject.feed(telegram, saved)
            elif random.random() < 0.3:
                subject.check_flash()
                subject.power_up(self.now_us)
                subject.feed(telegram[random.randrange(1, len(telegram)) :], None)
        self.now_us += TELEGRAM_US

    def command(self):
        random = self.random
        identifier, nibble = random.choice(IDENTIFIERS), random.randrange(16)
        data_type = random.choice((TIME, LAMPCTRL))
        stamp = "0A1B2C3D" if data_type == TIME and random.random() < 0.1 else ""
        text = message(identifier, f"{stamp}{nibble:X}", data_type)
        if random.random() < 0.05:
            after_header = range(4 * len(identifier), 4 * len(text))
            text = garble(text, random.sample(after_header, random.randint(1, 3)))
        self.send(scramble(text), lambda each: each.model.message(identifier, text))

    def read(self):
        subject, number = self.random.choice(self.subjects), self.random.choice(READABLE)
        poll, node = explicit(1, subject.identifier, number), subject.node
        if node:
            node.sent.clear()
        self.send(scramble(poll))
        if node and node is subject.node:
            assert [each[:-5] for each in node.sent] == [f"{poll}{subject.model.ram[number]:09X}"]
            self.tally["settings read back"] += 1

    def commission(self):
        random, subject = self.random, self.random.choice(self.subjects)
        ram, value, group = subject.model.ram, random.choice(VALUES), random.choice(GROUPS)
        in_group = with_field(with_field(ram[8], 8, 8, group), 1, 7, id_check(f"7D{group:02X}"))
        number = random.choice((14, 15, 18, 19))
        changes = random.choice(
            [
                {
                    6: int(reference.id_word(value), 16),
                    7: with_field(ram[7], 1, 7, id_check(value)),
                },
                {8: in_group},
                {number: with_field(ram[number], 4, 20, random.getrandbits(20))},
            ]
        )
        for number, word in changes.items():
            for _ in range(random.choice((1, 2, 2, 2, 3))):
                self._write(subject, number, word)

    def pause(self):
        time_us = self.random.randrange(400_000_000)
        self.now_us += time_us
        for subject in self.subjects:
            if subject.node:
                subject.node.wait(time_us)
                subject.check_outputs()

    def replace(self):
        """Only one node, so that the flash of the others grows old."""
        subject = self.subjects[0]
        subject.node, subject.flash, subject.model.saved = None, Flash(self.random), {}

    def _write(self, target, number, word):
        random = self.random
        signature = target.model.signature_for(number)
        if random.random() < 0.02:
            signature ^= 1 << random.randrange(20)
        header = f"{number - 16:04X}" if number > 16 else explicit(0, target.identifier, number)

        def effect(subject):
            if subject is target or number > 16:
                saved = subject.model.saved
                subject.model.write(number, word, signature, self.now_us)
                if subject.model.saved != saved:
                    self.tally["saves"] += 1
                    # The first save makes the file, and has more steps to fall in.
                    steps = (
                        (None, None, None, None, 0, 0, 1, 2) if saved else (None, 0, 0, 1, 1, 2, 3)
                    )
                    subject.flash.fuse = random.choice(steps)

        self.send(scramble(f"{header}{word:09X}{signature:05X}"), effect)
        for subject in self.subjects:
            subject.check_flash()


def test_power_cuts_give_no_wrong_output_and_lose_no_setting(random, amount, tally):
    house = Installation(random, tally)
    actions = (house.command, house.read, house.commission, house.pause, house.replace)
    while tally["telegrams"] < amount(10_000, 1_000_000):
        for action in random.choices(actions, (939, 45, 13, 2, 1), k=100):
            action()
    # A run in which the nodes were deaf or locked would show nothing.
    assert tally["changes of an output"] > tally["telegrams"] / 5
    assert tally["saves"] > tally["telegrams"] / 500
    assert tally["cuts in a save's program"] > 0
