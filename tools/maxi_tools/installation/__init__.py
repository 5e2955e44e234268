"""The PC as a master on the bus: finding, reading, setting up and watching nodes."""
