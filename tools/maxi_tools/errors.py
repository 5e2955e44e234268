from collections.abc import Iterator
from contextlib import contextmanager


class MaxiError(Exception):
    """A mistake that the user can put right. The message says where it is and what would do."""

    status = 2  # of the `maxi` command


class NodeError(MaxiError):
    """A node is missing, or did not do as it was told."""

    status = 1


class BusError(MaxiError):
    """The bus cannot be reached, or cannot carry a telegram."""

    status = 3


class PasswordError(MaxiError):
    status = 4


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put the file, section or key in front of a mistake that is found in the block."""
    try:
        yield
    except MaxiError as error:
        raise MaxiError(f"{where}: {error}") from None
