"""`maxi bridge mqtt` as a program, between a simulated bus and a real mosquitto on loopback."""

import getpass
import json
import os
import queue
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from host_tests.programs import program
from maxi_tools import sources
from maxi_tools.files import busfiles
from maxi_tools.sim import server

HOST = "127.0.0.1"
HOUSE = sources.EXAMPLES / "house" / "house.toml"
LAMP = "maxi/house/hall-lamp/light"
SHED = """format = 1
speed = "250k"
[nodes.hall-lamp]
object = "lamp"
id = "Q0101"
"""
RELAYS = """[nodes.relays]
object = "boolean"
id = "Q0201"
subscribe = "Q0200"
"""


def wait_for(condition):
    end = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return found


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


def end(process):
    process.kill()
    process.wait()


class Mosquitto:
    """It keeps nothing through a restart."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self.url = f"mqtt://{HOST}:{self.port}"
        self._file = folder / f"{self.port}.conf"
        self._file.write_text(
            f"user {getpass.getuser()}\nlog_dest none\nlistener {self.port} {HOST}\n{settings}\n"
        )
        self.start()

    def start(self):
        self._process = subprocess.Popen([program("mosquitto"), "-c", self._file])
        wait_for(self._is_listening)

    def stop(self):
        end(self._process)

    def _is_listening(self):
        assert self._process.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0


class Watcher:
    """Another client, in Home Assistant's place."""

    def __init__(self, port, prepare=lambda client: None):
        self.messages, self.last = [], {}
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        subscribed = threading.Event()
        client.on_connect = lambda *_: client.subscribe("#")
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _client, _data, message: self._take(message)
        prepare(client)
        client.connect(HOST, port)
        client.loop_start()
        wait_for(subscribed.is_set)

    def _take(self, message):
        text = message.payload.decode()
        self.last[message.topic] = payload = json.loads(text) if text.startswith("{") else text
        self.messages.append((message.topic, payload))

    def publish(self, topic, payload, retain=False):
        text = payload if isinstance(payload, str) else json.dumps(payload)
        self._client.publish(topic, text, qos=1, retain=retain).wait_for_publish(60)

    def expect(self, topic, payload):
        wait_for(lambda: self.last.get(topic) == payload)

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()


class Simulator:
    """`maxi sim`, whose port can be taken away as an adapter's is when it is unplugged."""

    def __init__(self, path):
        self._bus, self.nodes = server.build(busfiles.load(path))
        self._jobs = queue.SimpleQueue()
        self.port = 0
        self.plug_in()

    def plug_in(self):
        running = server.Server(self._bus, self.port)
        self.port, self._is_plugged = running.port, True
        self._thread = threading.Thread(target=running.run, args=[self._attend])
        self._thread.start()

    def unplug(self):
        self._is_plugged = False
        self._thread.join()

    def do(self, job):
        self._jobs.put((job, done := Future()))
        return done.result(60)

    def _attend(self):
        while not self._jobs.empty():
            job, done = self._jobs.get()
            done.set_result(job())
        return self._is_plugged


