"""The standard's rules a bit at a time, written apart from the code under test."""

import zlib

SPEEDS_T_NS = {
    "1.2k": 512_000, "2.4k": 256_000, "4.8k": 128_000, "9.6k": 64_000, "19.2k": 32_000,
    "38.4k": 16_000, "76.8k": 8_000, "125k": 4_000, "250k": 2_000, "500k": 1_000,
    "1M": 500, "2M": 250, "4M": 125,
}  # fmt: skip

# §2.8's polynomial, whose highest term is the bit that is being sent.
EXPONENTS = (20, 14, 13, 12, 10, 7, 5, 3, 1, 0)

TIME, PATTERN, LAMPCTRL = 0x00C, 0x00D, 0x01D

TEMPORARY_OFF = "7DFF101D86"  # §6a.3.8


def bits(text):
    return [int(bit) for byte in bytes.fromhex(text) for bit in f"{byte:08b}"]


def line_bits(text):
    plain = bits(text)
    return [
        sum(plain[n - 20 + power] for power in EXPONENTS if n - 20 + power >= 0) % 2
        for n in range(len(plain))
    ]


def symbols_t(text, header=2, priority=0):
    """The time from each pulse to the next, from the start bit on (Fig. 1.24)."""
    short_from = 8 * header + 40
    body = [(7 if n >= short_from else 9) if bit else 3 for n, bit in enumerate(line_bits(text))]
    return [9 if priority else 3, *body]


def id_check(identifier):
    ones = [n for n, bit in enumerate(bits(identifier)) if bit and n]
    low = [sum(n >> place & 1 for n in ones) % 2 for place in (4, 3, 2, 1, 0)]
    return int("".join(map(str, [len(ones) % 2, sum(low) % 2, *low])), 2)


def message(identifier, data, data_type=LAMPCTRL):
    """An implicit or group message. `data` is an odd number of hex digits."""
    return f"{identifier}{data}{data_type:03X}{0x80 | id_check(identifier):02X}"


def quick(number):
    return f"{number * 8 + 7:04X}"


def eye_curve(level):
    """Annex C.4."""
    seen = level / 255
    return seen / 9.033 if seen <= 0.08 else ((seen + 0.16) / 1.16) ** 3


def word(fields):
    """An attribute in hex, from its 35 bits after the parity bit."""
    digits = fields.replace(" ", "")
    assert len(digits) == 35
    return f"{digits.count('1') % 2 << 35 | int(digits, 2):09X}"


def explicit(read, identifier, attribute, base=63):
    """An explicit header (Fig. 2.4). Alone, one with the read bit is a poll."""
    digits = f"{read}111111{base:06b}{attribute:04b}" + "".join(map(str, bits(identifier)[1:]))
    return f"{int(digits, 2):0{len(digits) // 4}X}"


def write(identifier, attribute, value, password=0, base=63):
    return f"{explicit(0, identifier, attribute, base)}{value}{0xFFFFF - password:05X}"


def write_network(attribute, value, password=0):
    return f"{attribute:04X}{value}{0xFFFFF - password:05X}"


def id_word(identifier):
    """Attribute 4 or 6."""
    return word("".join(map(str, bits(identifier)[1:])).ljust(35, "1"))


def speed_word(speed, password=0):
    """Network attribute 2."""
    code = 14 - list(SPEEDS_T_NS).index(speed)
    return word(f"111 {0xFFFFF - password:020b} 1111 {code:04b} 1111")


def stamp(day, hour, minute, second, ms=0):
    return f"{int(f'{day:05b}{hour:05b}{minute:06b}{second:06b}{ms:010b}', 2):08X}"


def set_bits(attribute):
    return {place for place, bit in enumerate(f"{int(attribute, 16):036b}") if bit == "1"}


def format_1(commissioned):
    """`attributes.bin`, as docs/attributes.md describes it."""
    content = header = b"MXS\x01"
    for number in (0, *range(4, 16), 17, 18, 19):
        value = bytes.fromhex(commissioned[number] + "1") if number in commissioned else bytes(5)
        content += value + zlib.crc32(header + bytes([number]) + value).to_bytes(4)
    return content
