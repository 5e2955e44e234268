"""How the firmware gets onto a Pico: linking it, building an image, flashing and testing that."""
