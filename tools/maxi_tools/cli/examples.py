"""`maxi examples`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from maxi_tools.cli.options import AsJson, remark, report
from maxi_tools.errors import MaxiError
from maxi_tools.files import examples

app = typer.Typer()


def _complete(incomplete: str) -> list[str]:
    return [each.name for each in examples.bundled() if each.name.startswith(incomplete)]


@app.command("examples")
def list_or_copy(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Examples to copy.", autocompletion=_complete),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Copy all of them.")] = False,
    to: Annotated[Path | None, typer.Option(help="The folder, if not the current one.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite files that differ.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the examples, or copy some with the files that they need."""
    if names and every:
        raise MaxiError("name examples or give --all, not both")
    if names or every:
        chosen = [examples.named(name) for name in names] if names else examples.bundled()
        for path, written in examples.copy(chosen, to or Path(), force).items():
            text = f"Wrote {path}" if written else f"{path} is there already"
            report(as_json, {"file": str(path), "written": written}, text)
    elif to or force:
        raise MaxiError("name an example to copy, or give --all; maxi examples lists them")
    else:
        _list(as_json)


def _list(as_json: bool) -> None:
    known = examples.bundled()
    width = max(len(each.name) for each in known)
    for each in known:
        report(as_json, asdict(each), f"{each.name:<{width}}  {each.summary}")
    if not as_json:
        remark("\nCopy one to this folder with: maxi examples NAME")
