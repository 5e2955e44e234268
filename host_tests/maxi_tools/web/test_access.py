"""The guards, tried on a server of the test's own with made-up headers."""

import asyncio
import socket
from contextlib import AsyncExitStack, asynccontextmanager

import aiohttp
import pytest

from maxi_tools.errors import MaxiError
from maxi_tools.web import server
from maxi_tools.web.access import Access
from maxi_tools.web.backend import SimulatedBackend

TOKEN = "a-made-up-token-for-a-test"


@pytest.fixture
def site(described):
    @asynccontextmanager
    async def site(token=None):
        backend = SimulatedBackend("bus", described('[nodes.lamp]\nobject = "lamp"\nid = "Q0001"'))
        async with backend, server.serve(backend, Access("127.0.0.1", token), 0) as address:
            origin = address.partition("/#")[0].rstrip("/")
            async with aiohttp.ClientSession(origin) as client:
                yield client, origin

    return site


def test_another_host_or_origin_is_refused_for_files_and_socket_alike(site):
    async def scenario():
        async with site() as (client, own):
            port = own.rpartition(":")[2]
            strangers = [
                {"Origin": "http://other.invalid"},
                {"Origin": "null"},
                {"Origin": f"http://127.0.0.1:{int(port) - 1}"},
                {"Origin": f"{own}.other.invalid"},
                {"Host": f"other.invalid:{port}", "Origin": f"http://other.invalid:{port}"},
                {"Host": "localhost.other.invalid", "Origin": "http://localhost.other.invalid"},
            ]
            for headers in strangers:
                assert (await client.get("/", headers=headers)).status == 403
            for headers in (*strangers, {}):
                with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                    await client.ws_connect("/socket", headers=headers)
            async with client.ws_connect("/socket", origin=own) as page:
                assert (await page.receive_json())["cards"][0]["name"] == "lamp"

    asyncio.run(scenario())


def test_only_the_pages_files_are_served_and_under_a_strict_policy(site):
    async def scenario():
        async with site() as (client, _):
            for path, status in (("/", 200), ("/parts/lamp.js", 200), ("/..%2Fserver.py", 404)):
                answer = await client.get(path)
                policy = answer.headers["Content-Security-Policy"]
                assert answer.status == status
                assert {"default-src 'none'", "frame-ancestors 'none'"} < set(policy.split("; "))
                assert "unsafe" not in policy

    asyncio.run(scenario())


def test_a_socket_without_the_token_or_beyond_the_limit_is_told_nothing(site):
    async def scenario():
        async with site(TOKEN) as (client, own), AsyncExitStack() as pages:

            async def first_message(token):
                opening = client.ws_connect("/socket", origin=own, params={"token": token})
                return await (await pages.enter_async_context(opening)).receive()

            for token in ("", TOKEN[:-1], "æ"):
                assert (await first_message(token)).data == server.WRONG_TOKEN
            for _ in range(server.MOST_PAGES):
                assert "cards" in (await first_message(TOKEN)).json()
            assert (await first_message(TOKEN)).data == server.TOO_MANY

    asyncio.run(scenario())


def test_a_bad_request_gets_a_notice_and_the_socket_goes_on(site):
    async def scenario():
        async with site() as (client, own), client.ws_connect("/socket", origin=own) as page:
            node = (await page.receive_json())["cards"][0]["key"]
            requests = [
                "{",
                "[" * 5000,
                '{"do": []}',
                '{"do": "press", "node": "nobody"}',
                f'{{"do": "press", "node": "{node}", "input": 7}}',
                f'{{"do": "key", "node": "{node}", "code": 1}}',
                f'{{"do": "light", "node": "{node}", "levels": [1, 2, 3, 256]}}',
                '{"do": "trace", "hex": "ABC", "priority": 0}',
            ]
            for request in requests:
                await page.send_str(request)
                while "notice" not in await page.receive_json(timeout=60):
                    pass
            assert not page.closed

    asyncio.run(asyncio.wait_for(scenario(), 120))


def test_beyond_loopback_there_is_a_new_token_each_time_and_names_are_still_checked():
    access = Access("0.0.0.0", None)  # nothing listens
    assert len(access.token) >= 22
    assert not access.takes_token("")
    assert not access.takes_token(Access("0.0.0.0", None).token)
    assert access.address(80).endswith(f":80/#token={access.token}")
    assert all(map(access.knows_host, ["192.0.2.7:80", "[2001:db8::7]", socket.gethostname()]))
    assert not any(map(access.knows_host, ["other.invalid", "", "192.0.2.7@other.invalid"]))
    assert not Access("localhost", None).knows_host("192.0.2.7")
    with pytest.raises(MaxiError, match="MAXI_WEB_TOKEN must be 16"):
        Access("0.0.0.0", "short")
    with pytest.raises(MaxiError, match="--host is empty"):
        Access("", None)


def test_the_command_says_what_is_wrong(maxi, bus_file):
    path = bus_file('[nodes.lamp]\nobject = "lamp"')
    assert "leave out --file" in maxi("web", "--demo", "--file", path, status=2)
    assert "leave out --speed" in maxi("web", "--bus", f"sim:{path}", "--speed", "1M", status=2)
    assert "absent.toml" in maxi("web", "--bus", "sim:absent.toml", status=2)
    assert "is not known" in maxi("web", "--bus", "wire", status=2)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "try --port 0" in maxi("web", "--bus", f"sim:{path}", "--port", port, status=2)
