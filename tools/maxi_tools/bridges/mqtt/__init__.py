"""Shows a bus file's nodes to Home Assistant over MQTT. Only `broker` and `bridge` need paho.

catalogue   which entities a node has, and how a command reaches it
entities    what each makes of the bus's data and of a command; `light` is one too
nodes       one node's state, kept true by listening and asking
follower    all nodes: who hears which telegram, and whose turn it is to be asked
discovery   the topics, and the announcements
broker      the MQTT connection
bridge      joins the two sides
"""
