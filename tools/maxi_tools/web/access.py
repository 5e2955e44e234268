"""Who may reach the page. Any web site can make a browser send requests to this computer."""

import ipaddress
import re
import secrets
import socket

from maxi_tools.errors import MaxiError

TOKEN_VARIABLE = "MAXI_WEB_TOKEN"

_TOKEN = re.compile(r"[A-Za-z0-9_-]{16,200}")
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")


class Access:
    def __init__(self, host: str, token: str | None) -> None:
        """Beyond loopback there is always a token: the given one, or else a new one."""
        self.host = host.strip().lower().strip("[]")
        if not self.host:
            raise MaxiError("--host is empty; use an address of this computer, like 127.0.0.1")
        if token and not _TOKEN.fullmatch(token):
            raise MaxiError(f"{TOKEN_VARIABLE} must be 16 to 200 letters, digits, - or _")
        self.is_open_to_others = not _is_loopback(self.host)
        self.token = token or (secrets.token_urlsafe(18) if self.is_open_to_others else None)

    def address(self, port: int) -> str:
        """The token is in the fragment, which a browser sends to nobody."""
        literal = _literal(self.host)
        name = socket.gethostname() if literal and literal.is_unspecified else self.host
        name = f"[{name}]" if ":" in name else name
        return f"http://{name}:{port}/" + (f"#token={self.token}" if self.token else "")

    def knows_host(self, header: str) -> bool:
        """A stranger's name that has been made to point here is refused (DNS rebinding)."""
        match = _HOST_HEADER.fullmatch(header.lower())
        if not match:
            return False
        name = match[1] or match[2]
        if not self.is_open_to_others or _is_loopback(name):
            return _is_loopback(name)
        own = socket.gethostname().lower()
        return bool(_literal(name)) or name in (self.host, own, f"{own.partition('.')[0]}.local")

    def takes_token(self, token: str) -> bool:
        offered = token.encode(errors="replace")
        return not self.token or secrets.compare_digest(offered, self.token.encode())


def _literal(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    literal = _literal(name)
    return literal.is_loopback if literal else name == "localhost"
