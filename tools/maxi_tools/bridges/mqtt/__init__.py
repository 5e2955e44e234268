"""Shows a bus file's nodes to Home Assistant over MQTT. Only `broker` and `bridge` need paho.

entities    what each makes of a node's state and of a command; `light` is one too
devices     which entities each kind of feature becomes
discovery   the topics, and the announcements
presenter   states and events to their topics, and commands to the nodes
broker      the MQTT connection
bridge      joins the two sides
"""
