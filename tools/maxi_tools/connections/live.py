"""A bus that stays connected, in real time, for programs that serve something else as well."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from typing import Any, Self, TypeVar

from maxi_tools.connections.connection import Connection
from maxi_tools.errors import BusError
from maxi_tools.notation.telegrams import Telegram

T = TypeVar("T")
Opener = Callable[[], AbstractContextManager[Connection]]

_TICK_S = 0.002
_LONGEST_TICK_S = 0.05  # a simulation too big for real time runs slow, and still answers
_NEXT_JOB_S = 0.0005  # for a thread that sends one telegram after another to wake up
_RETRY_S = 0.5


class LiveBus:
    """One thread owns the connection, and opens it again whenever it is lost.

    Entering raises what the first opening raises. The callbacks run in that thread:
    `on_telegram` for all that is heard, during jobs too, and `on_state` with None when the bus is
    reached and with the error when it is lost.
    """

    def __init__(
        self,
        opener: Opener,
        on_telegram: Callable[[Telegram], None],
        on_state: Callable[[BusError | None], None] = lambda _: None,
    ) -> None:
        self._opener = opener
        self._on_telegram = on_telegram
        self._on_state = on_state
        self._jobs: queue.SimpleQueue[tuple[Callable[[Connection], Any], Future[Any]]]
        self._jobs = queue.SimpleQueue()
        self._is_closing = threading.Event()
        self._opened: Future[None] = Future()
        self._thread = threading.Thread(target=self._run, name="maxi bus", daemon=True)
        self.ended: Future[None] = Future()  # with the exception, if a callback raised one

    def __enter__(self) -> Self:
        self._thread.start()
        self._opened.result()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closing.set()
        self._thread.join()

    def submit(self, job: Callable[[Connection], T]) -> Future[T]:
        """Jobs run in order. One that finds the bus gone fails, so that none acts late."""
        future: Future[T] = Future()
        self._jobs.put((job, future))
        if self.ended.done():
            self._fail_jobs(BusError("the bus has been closed"))
        return future

    def send(self, plain: bytes) -> Future[None]:
        return self.submit(lambda connection: connection.send(plain))

    def _run(self) -> None:
        try:
            self._keep_connected()
            self.ended.set_result(None)
        except Exception as error:
            if not self._opened.done():
                self._opened.set_exception(error)
            self.ended.set_exception(error)
        self._fail_jobs(BusError("the bus has been closed"))

    def _keep_connected(self) -> None:
        is_up = False
        while not self._is_closing.is_set():
            try:
                with self._opener() as connection:
                    connection.on_heard = self._on_telegram
                    is_up = True
                    self._on_state(None)
                    if not self._opened.done():
                        self._opened.set_result(None)
                    self._serve(connection)
            except BusError as error:
                if not self._opened.done():
                    raise
                if is_up:
                    is_up = False
                    self._on_state(error)
                self._is_closing.wait(_RETRY_S)
                self._fail_jobs(error)

    def _serve(self, connection: Connection) -> None:
        # A simulation's time passes only while it is asked to wait, so it is held to the PC's.
        start_s = time.monotonic() - connection.now()
        wait_s = 0.0
        while not self._is_closing.is_set():
            behind_s = time.monotonic() - start_s - connection.now()
            start_s += max(0, behind_s - _LONGEST_TICK_S)
            if behind_s < -_TICK_S:
                self._is_closing.wait(-behind_s)
            try:
                job, future = self._jobs.get(timeout=wait_s)
            except queue.Empty:
                wait_s = 0.0
                connection.pause(min(max(behind_s, _TICK_S), _LONGEST_TICK_S))
                continue
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job(connection))
                except Exception as error:
                    future.set_exception(error)
            connection.pause(0)
            wait_s = _NEXT_JOB_S

    def _fail_jobs(self, error: BusError) -> None:
        with suppress(queue.Empty):
            while True:
                _, future = self._jobs.get_nowait()
                if future.set_running_or_notify_cancel():
                    future.set_exception(error)
