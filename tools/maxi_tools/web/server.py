"""The page's files and its WebSocket, behind the checks of `access`."""

import errno
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from socket import gaierror

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from maxi_tools.errors import MaxiError
from maxi_tools.web.access import Access
from maxi_tools.web.backend import Backend
from maxi_tools.web.page_connection import PageConnection

MOST_PAGES = 16
WRONG_TOKEN, TOO_MANY = 4401, 4429  # for closing a socket, since a page cannot see a status

_STATIC = Path(__file__).with_name("static")
# Not from `mimetypes`, which on Windows may call a script plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
_LONGEST_MESSAGE = 8192  # has room for the longest telegram in hex
_HEARTBEAT_S = 10
_WSAEACCES = 10013
# On Windows these have Winsock's numbers, for which `os.strerror` has no words.
_REASONS = {
    errno.EADDRINUSE: "Address already in use",
    errno.EADDRNOTAVAIL: "that is no address of this computer",
    **dict.fromkeys((errno.EACCES, _WSAEACCES), "Permission denied"),
}


@asynccontextmanager
async def serve(backend: Backend, access: Access, port: int) -> AsyncIterator[str]:
    """Gives the page's address."""
    runner = web.AppRunner(_Site(backend, access).app, access_log=None, shutdown_timeout=5)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, access.host, port).start()
        except (OSError, UnicodeError) as error:
            raise MaxiError(
                f"cannot listen on {access.host}, port {port}: {_reason(error)}; "
                "check --host, or try --port 0"
            ) from None
        yield access.address(runner.addresses[0][1])
    finally:
        await runner.cleanup()


def _reason(error: OSError | UnicodeError) -> str:
    if not isinstance(error, OSError) or isinstance(error, gaierror):
        return "no such address"
    return _REASONS.get(error.errno or 0) or error.strerror or "no such address"


class _Site:
    def __init__(self, backend: Backend, access: Access) -> None:
        self._backend = backend
        self._access = access
        self._sockets: set[web.WebSocketResponse] = set()
        self._files = {
            path.relative_to(_STATIC).as_posix(): path
            for path in _STATIC.rglob("*")
            if path.suffix in _TYPES
        }
        self.app = web.Application(middlewares=[self._guard])
        self.app.router.add_get("/socket", self._socket)
        self.app.router.add_get("/{name:.*}", self._file)
        self.app.on_response_prepare.append(self._add_headers)
        self.app.on_shutdown.append(self._close_sockets)

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not self._access.knows_host(host):
            raise web.HTTPForbidden(text="Use the address that maxi web printed.")
        # A browser always names the origin of a socket, but not that of a page which it opens.
        own = f"http://{host.lower()}"
        if request.headers.get("Origin", "" if request.path == "/socket" else own) != own:
            raise web.HTTPForbidden(text="Requests from other origins are refused.")
        return await handler(request)

    async def _file(self, request: web.Request) -> web.Response:
        path = self._files.get(request.match_info["name"] or "index.html")
        if not path:
            raise web.HTTPNotFound
        return web.Response(
            body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8"
        )

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(
            heartbeat=_HEARTBEAT_S, max_msg_size=_LONGEST_MESSAGE, compress=False, timeout=2
        )
        await socket.prepare(request)
        if not self._access.takes_token(request.query.get("token", "")):
            await socket.close(code=WRONG_TOKEN)
        elif len(self._sockets) >= MOST_PAGES:
            await socket.close(code=TOO_MANY)
        else:
            self._sockets.add(socket)
            try:
                await PageConnection(self._backend, socket).run()
            finally:
                self._sockets.discard(socket)
        return socket

    async def _add_headers(self, _: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    async def _close_sockets(self, _: web.Application) -> None:
        for socket in list(self._sockets):
            await socket.close(code=WSCloseCode.GOING_AWAY, drain=False)