class Rig:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack

    def broker(self, *settings):
        broker = Mosquitto(self._folder, *settings)
        self._stack.callback(broker.stop)
        return broker

    def watcher(self, broker, *prepare):
        watcher = Watcher(broker.port, *prepare)
        self._stack.callback(watcher.close)
        return watcher

    def simulator(self, path):
        simulator = Simulator(path)
        self._stack.callback(simulator.unplug)
        return simulator

    def bridge(self, path, url, *options, port=None, **environment):
        log = self._folder / f"{free_port()}.log"
        command = [sys.executable, "-m", "maxi_tools", "bridge", "mqtt", path, "--broker", url]
        with log.open("w") as file:
            process = subprocess.Popen(
                [*command, "--bus", f"sim:{port or path}", *options],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                env=os.environ | environment,
                # A shell's background jobs begin with Ctrl-C ignored.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        process.said = log.read_text
        self._stack.callback(lambda: print(process.said()))
        self._stack.callback(end, process)
        return process


@pytest.fixture
def rig(tmp_path, monkeypatch):
    for name in ("MAXI_MQTT_PASSWORD", "MAXI_PASSWORD_1", "MAXI_SPEED"):
        monkeypatch.delenv(name, raising=False)
    with ExitStack() as stack:
        yield Rig(tmp_path, stack)


@pytest.fixture
def shed(tmp_path):
    (tmp_path / "shed.toml").write_text(SHED)
    return tmp_path / "shed.toml"


def dimmed(brightness):
    return {"state": "ON", "color_mode": "brightness", "brightness": brightness}


DARK = {"state": "OFF", "color_mode": "brightness"}


def test_a_client_dims_a_lamp_and_sees_a_wall_switch_by_what_discovery_tells_it(rig):
    broker, house = rig.broker(), rig.simulator(HOUSE)
    client = rig.watcher(broker)
    bridge = rig.bridge(HOUSE, broker.url, port=house.port)

    def discover(node, key):
        device = wait_for(lambda: client.last.get(f"homeassistant/device/maxi-house/{node}/config"))
        assert (device["origin"]["name"], device["availability_mode"]) == ("maxi-node", "all")
        for each in device["availability"]:
            client.expect(each["topic"], "online")
        return device["components"][key]

    light, button = discover("hall-lamp", "light"), discover("hall-switch", "button")
    assert client.last[light["state_topic"]] == DARK
    client.publish(light["command_topic"], {"state": "ON", "brightness": 100})
    client.expect(light["state_topic"], dimmed(100))
    assert house.nodes["hall-lamp"].level == 100

    # The switch has another lamp too, so it has not heard of that.
    for event, state in (("on", dimmed(255)), ("off", DARK)):
        house.do(house.nodes["hall-switch"].press)
        client.expect(light["state_topic"], state)
        client.expect(button["state_topic"], {"event_type": event})
        assert event in button["event_types"]

    lock = discover("door-lock", "lock")
    client.publish(lock["command_topic"], "OPEN SESAME")
    client.publish(lock["command_topic"], "UNLOCK")
    client.expect(lock["state_topic"], "UNLOCKED")
    assert "use LOCK or UNLOCK" in bridge.said()

    bridge.send_signal(signal.SIGINT)
    assert bridge.wait(60) == 0
    late = rig.watcher(broker)
    late.publish("marker", "all retained messages come before this")
    wait_for(lambda: "marker" in late.last)
    assert (late.last["maxi/house/status"], late.last[light["state_topic"]]) == ("offline", DARK)
    assert button["state_topic"] not in late.last


def test_it_outlives_the_adapter_the_broker_and_home_assistant_and_leaves_a_will(rig, shed):
    broker, bus = rig.broker(), rig.simulator(shed)
    client = rig.watcher(broker)
    bridge = rig.bridge(shed, broker.url, "--name", "house", port=bus.port)
    config, availability = (
        "homeassistant/device/maxi-house/hall-lamp/config",
        "maxi/house/hall-lamp/availability",
    )
    client.expect(availability, "online")
    announced = client.last.pop(config)

    client.publish("homeassistant/status", "online")
    client.expect(config, announced)

    bus.unplug()
    client.expect(availability, "offline")
    client.publish(f"{LAMP}/set", {"state": "ON"})
    wait_for(lambda: "Ignored" in bridge.said())
    bus.plug_in()
    client.expect(availability, "online")
    assert bus.nodes["hall-lamp"].level == 0

    broker.stop()
    wait_for(lambda: "broker is lost" in bridge.said())
    bus.do(bus.nodes["hall-lamp"].press)
    broker.start()
    client = rig.watcher(broker)
    client.expect(config, announced)
    client.expect(f"{LAMP}/state", dimmed(255))
    client.publish(f"{LAMP}/set", {"state": "OFF"})
    client.expect(f"{LAMP}/state", DARK)

    # As the will of a connection that the broker has only now given up.
    client.publish("maxi/house/status", "offline", retain=True)
    wait_for(lambda: ("maxi/house/status", "offline") in client.messages)
    client.expect("maxi/house/status", "online")
    bridge.kill()
    client.expect("maxi/house/status", "offline")


def test_retained_commands_are_ignored_old_and_new(rig, shed):
    broker = rig.broker()
    client, lamp = rig.watcher(broker), "maxi/shed/hall-lamp/light"
    client.publish(f"{lamp}/set", {"state": "ON", "brightness": 11}, retain=True)
    bridge = rig.bridge(shed, broker.url)
    client.expect(f"{lamp}/state", DARK)
    client.publish(f"{lamp}/set", {"state": "ON", "brightness": 22}, retain=True)
    client.publish(f"{lamp}/set", {"state": "ON"})  # which keeps the level of a lamp that is lit
    client.expect(f"{lamp}/state", dimmed(255))
    assert bridge.said().count("a retained command") == 2
    bridge.terminate()
    assert bridge.wait(60) == 0


def test_buses_share_a_broker_and_each_takes_back_only_what_has_left_its_file(rig, shed, maxi):
    broker = rig.broker()
    client, barn = rig.watcher(broker), shed.with_name("barn.toml")
    barn.write_text(SHED + RELAYS + 'entities = ["output-0", "output-1"]')
    rig.bridge(shed, broker.url)
    first = rig.bridge(barn, broker.url)
    for bus in ("shed", "barn"):
        client.expect(f"maxi/{bus}/hall-lamp/availability", "online")
    client.expect("maxi/barn/relays/output-1/state", "OFF")
    client.publish("maxi/barn/hall-lamp/light/set", {"state": "ON", "brightness": 9})
    client.expect("maxi/barn/hall-lamp/light/state", dimmed(9))
    configs = [
        client.last[f"homeassistant/device/maxi-{b}/hall-lamp/config"] for b in ("shed", "barn")
    ]
    assert len({each["components"]["light"]["unique_id"] for each in configs}) == 2
    assert len({each["device"]["identifiers"][0] for each in configs}) == 2

    twin = ["bridge", "mqtt", barn, "--bus", f"sim:{barn}", "--broker", broker.url]
    assert "its own --name" in maxi(*twin, "--name", "shed", status=2)

    end(first)
    client.expect("maxi/barn/status", "offline")
    client.publish("maxi/barn/status", "online", retain=True)  # as after a broker's power cut
    barn.write_text("format = 1\n" + RELAYS)
    client.messages.clear()
    rig.bridge(barn, broker.url)
    for topic in ("hall-lamp/light/state", "hall-lamp/availability", "relays/output-1/state"):
        client.expect(f"maxi/barn/{topic}", "")
    client.expect("homeassistant/device/maxi-barn/hall-lamp/config", "")
    relays = "homeassistant/device/maxi-barn/relays/config"

    def second_outputs():
        return [each["components"].get("output-1") for t, each in client.messages if t == relays]

    wait_for(lambda: second_outputs()[-2:] == [{"platform": "switch"}, None])
    assert [topic for topic, _ in client.messages if "shed" in topic] == []
    assert (client.last["maxi/shed/status"], client.last["maxi/shed/hall-lamp/light/state"]) == (
        "online",
        DARK,
    )


def test_tls_with_a_certificate_and_a_password(rig, shed, maxi, tmp_path, monkeypatch):
    for name in ("broker", "client"):
        make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        make += f" -keyout {name}.key -out {name}.pem -subj /CN={name}"
        make += f" -addext subjectAltName=IP:{HOST}"
        subprocess.run([program("openssl"), *make.split()], check=True, capture_output=True)
    (tmp_path / "passwords").write_text("maxi:sésame\n", encoding="utf-8")
    subprocess.run([program("mosquitto_passwd"), "-U", "passwords"], check=True)
    broker = rig.broker(
        "certfile broker.pem\nkeyfile broker.key\ncafile client.pem\nrequire_certificate true\n"
        "password_file passwords"
    )
    url = f"mqtts://maxi@{HOST}:{broker.port}"
    trust, proof = ["--ca", "broker.pem"], ["--cert", "client.pem", "--key", "client.key"]
    command = ["bridge", "mqtt", shed, "--bus", f"sim:{shed}", "--broker"]

    monkeypatch.setenv("MAXI_MQTT_PASSWORD", "wrong")
    assert "cannot trust" in maxi(*command, url, *proof, status=3)
    assert "--cert" in maxi(*command, url, *trust, status=3)
    assert "mqtts://" in maxi(*command, broker.url, status=3)
    assert "refused the login" in maxi(*command, url, *trust, *proof, status=4)

    def log_in(client):
        client.tls_set("broker.pem", "client.pem", "client.key")
        client.username_pw_set("maxi", "sésame")

    client = rig.watcher(broker, log_in)
    rig.bridge(shed, url, *trust, *proof, MAXI_MQTT_PASSWORD="sésame")
    client.expect("maxi/shed/hall-lamp/light/state", DARK)


@pytest.mark.parametrize(
    ("options", "status", "complaint"),
    [
        ([], 3, "cannot reach the broker"),
        (["--broker", f"mqtt://maxi:hunter2@{HOST}:PORT"], 2, "put it in MAXI_MQTT_PASSWORD"),
        (["--broker", f"http://{HOST}:PORT"], 2, "like mqtt://HOST"),
        (["--ca", "shed.toml"], 2, "begin --broker with mqtts://"),
        (["--broker", f"mqtts://{HOST}:PORT", "--ca", "shed.toml"], 2, "use a PEM certificate"),
        (["--discovery-prefix", "#"], 2, "is not like homeassistant"),
    ],
)
def test_a_bad_option_is_explained(shed, maxi, options, status, complaint):
    port = str(free_port())
    options = [each.replace("PORT", port) for each in ["--broker", f"{HOST}:PORT", *options]]
    said = maxi("bridge", "mqtt", shed, "--bus", f"sim:{shed}", *options, status=status)
    assert complaint in said
    assert "hunter2" not in said
