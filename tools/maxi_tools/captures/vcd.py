"""Value change dumps (VCD) of the line."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TextIO

from vcd import VCDWriter
from vcd.reader import Token, TokenKind, VarDecl, VCDParseError, tokenize

from maxi_tools.captures.signals import SIGNAL, choose
from maxi_tools.errors import MaxiError
from maxi_tools.files.textfiles import open_text

_LONGEST_TOKEN = 100_000
_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3, "fs": 1e-6, "as": 1e-9, "zs": 1e-12}


def to_vcd(edges_ns: Iterable[int], rest_ns: int) -> bytes:
    """The line begins low, and rests for `rest_ns` after its last edge."""
    text = io.StringIO()
    writer = VCDWriter(text, timescale="1 ns", date="")
    line = writer.register_var("maxi", SIGNAL, "wire", size=1, init=0)
    time_ns = 0
    for count, time_ns in enumerate(edges_ns, 1):
        writer.change(line, time_ns, count % 2)
    writer.close(time_ns + rest_ns)
    return text.getvalue().encode()


def read_edges(path: Path, signal: str | None) -> Iterator[float]:
    with open_text(path) as file:
        try:
            tokens = _Source(file).tokens()
            code, tick_ns = _read_definitions(tokens, signal)
            yield from _read_changes(tokens, code, tick_ns)
        except (VCDParseError, ValueError, OverflowError) as error:
            raise MaxiError(
                f"is not sigrok or Saleae CSV, and cannot be read as VCD: {error}"
            ) from None


class _Source(io.RawIOBase):
    """Decoded text as the bytes that the tokenizer takes.

    Left alone, the tokenizer gathers a token of any length, and drops one that the file cuts off.
    """

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._ending = "\n$dumpoff\n"  # comes out as a token, unless another is still open
        self._held = 0  # characters since the last token
        self._last: Token | None = None

    def tokens(self) -> Iterator[Token]:
        for token in tokenize(self):
            if not self._ending and token.kind is TokenKind.DUMPOFF:
                return
            self._held, self._last = 0, token
            yield token
        raise self._unended()

    def readinto(self, buffer: bytearray) -> int:  # type: ignore[override]
        if self._held > _LONGEST_TOKEN:
            raise self._unended()
        text = self._file.read(len(buffer))
        if not text:
            text, self._ending = self._ending, ""
        self._held += len(text)
        buffer[: len(text)] = text.encode("ascii", "replace")
        return len(text)

    def _unended(self) -> ValueError:
        line = self._last.span.end.line if self._last else 1
        return ValueError(f"near line {line} there is a command or a value without its end")


def _read_definitions(tokens: Iterator[Token], signal: str | None) -> tuple[str, float]:
    wires: list[VarDecl] = []
    tick_ns = None
    for token in tokens:
        if token.kind is TokenKind.TIMESCALE:
            tick_ns = token.timescale.magnitude * _NS[token.timescale.unit.value]
        elif token.kind is TokenKind.VAR and token.var.size == 1:
            wires.append(token.var)
        elif token.kind is TokenKind.ENDDEFINITIONS:
            break
    else:
        raise MaxiError("is not a VCD file: it has no $enddefinitions")
    if tick_ns is None:
        raise MaxiError("has no $timescale; add one, like $timescale 1 ns $end")
    return choose([(wire.reference, wire.id_code) for wire in wires], signal), tick_ns


def _read_changes(tokens: Iterator[Token], code: str, tick_ns: float) -> Iterator[float]:
    time = 0
    level = None
    for token in tokens:
        if token.kind is TokenKind.CHANGE_TIME:
            if token.time_change < time:
                raise MaxiError(f"line {token.span.start.line}: time runs backwards")
            time = token.time_change
        elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
            scalar = token.kind is TokenKind.CHANGE_SCALAR
            change = token.scalar_change if scalar else token.vector_change
            # An unknown or floating line keeps its state, as the hold circuit makes it do.
            if change.id_code == code and (value := str(change.value)) in ("0", "1"):
                if level not in (None, value):
                    yield time * tick_ns
                level = value
