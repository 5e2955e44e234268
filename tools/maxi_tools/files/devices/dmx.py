"""The keys of a modem that takes DMX512. `maxi bridge dmx` has the same as options."""

from collections.abc import Mapping

from maxi.objects.modem.universe import LOSSES, SLOTS
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices.values import Key, Settings, choice, number
from maxi_tools.notation import identifiers

LOSS_NAMES = {name: name for name in LOSSES}

KEYS: dict[str, Key] = {
    "dmx_address": number("dmx_address", SLOTS, 1),
    "dmx_channels": number("dmx_channels", SLOTS, 1),
    "dmx_loss": choice("dmx_loss", LOSS_NAMES),
}

_FOR_OTHER_HOSTS = ("id_ignored", "group_ignored", "pass_", "flash_divider")


def lamps_identifier(spelling: str) -> bytes:
    identifier = identifiers.parse(spelling)
    if identifiers.spell(identifier).startswith("network:"):
        raise MaxiError(f"no lamp obeys {spelling}; use an identifier like Q0500 or group:1")
    return identifier


def check_channels(address: int, channels: int | None) -> None:
    room = SLOTS + 1 - address
    if channels and channels > room:
        raise MaxiError(
            f"{channels} channels from address {address} end beyond slot {SLOTS}; use up to {room}"
        )


def check(settings: Settings, given: Mapping[str, object]) -> None:
    is_dmx = settings.get("host") == "dmx"
    for key in given:
        if key in KEYS and not is_dmx:
            raise MaxiError(f'{key} needs host = "dmx"')
        if is_dmx and key.startswith(_FOR_OTHER_HOSTS):
            raise MaxiError(f'{key} does nothing with host = "dmx"; remove it')
    if not is_dmx:
        return
    if "id" not in given:
        raise MaxiError('host = "dmx" needs the identifier that its lamps obey, like id = "Q0500"')
    lamps_identifier(str(given["id"]))
    check_channels(settings.get("dmx_address", 1), settings.get("dmx_channels"))
