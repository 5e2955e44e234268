"""What a relay or a switched lamp must do, from Max-i 16.1 and the manual. It uses no firmware."""

import zlib

from host_tests.reference import LAMPCTRL, TIME

SLOTS = (0, *range(4, 16), 17, 18, 19)  # network attributes 1-3 are 17-19
LOCKOUT_US = 300_000_000

_TEMPORARY_OFF, _BACK, _EMERGENCY, _ON = 0b0001, 0b0011, 0b1101, 0b1111


def field(word, first, width):
    return word >> 36 - first - width & (1 << width) - 1


def with_field(word, first, width, value):
    """With its parity put right."""
    word ^= (field(word, first, width) ^ value) << 36 - first - width
    return word ^ word.bit_count() % 2 << 35


def store_file(saved):
    """docs/attributes.md"""
    content = header = b"MXS\x01"
    for number in SLOTS:
        value = (saved[number] << 4 | 1 if number in saved else 0).to_bytes(5)
        content += value + zlib.crc32(header + bytes([number]) + value).to_bytes(4)
    return content


class Model:
    def __init__(self, flashed):
        self.flashed = flashed
        self.saved = {}
        self.power_up()

    def power_up(self):
        self.ram = self.flashed | self.saved
        self.locked_until_us = 0

    def file(self):
        return store_file(self.saved) if self.saved else None

    def signature_for(self, number):
        """Fig. 6a.1: the password that guards an attribute, as it is on the line."""
        guard = number if number > 16 else 17 if number < 4 else 18 if number < 10 else 19
        return field(self.ram[guard], 4, 20)

    def write(self, number, word, signature, now_us):
        if now_us < self.locked_until_us or signature != self.signature_for(number):
            self.locked_until_us = now_us + LOCKOUT_US
        elif word == self.ram[number]:
            self.saved = self.saved | {number: word}
        else:
            self.ram[number] = word

    def message(self, identifier, text):
        """A node that has a new identifier but still its old ID check wants just that pair."""
        nibble, signature = divmod(int(text[-6:], 16), 1 << 20)
        signed_as, check = divmod(signature, 1 << 7)
        subscribed = f"{field(self.ram[6], 1, 31):08X}"[: len(identifier)]
        is_subscribed = (identifier, check) == (subscribed, field(self.ram[7], 1, 7))
        if signed_as != self.data_type << 1 | 1:
            if is_subscribed and signed_as == LAMPCTRL << 1 | 1:
                self.take_lamp_command(nibble)
            return
        if is_subscribed:
            self.take(nibble, is_group=False)
        own_group = f"7D{field(self.ram[8], 8, 8):02X}", field(self.ram[8], 1, 7)
        if (identifier, check) in (own_group, ("7DFF", 0x06)):
            self.take(nibble, is_group=True)


class Relay(Model):
    data_type = TIME

    def power_up(self):
        super().power_up()
        self.main = self.group = 0

    def take(self, nibble, is_group):
        self.group = nibble
        if not is_group:
            self.main = nibble

    def take_lamp_command(self, nibble):
        """docs/boolean.md, "Following a wall switch"."""
        if nibble % 2 == 0 or nibble == _ON:
            self.main = self.group = 0b1111 if nibble else 0
        elif nibble in (_TEMPORARY_OFF, _BACK):
            self.group = 0b1111 if nibble == _BACK else 0

    def outputs(self):
        """Fig. 6b.13"""
        main, group = ([each >> 3 - n & 1 for n in range(4)] for each in (self.main, self.group))
        others = {n: (main[n] | 1 - group[0]) & group[n] for n in (1, 2, 3)}
        return {0: main[0] & group[0]} | others


class Lamp(Model):
    data_type = LAMPCTRL

    def power_up(self):
        super().power_up()
        self.lit, self.cover = False, _BACK

    def take(self, nibble, is_group):
        """Fig. 6b.19. A step up or down turns it neither on nor off."""
        if nibble % 2 == 0 or nibble == _ON:
            self.lit, self.cover = nibble != 0, _BACK
        elif nibble in (_TEMPORARY_OFF, _BACK, _EMERGENCY):
            self.cover = nibble

    def outputs(self):
        return {3: int(self.lit if self.cover == _BACK else self.cover == _EMERGENCY)}
