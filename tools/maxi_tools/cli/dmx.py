"""`maxi bridge dmx`."""

import typer

app = typer.Typer()
