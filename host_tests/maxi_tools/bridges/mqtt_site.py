"""The MQTT bridge's bus side in virtual time, with a dict in the broker's place."""

import json
from itertools import pairwise

from maxi_tools.bridges.mqtt import discovery
from maxi_tools.bridges.mqtt.presenter import Presenter
from maxi_tools.connections.adapter import Adapter
from maxi_tools.connections.streams import SimulatedStream
from maxi_tools.files import busfiles
from maxi_tools.installation.live.listing import shared_nodes
from maxi_tools.sim import server

TOPICS = discovery.Topics("b", "homeassistant")

SWITCH = {"object": "lamp", "id": "Q0001"}
LAMP = {"object": "lamp", "id": "Q0101", "subscribe": "Q0001"}
CONTACT = {"object": "boolean", "id": "DR12Z1"}
RELAY = {"object": "boolean", "id": "Q0201", "subscribe": "Q0200"}
SENSOR = {"object": "adda", "id": "RM1T1", "source": "temperature", "unit": "°C"}
KEYPAD = {"object": "keypad", "id": "DR12K1", "subscribe": "DR12Y1"}


class Site:
    def __init__(self, path, interval_s, password):
        described = busfiles.load(path)
        self.bus, self.nodes = server.build(described)
        self.retained, self.history, self.events, self.remarks = {}, [], [], []
        self.remark = self.remarks.append
        self.presenter = Presenter(listed(path), TOPICS, self, interval_s, lambda _: password)
        self.follower = self.presenter.follower
        self.connection = Adapter(SimulatedStream(self.bus))
        self.connection.on_heard = self.follower.hear
        self.run()

    def retain(self, topic, payload):
        if self.retained.get(topic) != payload:
            self.history.append((topic.removeprefix("maxi/b/"), payload))
        self.retained[topic] = payload

    def emit(self, topic, payload):
        self.events.append((topic.removeprefix("maxi/b/"), *json.loads(payload).values()))

    def run(self, seconds=0.4):
        end = self.bus.time + seconds
        while self.bus.time < end:
            self.connection.pause(self.follower.ask(self.connection))

    def skip(self, seconds):
        """Quicker than `run`: time passes with nobody looking at the adapter."""
        for _ in range(seconds * 2):
            self.bus.run(0.48)
            self.connection.pause(0.01)
            self.follower.ask(self.connection)
            self.connection.pause(0.01)

    def pauses_between_polls(self, wanted):
        times = [each.time for each in self.bus.telegrams if each.poll and wanted(each)]
        return [later - earlier for earlier, later in pairwise(times)]

    def send(self, entity, payload):
        text = payload if isinstance(payload, str) else json.dumps(payload)
        self.presenter.command(f"maxi/b/{entity}/set", text, self.connection)

    def set(self, entity, payload):
        self.send(entity, payload)
        self.run()

    def state(self, entity):
        text = self.retained[f"maxi/b/{entity}/state"]
        return json.loads(text) if text.startswith("{") else text

    def availability(self, node):
        return self.retained[f"maxi/b/{node}/availability"]


def listed(path):
    found, _ = shared_nodes(busfiles.load(path).entries, str(path))
    return discovery.by_slug(found, str(path))
