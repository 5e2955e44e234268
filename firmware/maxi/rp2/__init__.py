"""The RP2040 port: the only code that touches hardware."""
