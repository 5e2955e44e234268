"""Explicit reads and writes (§2.6), with the passwords that writes need."""

from collections.abc import Callable, Iterable

from maxi.attributes import errors, fields, words
from maxi.attributes.passwords import PASSWORDS, guard_of
from maxi.wire.identifier import network
from maxi_tools.connections.connection import Connection
from maxi_tools.errors import NodeError, PasswordError
from maxi_tools.installation.address import Address
from maxi_tools.installation.reports import report_in
from maxi_tools.notation.telegrams import Telegram

LOCKOUT = "it refuses every write for 5 minutes, and each try starts that time again"

_TRIES = 2
_EXCHANGE_BYTES = 20


def has_bit(word: int, bit: int) -> bool:
    return bool(words.get(word, (0, bit, 1)))


def password_number(attribute: int) -> int:
    return PASSWORDS.index(guard_of(attribute)) + 1


class Master:
    def __init__(self, connection: Connection, password: Callable[[int], int]) -> None:
        """`password` gives password 1, 2 or 3, and is asked only when one is needed."""
        self.connection = connection
        self.password = password

    def poll(self, header: bytes) -> Telegram | None:
        connection, start = self.connection, header.hex().upper()
        connection.pause(0)  # an older telegram is no answer
        for _ in range(_TRIES):
            connection.send(header)
            for heard in connection.listen(connection.patience_s(_EXCHANGE_BYTES)):
                is_answer = heard.ok and not (heard.poll or heard.is_can or report_in(heard))
                if is_answer and heard.hex.startswith(start):
                    return heard
        return None

    def read(self, address: Address, attribute: int) -> int:
        answer = self.poll(address.read_header(attribute))
        if not (answer and answer.data and len(answer.data) == words.BITS // 4):
            raise NodeError(f"{address} does not answer; try maxi scan")
        return int(answer.data, 16)

    def read_all(self, address: Address, attributes: Iterable[int]) -> dict[int, int]:
        return {number: self.read(address, number) for number in attributes}

    def refuse_if_locked(self, address: Address) -> None:
        if has_bit(self.read(address, fields.ERROR_WORD), errors.WRONG_PASSWORD):
            raise PasswordError(f"{address} has had a wrong password: {LOCKOUT}")

    def write(self, address: Address, attribute: int, word: int) -> int:
        """One write, after `refuse_if_locked`. Returns the error word."""
        header = address.write_header(attribute)
        number = password_number(attribute)
        self.connection.send(_signed(header, word, self.password(number)))
        error_word = self.read(address, fields.ERROR_WORD)
        if has_bit(error_word, errors.WRONG_PASSWORD):
            raise PasswordError(f"password {number} is wrong for {address}: {LOCKOUT}")
        return error_word

    def save(self, address: Address, attribute: int, word: int) -> None:
        """§6a.1: to RAM, and by a second write to flash."""
        self.write(address, attribute, word)
        failed = has_bit(self.write(address, attribute, word), errors.SAVE_FAILED)
        found = self.read(address, attribute)
        if found != word:
            raise NodeError(f"{address} holds {found:09X} in attribute {attribute}, not {word:09X}")
        if failed:
            raise NodeError(f"{address} could not save attribute {attribute} to its flash")

    def write_network(self, number: int, word: int, password: int) -> None:
        """To every node at once."""
        self.connection.send(_signed(network(number), word, password))


class Writer:
    """For a program that keeps running. It tries a wrong password only once, since each further
    try would lock the installer out."""

    def __init__(self, password: Callable[[int], int]) -> None:
        self._password = password
        self._is_wrong = False

    def write(self, connection: Connection, address: Address, attribute: int, word: int) -> None:
        if self._is_wrong:
            number = password_number(attribute)
            raise PasswordError(
                f"password {number} is wrong; start again with the right MAXI_PASSWORD_{number}"
            )
        master = Master(connection, self._password)
        master.refuse_if_locked(address)
        try:
            master.write(address, attribute, word)
        except PasswordError:
            self._is_wrong = True
            raise


def _signed(header: bytes, word: int, password: int) -> bytes:
    return header + (word << 20 | ~password & 0xFFFFF).to_bytes(7)  # §2.8.2: it is inverted
