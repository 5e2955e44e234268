import asyncio
import signal
import subprocess
import sys
from contextlib import asynccontextmanager

import pytest

from maxi_tools.files import busfiles

DEADLINE_S = 60


@pytest.fixture
def bus_file(tmp_path):
    """Writes one from its nodes' sections."""

    def bus_file(sections, name="bus.toml"):
        path = tmp_path / name
        path.write_text(f'format = 1\nspeed = "250k"\n{sections}', encoding="utf-8")
        return path

    return bus_file


@pytest.fixture
def described(bus_file):
    return lambda sections: busfiles.load(bus_file(sections))


@pytest.fixture
def until():
    async def until(condition):
        async with asyncio.timeout(DEADLINE_S):
            while not condition():
                await asyncio.sleep(0.01)

    return until


@pytest.fixture
def running():
    @asynccontextmanager
    async def running(backend):
        async with backend:
            task = asyncio.create_task(backend.run())
            try:
                yield backend
                assert not task.done(), task.exception()
            finally:
                task.cancel()

    return running


@pytest.fixture
def start():
    """Runs the `maxi` command in a process of its own, which has `first_line`."""
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", "maxi_tools", *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(command, text=True, **pipes)
        started.append(process)
        process.first_line = process.stdout.readline()
        assert process.first_line, process.stderr.read()
        return process

    yield start
    for process in reversed(started):
        process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=DEADLINE_S)[1] == ""
