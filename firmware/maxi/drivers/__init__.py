"""Sensors' drivers. A file here that has `describe` and `Driver` is one: see docs/sensors.md."""
