"""Where each field lies: (attribute, first bit, width), with bit 0 the most significant of 36.

This is the only table of positions. Firmware, tools and docs all read it.
"""

from maxi.native import const

# An attribute's number is its own in the I/O object, and NETWORK plus its own in the network's.
NETWORK = const(16)

PUBLISHER_ID = const(4)
SUBSCRIBER_ID = const(6)

# Figs. 6a.9 and 6a.13
PUBLISHER_IDENTIFIER = (PUBLISHER_ID, 1, 31)
SUBSCRIBER_IDENTIFIER = (SUBSCRIBER_ID, 1, 31)

# Fig. 6a.10
PUBLISHER_CHECK = (5, 1, 7)
OBJECT_BASE = (5, 23, 6)
KEEP_PRIORITY = (5, 29, 1)
GLOBAL = (5, 30, 1)
NO_LINE_HOLD = (5, 31, 1)

# Fig. 6a.14
SUBSCRIBER_CHECK = (7, 1, 7)
USER_20_BIT = (7, 21, 1)
SUBSCRIBER_DELAY = (7, 22, 10)

# Fig. 6a.15
GROUP_CHECK = (8, 1, 7)
GROUP = (8, 8, 8)
GROUP_DELAY = (8, 22, 10)
EVERY_GROUP_ON = (8, 33, 1)
ALL_OFF_ON = (8, 34, 1)

# Figs. 7.1 and 7e.5
LONG_DEBOUNCE = (9, 3, 1)
TRIGGERS = (9, 4, 8)
ON_LEVEL = (9, 17, 3)
EMERGENCY_WHITE = (9, 29, 3)
DEBOUNCED = (11, 8, 4)
GAMMA = (11, 31, 1)
WHITE_IS_BOOLEAN = (11, 35, 1)
VENDOR_20_BIT = (11, 30, 1)

# Fig. 6a.16
PUBLISHER_UNSIGNED = (12, 3, 1)
PUBLISHER_TYPE = (12, 4, 9)
OBJECT = (12, 13, 7)
SUBSCRIBER_TYPE = (12, 20, 9)
NORMAL_PRIORITY = (12, 29, 1)
EXTRA_BLOCKS = (12, 30, 6)

# Fig. 6a.2
SPEED = (NETWORK + 2, 28, 4)
VENDOR_SPEED = (NETWORK + 3, 28, 4)
