"""A Max-i 16.1 node. Imports point one way: wire, link, attributes, objects, node."""
