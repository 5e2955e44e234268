"""How people write identifiers, speeds, values and telegrams, and how those are shown to them."""
