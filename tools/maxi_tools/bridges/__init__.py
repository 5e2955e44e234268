"""The bus, joined to other systems. Each bridge needs its own extra of the package."""
