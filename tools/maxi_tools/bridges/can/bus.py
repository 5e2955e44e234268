"""python-can's `BusABC` on a `LiveBus`."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from functools import partial

import can
from can.typechecking import CanFilters

from maxi_tools import connections
from maxi_tools.bridges.can.inbox import Inbox, log
from maxi_tools.bridges.can.publishers import Publishers
from maxi_tools.connections.connection import Connection
from maxi_tools.connections.live import LiveBus
from maxi_tools.errors import BusError, MaxiError
from maxi_tools.notation import canframes, identifiers, speeds
from maxi_tools.notation.canframes import Frame
from maxi_tools.notation.telegrams import Telegram

_NO_FD = "Max-i carries classic CAN frames of up to 8 bytes, and no CAN FD"


class MaxiBus(can.BusABC):
    """CAN frames on a Max-i bus, beside its other traffic. Any thread may use it.

    :param channel: A `--bus` string, like `usb` or `sim:16161`. By default `MAXI_BUS`, or `usb`.
    :param speed: The Max-i bus's, like `250k`. By default `MAXI_SPEED`, or the adapter's own.
        A `bitrate` is a CAN bus's, and is ignored.
    :param check_identifiers: Before an identifier's first use, ask whether a node publishes it.
    """

    def __init__(
        self,
        channel: str | None = None,
        can_filters: CanFilters | None = None,
        *,
        receive_own_messages: bool = False,
        speed: str | int | None = None,
        check_identifiers: bool = True,
        fd: bool = False,
        **kwargs: object,
    ) -> None:
        if fd or isinstance(kwargs.get("timing"), can.BitTimingFd):
            raise can.CanInitializationError(_NO_FD)
        self.channel = str((os.environ.get("MAXI_BUS") or "usb") if channel is None else channel)
        self._receives_own = receive_own_messages
        self._checks_identifiers = check_identifiers
        self._inbox = Inbox()
        self._is_passive = self._is_lost = False
        self._awaited: str | None = None  # the frame that is being sent, until its echo has come
        self.set_filters(can_filters)  # frames may come before the base class is ready
        speed = speed or os.environ.get("MAXI_SPEED")
        self._opened = ExitStack()
        try:
            opener = partial(self._connect, speeds.parse(speed) if speed else None)
            self._live = self._opened.enter_context(LiveBus(opener, self._hear, self._on_state))
        except MaxiError as error:
            raise can.CanInitializationError(str(error)) from None
        self._live.ended.add_done_callback(self._on_end)
        super().__init__(self.channel, can_filters)

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        """Return once the frame has been on the line. A timeout of 0 is none."""
        if self._is_passive:
            raise can.CanOperationError("the bus's state is PASSIVE; set it to ACTIVE to send")
        try:
            sending = self._live.submit(partial(self._transmit, _to_frame(msg)))
            if not wait([sending], timeout or None).done:
                fate = "it was withdrawn" if sending.cancel() else "it may still go out"
                raise can.CanTimeoutError(f"the frame was not sent within {timeout} s; {fate}")
            sending.result()
        except MaxiError as error:
            raise can.CanOperationError(str(error)) from None

    def shutdown(self) -> None:
        super().shutdown()
        wait([self._live.submit(lambda _: None)])  # frames that other threads have handed in
        self._opened.close()

    @property
    def state(self) -> can.BusState:
        if self._is_lost:
            return can.BusState.ERROR
        return can.BusState.PASSIVE if self._is_passive else can.BusState.ACTIVE

    @state.setter
    def state(self, new_state: can.BusState) -> None:
        if new_state not in (can.BusState.ACTIVE, can.BusState.PASSIVE):
            raise ValueError("the state can be set to ACTIVE or PASSIVE")
        self._is_passive = new_state == can.BusState.PASSIVE

    def _recv_internal(self, timeout: float | None) -> tuple[can.Message | None, bool]:
        return self._inbox.take(timeout), False  # the filters may have changed while it waited

    # The rest runs in the connection's thread.

    @contextmanager
    def _connect(self, speed: int | None) -> Iterator[Connection]:
        with connections.connect(self.channel, speed) as connection:
            self.channel_info = f"Max-i at {speeds.name(connection.speed)} on {self.channel}"
            self._connection = connection
            self._epoch_s = time.time() - connection.now()
            self._lost_count = 0
            self._publishers = Publishers()
            yield connection

    def _transmit(self, frame: Frame, connection: Connection) -> None:
        if self._checks_identifiers and self._publishers.have(frame.identifier(), connection):
            raise can.CanOperationError(
                f"CAN identifier {frame.id_text()} is {identifiers.spell(frame.identifier())} on "
                "the bus, and a node publishes that; change one of the two"
            )
        plain = canframes.encode(frame)
        self._awaited = plain.hex().upper()
        try:
            connection.send(plain)
            for _ in connection.listen(connection.patience_s(len(plain))):
                if not self._awaited:
                    return
            raise BusError("the frame did not come back whole from the line, and may be lost")
        finally:
            self._awaited = None

    def _hear(self, heard: Telegram) -> None:
        if lost := self._connection.lost - self._lost_count:
            self._lost_count += lost
            log.warning("%d telegrams were lost on the way to the PC", lost)
        self._publishers.notice(heard)
        if not (heard.ok and (frame := canframes.decode(bytes.fromhex(heard.hex)))):
            return
        if is_own := heard.hex == self._awaited:
            self._awaited = None
        # It names no channel: log writers would take the digits of a port for its number.
        message = can.Message(
            timestamp=self._epoch_s + heard.time,
            arbitration_id=frame.id,
            is_extended_id=frame.extended,
            is_remote_frame=frame.remote,
            dlc=frame.dlc,
            data=frame.data,
            is_rx=not is_own,
        )
        if (self._receives_own or not is_own) and self._matches_filters(message):
            self._inbox.put(message)

    def _on_state(self, error: BusError | None) -> None:
        self._is_lost = error is not None
        if error:
            self._inbox.put(can.CanOperationError(str(error)))

    def _on_end(self, ended: Future[None]) -> None:
        self._is_lost = True
        self._inbox.close(str(ended.exception() or "the bus has been closed"))


def _to_frame(message: can.Message) -> Frame:
    if message.is_fd:
        raise can.CanOperationError(_NO_FD)
    if message.is_error_frame:
        raise can.CanOperationError("Max-i has no error frames; send data or remote frames")
    return Frame(
        message.arbitration_id,
        bool(message.is_extended_id),
        bool(message.is_remote_frame),
        message.dlc,
        bytes(message.data),
    )
