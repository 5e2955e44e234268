"""`maxi bridge mqtt`."""

import typer

app = typer.Typer()
