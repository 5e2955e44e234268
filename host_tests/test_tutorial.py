"""docs/tutorial.md, word for word, with the real command in processes of its own."""

import os
import queue
import re
import shlex
import socket
import subprocess
import sys
import threading

from maxi_tools import sources

TUTORIAL = (sources.DOCS / "tutorial.md").read_text(encoding="utf-8")


def steps():
    """Each prompt, what is typed at it, and the lines that follow."""
    for block in re.findall(r"```console\n(.*?)```", TUTORIAL, re.S):
        for prompt, typed, printed in re.findall(r"^([$>]) (.*)\n((?:[^$>].*\n)*)", block, re.M):
            yield prompt, typed, printed.splitlines()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def test_the_tutorial(tmp_path):
    files = re.findall(r"as `(\S+)`:\n\n```toml\n(.*?)```", TUTORIAL, re.S)
    for name, content in files:
        (tmp_path / name).write_text(content)
    environment = os.environ | {"MAXI_SIM_PORT": str(free_port()), "XDG_STATE_HOME": str(tmp_path)}
    environment["PATH"] = os.path.dirname(sys.executable) + os.pathsep + environment["PATH"]
    options = {"cwd": tmp_path, "env": environment, "text": True}
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}

    (_, start, greeting), *rest = steps()
    assert (len(files), len(rest)) == (2, 13)
    with subprocess.Popen(shlex.split(start), stdin=subprocess.PIPE, **options) as simulator:
        shown = queue.Queue()
        threading.Thread(target=lambda: [*map(shown.put, simulator.stdout)], daemon=True).start()

        def wait_for(lines):
            for line in lines:
                while shown.get(timeout=30).rstrip() != line:
                    pass

        try:
            wait_for(greeting)
            for prompt, typed, printed in rest:
                if prompt == ">":
                    print(typed, file=simulator.stdin, flush=True)
                    wait_for(printed)
                elif typed.startswith("export "):
                    environment.update([typed.removeprefix("export ").split("=")])
                else:
                    done = subprocess.run(shlex.split(typed), input="", timeout=60, **options)
                    assert [line.rstrip() for line in done.stdout.splitlines()] == printed
            assert simulator.wait(10) == 0
        finally:
            simulator.kill()
