"""The MQTT side of the bridge: it keeps the broker's retained messages equal to its own."""

import json
import queue
import secrets
import ssl
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessage, MQTTv5, topic_matches_sub
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from maxi_tools.bridges.mqtt import discovery
from maxi_tools.bridges.mqtt.discovery import OFFLINE, ONLINE, Topics
from maxi_tools.bridges.mqtt.entities import Config
from maxi_tools.errors import BusError, MaxiError, PasswordError

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_KEEPALIVE_S = 20
_LONGEST_RETRY_S = 10
_PATIENCE_S = 10
_ROLL_CALL_S = 2
_MOST_WAITING = 2000  # two commands for each node of the largest bus
_REFUSED_LOGIN = ("Bad user name or password", "Not authorized")


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    user: str | None
    is_encrypted: bool

    @classmethod
    def parse(cls, url: str) -> Self:
        """No message repeats the URL, which may hold a password."""
        try:
            parts = urlsplit(url.strip() if "://" in url else f"mqtt://{url.strip()}")
            if parts.password is not None:
                raise MaxiError("--broker must not hold a password; put it in MAXI_MQTT_PASSWORD")
            if not parts.hostname or parts.path.strip("/") or parts.query or parts.fragment:
                raise ValueError
            port = parts.port or _PORTS[parts.scheme]
            user = unquote(parts.username) if parts.username else None
            return cls(parts.hostname, port, user, {"mqtt": False, "mqtts": True}[parts.scheme])
        except (ValueError, KeyError):
            raise MaxiError("write --broker like mqtt://HOST or mqtts://USER@HOST:PORT") from None

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def tls_context(
    address: Address, authority: Path | None, certificate: Path | None, key: Path | None
) -> ssl.SSLContext | None:
    if not address.is_encrypted:
        if authority or certificate or key:
            raise MaxiError("--ca, --cert and --key are for TLS; begin --broker with mqtts://")
        return None
    if key and not certificate:
        raise MaxiError("--key needs --cert")
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise MaxiError(f"--ca {authority}: {error.strerror}; use a PEM certificate") from None
    try:
        if certificate:
            context.load_cert_chain(certificate, key)
    except OSError as error:
        raise MaxiError(
            f"--cert {certificate}: {error.strerror}; use a PEM certificate, and --key for its key"
        ) from None
    return context


