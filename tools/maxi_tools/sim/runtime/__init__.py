"""What stands in for MicroPython while a script runs in the simulator."""
