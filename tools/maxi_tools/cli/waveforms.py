"""The commands that turn telegrams into waveforms, and back."""

from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import Annotated

import typer

from maxi.wire import timing
from maxi_tools import captures
from maxi_tools.captures import decoder, drawing, waveform
from maxi_tools.captures.vcd import to_vcd
from maxi_tools.cli.options import AsJson, remark, report
from maxi_tools.errors import MaxiError
from maxi_tools.files.outfiles import write_whole
from maxi_tools.notation import speeds, telegrams

app = typer.Typer()

_EDGES_FOR_SPEED = 2000


@app.command()
def encode(
    plain: Annotated[list[str], typer.Argument(metavar="HEX...", help="Unscrambled telegrams.")],
    speed: Annotated[str, typer.Option(help=", ".join(speeds.NAMES))],
    vcd: Annotated[Path, typer.Option(help="The file to write.")],
    priority: Annotated[int, typer.Option(min=0, max=1, help="The priority bit.")] = 0,
    force: Annotated[bool, typer.Option("--force", help="Allow a wrong length.")] = False,
) -> None:
    """Write the line's waveform for telegrams, back to back."""
    t_ns = timing.t_ns(speeds.parse(speed))
    parsed = [telegrams.parse_hex(text, check_length=not force) for text in plain]
    edges_ns = (time_t * t_ns for time_t in waveform.edge_times_t(parsed, priority))
    write_whole(vcd, to_vcd(edges_ns, timing.START_T * t_ns))


@app.command()
def decode(
    capture: Annotated[Path, typer.Argument(help="A VCD, sigrok or Saleae CSV file.")],
    speed: Annotated[str | None, typer.Option(help="By default, found from the capture.")] = None,
    signal: Annotated[str | None, typer.Option(help="The line's name, if not COM.")] = None,
    svg: Annotated[Path | None, typer.Option(help="Draw one telegram in this file.")] = None,
    number: Annotated[int, typer.Option(min=1, help="The telegram to draw.")] = 1,
    as_json: AsJson = False,
) -> None:
    """List the telegrams in a capture of the line, damaged ones too."""
    if svg and svg.resolve() == capture.resolve():
        raise MaxiError(f"{svg} is the capture; choose another name for the drawing")
    code = None if speed is None else speeds.parse(speed)
    edges_ns = captures.read_edges(capture, signal)
    first = list(islice(edges_ns, _EDGES_FOR_SPEED))
    try:
        code = code or waveform.find_speed(first)
    except MaxiError as error:
        raise MaxiError(f"{capture}: {error}") from None
    count, drawn = 0, None
    for count, telegram in enumerate(decoder.decode(chain(first, edges_ns), code), 1):
        report(as_json, vars(telegram), str(telegram))
        drawn = telegram if count == number else drawn
    if not count:
        remark(f"maxi: {capture} holds no telegram at {speeds.name(code)}")
    if svg:
        if not (drawn and drawn.hex):
            raise MaxiError(f"{capture} has no telegram {number} to draw, among {count}")
        start_ns = drawn.time * 1e9 - timing.t_ns(code)
        later = dropwhile(lambda each: each < start_ns, captures.read_edges(capture, signal))
        write_whole(
            svg, drawing.to_svg(drawn, list(islice(later, drawing.edge_count(drawn))), code)
        )
