"""The test rig around rp2040py: a bit engine without a CPU, and a whole Pico."""
