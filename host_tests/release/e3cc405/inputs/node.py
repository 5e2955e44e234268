def setup(node):
    node.subscribe("given", lambda number: node.publish("taken", number + 1))
