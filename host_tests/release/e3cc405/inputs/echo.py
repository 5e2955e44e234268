def setup(node):
    node.subscribe(name="given", handler=lambda value: node.publish(name="number", value=value))
    node.subscribe("wanted", lambda value: node.publish("taken", value))
    node.every(seconds=1, action=lambda: node.publish("number", 99))
