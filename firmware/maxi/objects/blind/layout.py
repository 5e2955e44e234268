"""The blind's own fields, written as in `maxi.attributes.fields`, and the bytes of attribute 2."""

from maxi.attributes.fields import IO_2
from maxi.native import const

# The times are coded as the standard's timers are (§6a.3.6).
OPENING_TIME = (9, 12, 12)
CLOSING_TIME = (9, 24, 12)
DEAD_TIME = (IO_2, 1, 12)
PRESS_STOPS = (IO_2, 13, 1)

SHORTEST_DEAD_TIME_MS = const(100)

# The last four bits of attribute 2 are the command Up or Down while it moves, and otherwise Back.
IS_GUESS = const(0)
TARGET = const(2)
POSITION = const(3)  # where a lamp has its level: 0 is closed, and 255 open
