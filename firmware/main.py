"""MicroPython runs this file at power-up."""

from maxi.rp2.startup import run

run()
