"""Where each field lies: (attribute, first bit, width), with bit 0 the most significant of 36.

This is the only table of positions. Firmware, tools and docs all read it. A name that begins
with an object's is for that object alone, and may share its bits with another's.
"""

from maxi.native import const

# An attribute's number is its own in the I/O object, and NETWORK plus its own in the network's.
NETWORK = const(16)

HOUR_COUNTER = const(0)
PUBLISHED_VALUE = const(1)
CONSUMED_VALUE = const(2)
ERROR_WORD = const(3)
PUBLISHER_ID = const(4)
SUBSCRIBER_ID = const(6)
IO_2 = const(10)
IO_3 = const(11)
OBJECT_SPECIFICATION = const(12)
SERIAL_NUMBER = const(13)

# Fig. 6a.4
HOURS = (HOUR_COUNTER, 8, 18)
MINUTES = (HOUR_COUNTER, 26, 6)

# Figs. 6a.9 and 6a.13
PUBLISHER_IDENTIFIER = (PUBLISHER_ID, 1, 31)
SUBSCRIBER_IDENTIFIER = (SUBSCRIBER_ID, 1, 31)

# Fig. 6a.10
PUBLISHER_CHECK = (5, 1, 7)
HEARTBEAT = (5, 8, 12)
PUBLISHER_NO_COUNT = (5, 20, 1)
XDATA = (5, 21, 2)
OBJECT_BASE = (5, 23, 6)
KEEP_PRIORITY = (5, 29, 1)
GLOBAL = (5, 30, 1)
NO_LINE_HOLD = (5, 31, 1)
FLASH_DIVIDER = (5, 32, 2)

# Fig. 6a.14
SUBSCRIBER_CHECK = (7, 1, 7)
TIMEOUT = (7, 8, 12)
SUBSCRIBER_NO_COUNT = (7, 20, 1)
USER_20_BIT = (7, 21, 1)
SUBSCRIBER_DELAY = (7, 22, 10)

# Fig. 6a.15
GROUP_CHECK = (8, 1, 7)
GROUP = (8, 8, 8)
GROUP_TIMEOUT = (8, 16, 6)
GROUP_DELAY = (8, 22, 10)
GRPTYPE = (8, 32, 1)
EVERY_GROUP_ON = (8, 33, 1)
ALL_OFF_ON = (8, 34, 1)

# Figs. 7.1, 7.5 and 7c.3. In a field for several pins, the lowest pin has the first bit.
LONG_DEBOUNCE = (9, 3, 1)
TRIGGERS = (9, 4, 8)
COUNTED_OUTPUTS = (9, 32, 4)
MINIMUM_LEVEL = (IO_2, 16, 6)
FILTER = (IO_2, 32, 4)
NO_LAMP_MONITOR = (IO_3, 3, 1)
ERROR_INPUTS = (IO_3, 4, 4)
DEBOUNCED = (IO_3, 8, 4)
SPI_LENGTH = (IO_3, 24, 4)
SPI_MODE = (IO_3, 28, 2)
VENDOR_20_BIT = (IO_3, 30, 1)
GAMMA = (IO_3, 31, 1)
SWITCHED_OUTPUTS = (IO_3, 32, 4)
BOOLEAN_FLASH_PHASES = (9, 24, 8)

# Fig. 7a.2
MODEM_ID_IGNORED = (9, 1, 15)
MODEM_GROUP_IGNORED = (9, 24, 8)
MODEM_IMPLICIT = (9, 32, 1)
MODEM_TIME = (9, 33, 1)
MODEM_LOCAL = (9, 34, 1)
MODEM_LOCAL_GROUPS = (9, 35, 1)
MODEM_SCRAMBLES = (IO_3, 1, 1)

# Fig. 7b.4: the SPI object's
SLAVE_36_BIT = (IO_3, 1, 1)
SLAVE_TRIGGER = (IO_3, 2, 2)

# Fig. 7d.3
KEYPAD_4_BY_4 = (IO_3, 1, 1)
KEYPAD_BEEPER = (IO_3, 23, 1)

# Fig. 7e.5
LAMP_NORMAL_BUTTONS = (9, 1, 2)
LAMP_BINS_ON = (9, 16, 1)
LAMP_ON_LEVEL = (9, 17, 3)
LAMP_EMERGENCY_COLOUR = (9, 20, 12)
LAMP_BIN_RED = (IO_2, 1, 5)
LAMP_BIN_GREEN = (IO_2, 6, 5)
LAMP_BIN_BLUE = (IO_2, 11, 5)
LAMP_HAS_WHITE = (IO_2, 16, 1)
LAMP_BIN_WHITE = (IO_2, 17, 5)
LAMP_BIN_AMBER = (IO_2, 22, 5)
LAMP_BIN_CYAN = (IO_2, 27, 5)
LAMP_NO_ENCODER = (IO_3, 1, 1)
LAMP_ONE_BUTTON = (IO_3, 2, 1)
LAMP_HAS_OUTPUT_3 = (IO_3, 20, 1)  # which the standard leaves unused: 0 is an RGB lamp
LAMP_OUTPUTS_4_TO_6 = (IO_3, 21, 3)

# Fig. 7f.3
ADDA_CLOCK = (IO_2, 2, 2)
ADDA_GATE = (IO_2, 9, 23)
ADDA_16_BIT = (IO_3, 1, 1)
ADDA_OFFSET = (IO_3, 12, 20)

# Fig. 6a.16
PUBLISHER_UNSIGNED = (OBJECT_SPECIFICATION, 3, 1)
PUBLISHER_TYPE = (OBJECT_SPECIFICATION, 4, 9)
OBJECT = (OBJECT_SPECIFICATION, 13, 7)
SUBSCRIBER_TYPE = (OBJECT_SPECIFICATION, 20, 9)
NORMAL_PRIORITY = (OBJECT_SPECIFICATION, 29, 1)
EXTRA_BLOCKS = (OBJECT_SPECIFICATION, 30, 6)

# Fig. 6a.20
SERIAL = (SERIAL_NUMBER, 1, 35)

# Fig. 6a.2
PASSWORD_1 = (NETWORK + 1, 4, 20)
PASSWORD_2 = (NETWORK + 2, 4, 20)
FAST_POLL = (NETWORK + 2, 25, 1)
SPEED = (NETWORK + 2, 28, 4)
PASSWORD_3 = (NETWORK + 3, 4, 20)
VENDOR_SPEED = (NETWORK + 3, 28, 4)

# Bits that are 1 whatever is written to them (§6a.1).
FIXED_ONES = [
    (PUBLISHER_ID, 32, 4),
    (5, 34, 2),
    (SUBSCRIBER_ID, 32, 4),
    (7, 32, 4),
    (8, 35, 1),
    (NETWORK + 1, 1, 3),
    (NETWORK + 1, 24, 12),
    (NETWORK + 2, 1, 3),
    (NETWORK + 2, 24, 1),
    (NETWORK + 2, 32, 4),
    (NETWORK + 3, 1, 3),
    (NETWORK + 3, 24, 4),
    (NETWORK + 3, 32, 4),
]
