"""One counter for each way in which a telegram can be lost, and two for those that were not."""

from maxi.native import const

# The counts that grow with ordinary traffic wrap, since a bigger int would allocate.
WRAP = const((1 << 30) - 1)


class Counters:
    def __init__(self) -> None:
        self.received = 0  # handed to a listener
        self.sent = 0

        self.overrun = 0  # times that the ring overwrote symbols which had not been read
        self.no_start_bit = 0  # pulses that began before the reset limit, or before power-up
        self.bad_length = 0
        self.too_long = 0  # more than 1028 data bytes
        self.bad_signature = 0
        self.beyond_delay = 0  # the data ended before this node's reception delay
        self.write_refused = 0  # a wrong password, or any during the lockout after one

        self.lost_arbitration = 0  # tried again
        self.short_circuit = 0  # tried again after a second, unless it was an answer
        self.answer_dropped = 0  # asked for from outside: a short circuit, or 16 losses in its data
        self.queue_full = 0  # the oldest waiting telegram gave way to a new one

        self.host_too_slow = 0  # a modem had no room for a telegram on its way to the host
        self.host_refused = 0  # a modem got something from its host that it could not send

    def add(self, name: str) -> None:
        setattr(self, name, (getattr(self, name) + 1) & WRAP)
