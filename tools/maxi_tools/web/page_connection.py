"""One open page: news go out to it, and its requests come in."""

import asyncio
from contextlib import suppress

from aiohttp import WSMsgType, web

from maxi_tools.errors import MaxiError
from maxi_tools.web.backend import Backend
from maxi_tools.web.feed import Feed
from maxi_tools.web.requests import Requests

_FRAME_S = 0.05


class PageConnection:
    def __init__(self, backend: Backend, socket: web.WebSocketResponse) -> None:
        self._backend = backend
        self._socket = socket

    async def run(self) -> None:
        requests = Requests(self._backend)
        async with asyncio.TaskGroup() as tasks:
            telling = tasks.create_task(self._tell())
            try:
                # One at a time, so that a page cannot queue work for the bus.
                async for message in self._socket:
                    if message.type == WSMsgType.TEXT:
                        await self._answer(requests, message.data)
            finally:
                telling.cancel()
                await requests.let_go()

    async def _tell(self) -> None:
        feed = Feed(self._backend)
        while True:
            await self._backend.refresh()
            if news := feed.news():
                await self._send(news)  # a slow page waits here, and then gets only the latest
            await asyncio.sleep(_FRAME_S)

    async def _answer(self, requests: Requests, text: str) -> None:
        try:
            answer = await requests.handle(text)
        except MaxiError as error:
            answer = {"notice": str(error)}
        await self._send((answer or {}) | {"done": True})  # so that the page can pace itself

    async def _send(self, message: object) -> None:
        with suppress(ConnectionError):  # `run` finds that it has gone
            await self._socket.send_json(message)