class Broker:
    """Entering connects, or raises. From then on paho's thread connects again whenever it must.

    Everything is sent at most once (QoS 0). Otherwise paho would deliver old states and key
    presses after an outage; instead, each connection begins with all that is true now.
    """

    def __init__(
        self,
        address: Address,
        password: str | None,
        tls: ssl.SSLContext | None,
        topics: Topics,
        configs: dict[str, Config],
        remark: Callable[[str], None],
    ) -> None:
        self.commands: queue.Queue[tuple[str, str]] = queue.Queue(_MOST_WAITING)
        self.remark = remark
        self._address = address
        self._topics = topics
        self._configs = configs
        self._own_topics = _state_topics(configs.values())
        self._retained: dict[str, str] = {}
        self._lock = threading.Lock()  # so that an announcement cannot undo a newer state
        self._token = secrets.token_hex(4)
        self._outcomes: queue.SimpleQueue[ReasonCode | None] = queue.SimpleQueue()
        self._is_serving = False
        self._complaint = ""
        self._seems_taken = False
        self._has_called = threading.Event()
        self._is_taken = threading.Event()

        self._client = client = Client(
            CallbackAPIVersion.VERSION2, f"maxi-{topics.bus}-{self._token}", protocol=MQTTv5
        )
        client.will_set(topics.status, OFFLINE, retain=True)
        client.reconnect_delay_set(1, _LONGEST_RETRY_S)
        if address.user:
            client.username_pw_set(address.user, password)
        if tls:
            client.tls_set_context(tls)
        client.on_connect = lambda _client, _data, _flags, reason, _: self._on_connect(reason)
        client.on_disconnect = lambda *_: self._on_disconnect()
        client.on_message = lambda _client, _data, message: self._on_message(message)

    def __enter__(self) -> Self:
        try:
            self._connect()
            self._call_the_roll()
        except BaseException:
            self._close()
            raise
        self._is_serving = True
        self._serve()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_serving = False
        # A broker drops the will of a client that takes its leave.
        farewell = self._client.publish(self._topics.status, OFFLINE, qos=1, retain=True)
        with suppress(RuntimeError):  # it is not connected
            farewell.wait_for_publish(_ROLL_CALL_S)
        self._close()

    def retain(self, topic: str, payload: str) -> None:
        with self._lock:
            if self._retained.get(topic) != payload:
                self._retained[topic] = payload
                if self._is_serving and self._client.is_connected():
                    self._client.publish(topic, payload, retain=True)

    def emit(self, topic: str, payload: str) -> None:
        if self._client.is_connected():
            self._client.publish(topic, payload)

    def _connect(self) -> None:
        address = self._address
        try:
            self._client.connect(address.host, address.port, _KEEPALIVE_S)
        except ssl.SSLCertVerificationError as error:
            raise BusError(
                f"cannot trust the broker at {address}: {error.verify_message}; "
                "give its authority with --ca, and the host as its certificate names it"
            ) from None
        except (OSError, ValueError) as error:
            raise BusError(f"cannot reach the broker at {address}: {error}") from None
        self._client.loop_start()
        reason = None
        with suppress(queue.Empty):
            reason = self._outcomes.get(timeout=_PATIENCE_S)
        if reason is None:
            raise BusError(
                f"{address} does not answer as an MQTT 5 broker; "
                "check the port, mqtt:// or mqtts://, and whether it wants --cert"
            )
        if str(reason) in _REFUSED_LOGIN:
            raise PasswordError(
                f"the broker at {address} refused the login; "
                "give --broker a user, like mqtt://USER@HOST, and set MAXI_MQTT_PASSWORD"
            )
        if reason.is_failure:
            raise BusError(f"the broker at {address} refused the connection: {reason}")

    def _call_the_roll(self) -> None:
        """Two bridges of one name would remove each other's nodes.

        A retained `online` may be from before a power cut, so only an answer counts.
        """
        topics = self._topics
        self._client.subscribe([(topics.status, 0), (topics.roll_call, 0)])
        self._client.publish(topics.roll_call, self._token)
        if not self._has_called.wait(_PATIENCE_S):
            raise BusError(f"the broker passes nothing under {topics.root}/; check its access list")
        if self._seems_taken and self._is_taken.wait(_ROLL_CALL_S):
            raise MaxiError(f"a bridge named {topics.bus} is running; give each bus its own --name")

    def _close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def _serve(self) -> None:
        topics = self._topics
        others = SubscribeOptions(noLocal=True)
        filters = [topics.status, topics.roll_call, topics.birth]
        # What an earlier run has retained comes back, before this one writes over it.
        filters += [topics.config("+"), topics.availability("+"), topics.state("+", "+")]
        # The flag would otherwise show only on commands from before the subscription.
        commands = (topics.command("+", "+"), SubscribeOptions(qos=1, retainAsPublished=True))
        self._client.subscribe([commands, *((each, others) for each in filters)])
        self._announce()

    def _announce(self) -> None:
        with self._lock:
            if self._is_serving:
                configs = {topic: json.dumps(each) for topic, each in self._configs.items()}
                status = {self._topics.status: ONLINE}
                for topic, payload in (configs | self._retained | status).items():
                    self._client.publish(topic, payload, retain=True)

    def _on_connect(self, reason: ReasonCode) -> None:
        if not self._is_serving:
            self._outcomes.put(reason)
        elif reason.is_failure:
            if self._complaint != str(reason):
                self._complaint = str(reason)
                self.remark(f"The broker refuses the connection: {reason}.")
        else:
            self._complaint = ""
            self.remark("The broker is back.")
            self._serve()

    def _on_disconnect(self) -> None:
        if not self._is_serving:
            self._outcomes.put(None)
        elif not self._complaint:
            self._complaint = "lost"
            self.remark("The broker is lost; trying again.")

    def _on_message(self, message: MQTTMessage) -> None:
        topics, topic = self._topics, message.topic
        payload = message.payload.decode(errors="replace")
        if not self._is_serving:
            self._hear_roll_call(topic, payload)
        elif topic == topics.roll_call:
            if payload != ONLINE:
                self.emit(topic, ONLINE)
        elif topic == topics.status:
            if payload != ONLINE and not message.retain:  # the will of a connection that hung
                self._announce()
        elif topic == topics.birth:
            if payload == ONLINE and not message.retain:
                self._announce()
        elif topic_matches_sub(topics.command("+", "+"), topic):
            self._take_command(topic, payload, message.retain)
        elif message.retain:
            self._tidy(topic, payload)

    def _hear_roll_call(self, topic: str, payload: str) -> None:
        if topic == self._topics.status:
            self._seems_taken = payload == ONLINE
        elif payload == self._token:
            self._has_called.set()
        elif payload == ONLINE:
            self._is_taken.set()

    def _take_command(self, topic: str, payload: str, is_retained: bool) -> None:
        if not payload:  # someone has cleared a retained one
            return
        if is_retained:
            self.remark(f"Ignored {topic!r}: a retained command would act again at each start.")
            return
        try:
            self.commands.put_nowait((topic, payload))
        except queue.Full:
            self.remark(f"Ignored {topic!r}: the bus is {_MOST_WAITING} commands behind.")

    def _tidy(self, topic: str, payload: str) -> None:
        """Take back what has left the bus file."""
        if config := self._configs.get(topic):
            if retraction := discovery.retraction(payload, config):
                self._client.publish(topic, json.dumps(retraction), retain=True)
                self._client.publish(topic, json.dumps(config), retain=True)
        elif topic not in self._own_topics:
            self._client.publish(topic, "", retain=True)


def _state_topics(configs: Collection[Config]) -> set[str]:
    states = {each["state_topic"] for config in configs for each in config["components"].values()}
    return states | {each["topic"] for config in configs for each in config["availability"]}
